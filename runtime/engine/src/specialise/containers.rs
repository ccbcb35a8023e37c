//! Maps, arrays and lookups.

use super::operators::at_most_one;
use super::{Each, Expr, Native, Operand};
use crate::context::Located;
use crate::stream::Together;
use xslc_format::tree::Op;
use xslc_model::{
    Array, Atomic, AtomicType, Error, Flow, Item, Map, Result, Sequence, SequenceBuilder, bail, conversion, error,
};

fn add_new(map: &mut Map, key: &Atomic, value: Sequence, code: &str) -> Result<()> {
    let length = map.len();
    map.insert(key.clone(), value);
    if map.len() == length {
        bail!(code, "a map cannot have two entries with {} as their key", Item::Atomic(key.clone()).describe());
    }
    Ok(())
}

/// `code` is for equal keys.
pub(super) fn map(expr: Expr, code: &'static str) -> Result<Native> {
    let (operands, place) = (Together::new(expr), expr.place());
    Ok(Native::value(move |cx| {
        let mut map = Map::default();
        for entry in operands.values(cx)?.chunks_exact_mut(2) {
            let value = std::mem::take(&mut entry[1]);
            let key = at_most_one(&entry[0], "a map")?.ok_or_else(|| Error::damage("a map entry has no key"))?;
            add_new(&mut map, key, value, code).at(cx, place)?;
        }
        Ok(Sequence::one(map))
    }))
}

pub(super) fn merge_maps(expr: Expr) -> Result<Native> {
    if *expr.operand(0).op() == Op::MapConstructor {
        return map(expr.operand(0), "XTDE3365");
    }
    let (maps, place) = (expr.operand(0).compile::<Each>(), expr.place());
    Ok(Native::value(move |cx| {
        let mut merged = Map::default();
        let add = |item: &Item| {
            let Item::Map(map) = item else {
                bail!("XTTE3375", "`xsl:map` can hold only maps, but this is {}", item.describe())
            };
            map.iter()
                .try_for_each(|(key, value)| add_new(&mut merged, key, value.clone(), "XTDE3365"))
                .map(|()| Flow::Continue)
        };
        maps.each(cx, add).at(cx, place)?;
        Ok(Sequence::one(merged))
    }))
}

pub(super) fn array(expr: Expr) -> Result<Native> {
    if *expr.op() == Op::CurlyArray {
        let members = Operand::new(expr.operand(0));
        return Ok(Native::value(move |cx| {
            Ok(Sequence::one(members.get(cx)?.into_vec()?.into_iter().map(Sequence::from).collect::<Array>()))
        }));
    }
    let members = Together::new(expr);
    Ok(Native::value(move |cx| members.values(cx).map(Array::from).map(Sequence::one)))
}

fn look_up(container: &Item, keys: Option<&Sequence>, found: &mut SequenceBuilder) -> Result<()> {
    match (container, keys) {
        (Item::Map(map), None) => map.iter().try_for_each(|(_, value)| found.append(value.clone())),
        (Item::Array(array), None) => array.iter().try_for_each(|member| found.append(member.clone())),
        (Item::Map(map), Some(keys)) => keys.iter().try_for_each(|key| {
            found.append(key.as_atomic().and_then(|key| map.get(key)).cloned().unwrap_or_default())
        }),
        (Item::Array(array), Some(keys)) => {
            keys.iter().filter_map(|key| key.as_atomic().cloned()).try_for_each(|key| {
                found.append(array.get(&conversion::convert_atomic(key, AtomicType::Integer)?)?.clone())
            })
        }
        _ => Err(error!("XPTY0004", "`?` needs a map or an array, but this is {}", container.describe())),
    }
}

pub(super) fn lookup(expr: Expr) -> Result<Native> {
    let (containers, keys, place) = (Operand::new(expr.operand(0)), expr.optional(1).map(Operand::new), expr.place());
    Ok(Native::value(move |cx| {
        let (containers, mut found) = (containers.borrow(cx)?, SequenceBuilder::default());
        let keys = keys.as_ref().filter(|_| !containers.is_empty()).map(|keys| keys.borrow(cx)).transpose()?;
        containers.iter().try_for_each(|container| look_up(&container, keys.as_deref(), &mut found)).at(cx, place)?;
        Ok(found.finish())
    }))
}
