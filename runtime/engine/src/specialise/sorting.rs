//! Sorting (XSLT 3.0 §13).

use super::{Expr, Native, Operand, Textual, misplaced};
use crate::context::{Context, Located, State};
use std::cmp::Ordering;
use xslc_format::tree::{Op, Place};
use xslc_functions::{collation, stable_order};
use xslc_model::{Atomic, AtomicType, Collation, Item, Result, Sequence, Str, atomic, bail, error, lexical};

type Attribute = Box<dyn Fn(&Context) -> Result<Option<Str>> + Send + Sync>;

pub(crate) struct SortKey {
    key: Operand,
    /// Order, data type, case order, language, collation and stability.
    attributes: [Attribute; 6],
    default_collation: Collation,
    base_uri: Option<Str>,
    is_compatible: bool,
    pub place: Place,
}

#[derive(Clone, Copy, PartialEq)]
enum DataType {
    Own,
    Text,
    Number,
}

/// How the values of one key are compared.
pub(crate) struct Order {
    is_descending: bool,
    data_type: DataType,
    collation: Collation,
    /// The attributes as they were given.
    pub written: [Option<Str>; 6],
}

fn choose<T: Copy>(attribute: &str, value: &Option<Str>, choices: &[(&str, T)]) -> Result<Option<T>> {
    let Some(value) = value else { return Ok(None) };
    match choices.iter().find(|(name, _)| *name == lexical::trim(value)) {
        Some((_, choice)) => Ok(Some(*choice)),
        None => bail!("XTDE0030", "`{attribute}` cannot be \"{value}\""),
    }
}

pub(super) fn check_language(lang: Option<&str>) -> Result<()> {
    match lang.filter(|lang| !lang.is_empty()) {
        Some(lang) if Atomic::parse(lang, AtomicType::Language).is_err() => {
            bail!("XTDE0030", "\"{lang}\" is not a language code")
        }
        _ => Ok(()),
    }
}

impl SortKey {
    pub fn new(expr: Expr) -> Result<SortKey> {
        if *expr.op() != Op::SortKey {
            return Err(misplaced(expr));
        }
        Ok(SortKey {
            key: Operand::new(expr.operand(0)),
            attributes: std::array::from_fn(|index| Box::new(Textual::optional(expr, index + 1)) as Attribute),
            default_collation: expr.default_collation()?,
            base_uri: expr.base_uri()?,
            is_compatible: expr.is_compatible(),
            place: expr.place(),
        })
    }

    pub fn order(&self, cx: &Context) -> Result<Order> {
        let mut written: [Option<Str>; 6] = Default::default();
        for (value, attribute) in written.iter_mut().zip(&self.attributes) {
            *value = attribute(cx)?;
        }
        self.interpret(written).at(cx, self.place)
    }

    fn interpret(&self, written: [Option<Str>; 6]) -> Result<Order> {
        let [order, data_type, case_order, lang, uri, stable] = &written;
        choose("stable", stable, &["yes", "no", "true", "false", "1", "0"].map(|name| (name, ())))?;
        check_language(lang.as_deref())?;
        let upper_first = choose("case-order", case_order, &[("upper-first", true), ("lower-first", false)])?;
        let lang = lang.as_deref().map(lexical::trim).filter(|lang| !lang.is_empty());
        let collation = match uri {
            Some(uri) => collation::resolve(lexical::trim(uri), self.base_uri.as_deref())
                .map_err(|error| error.with_code("XTDE1035"))?,
            None if lang.is_some() || upper_first.is_some() => collation::for_language(lang, upper_first)?,
            None => self.default_collation.clone(),
        };
        let data_type = choose("data-type", data_type, &[("text", DataType::Text), ("number", DataType::Number)])?;
        let is_descending = choose("order", order, &[("ascending", false), ("descending", true)])?;
        Ok(Order {
            is_descending: is_descending == Some(true),
            data_type: data_type.unwrap_or(DataType::Own),
            collation,
            written,
        })
    }

    /// The value of the key for the context item.
    pub fn value(&self, cx: &Context, order: &Order) -> Result<Option<Atomic>> {
        let values = self.key.borrow(cx)?.atomized().at(cx, self.place)?;
        if values.len() > 1 && !self.is_compatible {
            return Err(error!("XTTE1020", "a sort key must be at most one value, but it is {}", values.describe()))
                .at(cx, self.place);
        }
        let value =
            values.into_first().and_then(|item| if let Item::Atomic(value) = item { Some(value) } else { None });
        Ok(match order.data_type {
            DataType::Own => value,
            DataType::Text => Some(value.map(|value| value.to_str()).unwrap_or_default().into()),
            DataType::Number => Some(value.map_or(f64::NAN, |value| cx.run.number_of(&value)).into()),
        })
    }
}

impl Order {
    pub fn compare(&self, cx: &Context, a: &Option<Atomic>, b: &Option<Atomic>) -> Result<Ordering> {
        let ascending = match (a, b) {
            (Some(a), Some(b)) => atomic::order(a, b, &self.collation, &|| cx.run.timezone())?,
            _ => a.is_some().cmp(&b.is_some()),
        };
        Ok(if self.is_descending { ascending.reverse() } else { ascending })
    }

    /// For each value, a number that compares as the value does. Sorting these is quick, and cannot fail.
    fn ranks(&self, cx: &Context, values: &[Option<Atomic>]) -> Result<Vec<u64>> {
        let present = || values.iter().flatten();
        let mut ranks: Vec<u64> = if present().all(|value| {
            matches!(value, Atomic::Double(_) | Atomic::Integer(-0xf_ffff_ffff_ffff..0xf_ffff_ffff_ffff, _))
        }) {
            values.iter().map(|value| value.as_ref().map_or(0, |value| rank_of_number(value.number()))).collect()
        } else if present().all(|value| value.as_str().is_some()) {
            let keys: Vec<_> = values
                .iter()
                .map(|value| value.as_ref().and_then(Atomic::as_str).map(|text| self.collation.key(text)))
                .collect();
            let mut sorted: Vec<_> =
                keys.iter().map(|key| key.as_deref().map(|key| (first_bytes(key), key))).zip(0..).collect();
            sorted.sort_unstable_by(|a, b| a.0.cmp(&b.0));
            dense_ranks(&sorted, |entry| entry.1, |a, b| Ok(a.0 == b.0))?
        } else {
            let compare = |a: usize, b: usize| {
                self.compare(cx, &values[a], &values[b]).map_err(|error| error.with_code("XTDE1030"))
            };
            return dense_ranks(
                &stable_order(values.len(), compare)?,
                |index| *index,
                |a, b| compare(*a, *b).map(Ordering::is_eq),
            );
        };
        if self.is_descending {
            ranks.iter_mut().for_each(|rank| *rank = !*rank);
        }
        Ok(ranks)
    }
}

/// The start of a key, so that most comparisons follow no pointer.
fn first_bytes(key: &[u8]) -> u64 {
    let mut bytes = [0; 8];
    bytes.iter_mut().zip(key).for_each(|(byte, from)| *byte = *from);
    u64::from_be_bytes(bytes)
}

/// Above the 0 of an empty key, with NaN first.
fn rank_of_number(number: f64) -> u64 {
    match (number + 0.0).to_bits() {
        _ if number.is_nan() => 1,
        bits if bits >> 63 == 1 => !bits,
        bits => bits | 1 << 63,
    }
}

fn dense_ranks<T>(
    sorted: &[T],
    index: impl Fn(&T) -> usize,
    are_equal: impl Fn(&T, &T) -> Result<bool>,
) -> Result<Vec<u64>> {
    let (mut ranks, mut rank) = (vec![0; sorted.len()], 0);
    for pair in sorted.windows(2) {
        rank += u64::from(!are_equal(&pair[0], &pair[1])?);
        ranks[index(&pair[1])] = rank;
    }
    Ok(ranks)
}

/// The indexes of `length` things in sorted order. `value` gives a key's value for one of them.
pub(crate) fn sorted_indexes(
    cx: &Context,
    keys: &[SortKey],
    length: usize,
    value: &dyn Fn(usize, &SortKey, &Order) -> Result<Option<Atomic>>,
) -> Result<Vec<usize>> {
    let mut sorted: Vec<(u64, usize)> = (0..length).map(|index| (0, index)).collect();
    // Stable sorts from the least significant key up.
    for key in keys.iter().rev() {
        let order = key.order(cx)?;
        let values = (0..length).map(|index| value(index, key, &order)).collect::<Result<Vec<_>>>()?;
        let ranks = order.ranks(cx, &values).at(cx, key.place)?;
        sorted.iter_mut().for_each(|entry| entry.0 = ranks[entry.1]);
        sorted.sort_by_key(|entry| entry.0);
    }
    Ok(sorted.into_iter().map(|(_, index)| index).collect())
}

pub(crate) fn sort_items(cx: &Context, keys: &[SortKey], items: &Sequence, is_counted: bool) -> Result<Sequence> {
    let (items, state) = (items.items()?, State { rule: None, ..*cx.state });
    let value = |index: usize, key: &SortKey, order: &Order| {
        let (position, size) = if is_counted { (index + 1, items.len()) } else { (1, 1) };
        key.value(&cx.with_state(&state).with_focus(&items[index], position, size), order)
    };
    Ok(sorted_indexes(cx, keys, items.len(), &value)?.into_iter().map(|index| items[index].clone()).collect())
}

pub(super) fn sort(expr: Expr) -> Result<Native> {
    let (items, keys) =
        (Operand::new(expr.operand(0)), expr.operands().skip(1).map(SortKey::new).collect::<Result<Vec<_>>>()?);
    Ok(Native::value(move |cx| sort_items(cx, &keys, &items.get(cx)?, true)))
}
