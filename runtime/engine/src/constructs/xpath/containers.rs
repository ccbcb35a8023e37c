//! Maps, arrays and lookups (XPath 3.1 §3.11), and `xsl:map` (XSLT 3.0 §21.3).

use super::conversions::{at_most_one, checked};
use crate::constructs::operands::ForkedOperands;
use crate::core::{AnyClosure, Each, Expr, Located, Operand};
use xslc_format::tree::{Op, view};
use xslc_model::{
    Array, Atomic, AtomicType, Error, Flow, Item, Map, Result, Sequence, SequenceBuilder, bail, conversion,
};

/// The codes for two equal keys.
const DUPLICATE_IN_XPATH: &str = "XQDY0137";
const DUPLICATE_IN_XSLT: &str = "XTDE3365";

fn add_new(map: &mut Map, key: &Atomic, value: Sequence, code: &str) -> Result<()> {
    let length = map.len();
    map.insert(key.clone(), value);
    if map.len() == length {
        bail!(code, "a map cannot have two entries with {} as their key", Item::Atomic(key.clone()).describe());
    }
    Ok(())
}

fn map_of_entries(expr: Expr, duplicate_code: &'static str) -> AnyClosure {
    let keys_and_values = ForkedOperands::new(expr.operands());
    let place = expr.place();
    AnyClosure::value(move |cx| {
        let mut map = Map::default();
        for view::Entry { key, value } in view::entries(keys_and_values.values(cx)?.into_iter()) {
            let key = at_most_one(&key, "a map")?.ok_or_else(|| Error::damage("a map entry has no key"))?;
            add_new(&mut map, key, value, duplicate_code).at(cx, place)?;
        }
        Ok(Sequence::one(map))
    })
}

pub(crate) fn map(expr: Expr) -> Result<AnyClosure> {
    Ok(map_of_entries(expr, DUPLICATE_IN_XPATH))
}

fn merge_into(merged: &mut Map, item: &Item) -> Result<Flow> {
    let Item::Map(map) = item else {
        bail!("XTTE3375", "`xsl:map` can hold only maps, but this is {}", item.describe())
    };
    for (key, value) in map.iter() {
        add_new(merged, key, value.clone(), DUPLICATE_IN_XSLT)?;
    }
    Ok(Flow::Continue)
}

pub(crate) fn merge_maps(expr: Expr) -> Result<AnyClosure> {
    let view::MergeMaps { maps } = expr.view()?;
    if *maps.op() == Op::MapConstructor {
        return Ok(map_of_entries(maps, DUPLICATE_IN_XSLT));
    }
    let maps = maps.compile::<Each>();
    let place = expr.place();
    Ok(AnyClosure::value(move |cx| {
        let mut merged = Map::default();
        maps.each(cx, |item| merge_into(&mut merged, item)).at(cx, place)?;
        Ok(Sequence::one(merged))
    }))
}

/// `map:put` on a variable that is never read again. A loop that builds a map then copies nothing.
pub(super) fn put_in_place(map: Expr, key: Expr, value: Expr) -> Option<AnyClosure> {
    let requirement = if let Op::Convert(to) = map.op() { Some(to.clone()) } else { None };
    let variable = if requirement.is_some() { map.items().ok()? } else { map };
    let &Op::LastUse(slot) = variable.op() else { return None };
    let place = map.place();
    let key = Operand::new(key);
    let value = Operand::new(value);
    Some(AnyClosure::item(move |cx| {
        // These come first, because they may still read the variable.
        let key = key.get(cx)?;
        let value = value.get(cx)?;
        let mut map = cx.take_local(slot)?;
        if let Some(to) = &requirement {
            map = checked(map, to, true).at(cx, place)?;
        }
        let (Some(Item::Map(mut map)), Some(Item::Atomic(key))) = (map.into_first(), key.into_first()) else {
            return Err(Error::damage("the arguments of `map:put` contradict their types"));
        };
        map.insert(key, value);
        Ok(Some(map.into()))
    }))
}

pub(crate) fn square_array(expr: Expr) -> Result<AnyClosure> {
    let members = ForkedOperands::new(expr.operands());
    Ok(AnyClosure::value(move |cx| Ok(Sequence::one(Array::from(members.values(cx)?)))))
}

pub(crate) fn curly_array(expr: Expr) -> Result<AnyClosure> {
    let view::CurlyArray { members } = expr.view()?;
    let members = Operand::new(members);
    Ok(AnyClosure::value(move |cx| {
        let array: Array = members.get(cx)?.into_vec()?.into_iter().map(Sequence::from).collect();
        Ok(Sequence::one(array))
    }))
}

fn look_up_key(container: &Item, key: &Item) -> Result<Sequence> {
    match (container, key) {
        (Item::Map(map), Item::Atomic(key)) => Ok(map.get(key).cloned().unwrap_or_default()),
        (Item::Array(array), Item::Atomic(key)) => {
            array.get(&conversion::convert_atomic(key.clone(), AtomicType::Integer)?).cloned()
        }
        _ => Ok(Sequence::EMPTY),
    }
}

/// With no keys, it finds every value.
fn look_up(container: &Item, keys: Option<&Sequence>, found: &mut SequenceBuilder) -> Result<()> {
    match (container, keys) {
        (Item::Map(map), None) => map.iter().try_for_each(|(_, value)| found.append(value.clone())),
        (Item::Array(array), None) => array.iter().try_for_each(|member| found.append(member.clone())),
        (Item::Map(_) | Item::Array(_), Some(keys)) => {
            keys.iter().try_for_each(|key| found.append(look_up_key(container, &key)?))
        }
        _ => bail!("XPTY0004", "`?` needs a map or an array, but this is {}", container.describe()),
    }
}

pub(crate) fn lookup(expr: Expr) -> Result<AnyClosure> {
    let view::Lookup { containers, keys } = expr.view()?;
    let containers = Operand::new(containers);
    let keys = Operand::optional(keys);
    let place = expr.place();
    Ok(AnyClosure::value(move |cx| {
        let containers = containers.borrow(cx)?;
        if containers.is_empty() {
            return Ok(Sequence::EMPTY);
        }
        let keys = keys.as_ref().map(|keys| keys.borrow(cx)).transpose()?;
        let mut found = SequenceBuilder::default();
        for container in containers.iter() {
            look_up(&container, keys.as_deref(), &mut found).at(cx, place)?;
        }
        Ok(found.finish())
    }))
}
