//! Sorting (XSLT 3.0 §13).

use crate::constructs::operands::OptionalText;
use crate::core::{AnyClosure, Context, Expr, Located, Operand, Operands};
use std::cmp::Ordering;
use xslc_format::tree::{Place, view};
use xslc_functions::{collation, stable_order};
use xslc_model::{Atomic, AtomicType, Collation, Item, Result, Sequence, Str, atomic, bail, error, lexical};

/// The attributes of `xsl:sort` that say how to order.
#[derive(PartialEq)]
pub(super) struct OrderAttributes<T> {
    order: T,
    data_type: T,
    case_order: T,
    lang: T,
    collation: T,
    stable: T,
}

pub(crate) struct SortKey {
    key: Operand,
    attributes: OrderAttributes<OptionalText>,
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
    pub(super) written: OrderAttributes<Option<Str>>,
}

fn choose<T: Copy>(attribute: &str, value: &Option<Str>, choices: &[(&str, T)]) -> Result<Option<T>> {
    let Some(value) = value else { return Ok(None) };
    match choices.iter().find(|(name, _)| *name == lexical::trim(value)) {
        Some((_, choice)) => Ok(Some(*choice)),
        None => bail!("XTDE0030", "`{attribute}` cannot be \"{value}\""),
    }
}

pub(crate) fn check_language(lang: Option<&str>) -> Result<()> {
    match lang.filter(|lang| !lang.is_empty()) {
        Some(lang) if Atomic::parse(lang, AtomicType::Language).is_err() => {
            bail!("XTDE0030", "\"{lang}\" is not a language code")
        }
        _ => Ok(()),
    }
}

impl SortKey {
    pub fn new(expr: Expr) -> Result<SortKey> {
        let view::SortKey { key, order, data_type, case_order, lang, collation, stable } = expr.view()?;
        Ok(SortKey {
            key: Operand::new(key),
            attributes: OrderAttributes {
                order: OptionalText::new(order),
                data_type: OptionalText::new(data_type),
                case_order: OptionalText::new(case_order),
                lang: OptionalText::new(lang),
                collation: OptionalText::new(collation),
                stable: OptionalText::new(stable),
            },
            default_collation: expr.default_collation()?,
            base_uri: expr.base_uri()?,
            is_compatible: expr.is_compatible(),
            place: expr.place(),
        })
    }

    pub fn all(keys: Operands) -> Result<Vec<SortKey>> {
        keys.map(SortKey::new).collect()
    }

    pub fn order(&self, cx: &Context) -> Result<Order> {
        let written = OrderAttributes {
            order: self.attributes.order.get(cx)?,
            data_type: self.attributes.data_type.get(cx)?,
            case_order: self.attributes.case_order.get(cx)?,
            lang: self.attributes.lang.get(cx)?,
            collation: self.attributes.collation.get(cx)?,
            stable: self.attributes.stable.get(cx)?,
        };
        self.interpret(written).at(cx, self.place)
    }

    fn interpret(&self, written: OrderAttributes<Option<Str>>) -> Result<Order> {
        let OrderAttributes { order, data_type, case_order, lang, collation: uri, stable } = &written;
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
            DataType::Number => Some(value.map_or(f64::NAN, |value| cx.number_of(&value)).into()),
        })
    }
}

impl Order {
    pub fn compare(&self, cx: &Context, a: &Option<Atomic>, b: &Option<Atomic>) -> Result<Ordering> {
        let ascending = match (a, b) {
            (Some(a), Some(b)) => atomic::order(a, b, &self.collation, &|| cx.timezone())?,
            _ => a.is_some().cmp(&b.is_some()),
        };
        Ok(if self.is_descending { ascending.reverse() } else { ascending })
    }

    /// For each value, a number that compares as the value does. Sorting these is quick, and cannot fail.
    fn ranks(&self, cx: &Context, values: &[Option<Atomic>]) -> Result<Vec<u64>> {
        let mut ranks: Vec<u64> = if values.iter().flatten().all(is_exact_as_double) {
            values.iter().map(|value| value.as_ref().map_or(0, |value| rank_of_number(value.number()))).collect()
        } else if values.iter().flatten().all(|value| value.as_str().is_some()) {
            self.ranks_of_strings(values)?
        } else {
            return self.ranks_by_comparing(cx, values);
        };
        if self.is_descending {
            for rank in &mut ranks {
                *rank = !*rank;
            }
        }
        Ok(ranks)
    }

    fn ranks_of_strings(&self, values: &[Option<Atomic>]) -> Result<Vec<u64>> {
        let strings = values.iter().map(|value| value.as_ref().and_then(Atomic::as_str));
        let keys: Vec<_> = strings.map(|text| text.map(|text| self.collation.key(text))).collect();
        let mut sorted = Vec::with_capacity(keys.len());
        for (index, key) in keys.iter().enumerate() {
            let key = key.as_deref().map(|whole| CollationKey { start: first_bytes(whole), whole });
            sorted.push(KeyedString { key, index });
        }
        sorted.sort_unstable_by(|a, b| a.key.cmp(&b.key));
        dense_ranks(&sorted, |entry| entry.index, |a, b| Ok(a.key == b.key))
    }

    fn ranks_by_comparing(&self, cx: &Context, values: &[Option<Atomic>]) -> Result<Vec<u64>> {
        let compare =
            |a: usize, b: usize| self.compare(cx, &values[a], &values[b]).map_err(|error| error.with_code("XTDE1030"));
        let sorted = stable_order(values.len(), compare)?;
        dense_ranks(&sorted, |index| *index, |a, b| compare(*a, *b).map(Ordering::is_eq))
    }
}

fn is_exact_as_double(value: &Atomic) -> bool {
    matches!(value, Atomic::Double(_) | Atomic::Integer(-0xf_ffff_ffff_ffff..0xf_ffff_ffff_ffff, _))
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct CollationKey<'k> {
    start: u64,
    whole: &'k [u8],
}

struct KeyedString<'k> {
    key: Option<CollationKey<'k>>,
    index: usize,
}

/// The start of a key, so that most comparisons follow no pointer.
fn first_bytes(key: &[u8]) -> u64 {
    let mut bytes = [0; 8];
    for (byte, from) in bytes.iter_mut().zip(key) {
        *byte = *from;
    }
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
    let mut ranks = vec![0; sorted.len()];
    let mut rank = 0;
    for pair in sorted.windows(2) {
        rank += u64::from(!are_equal(&pair[0], &pair[1])?);
        ranks[index(&pair[1])] = rank;
    }
    Ok(ranks)
}

/// Gives a key's value for the thing at an index.
type ValueOfKey<'f> = &'f dyn Fn(usize, &SortKey, &Order) -> Result<Option<Atomic>>;

struct Ranked {
    rank: u64,
    index: usize,
}

/// The indexes of `length` things in sorted order.
pub(crate) fn sorted_indexes(cx: &Context, keys: &[SortKey], length: usize, value: ValueOfKey) -> Result<Vec<usize>> {
    let mut sorted: Vec<_> = (0..length).map(|index| Ranked { rank: 0, index }).collect();
    // Stable sorts from the least significant key up.
    for key in keys.iter().rev() {
        let order = key.order(cx)?;
        let values = (0..length).map(|index| value(index, key, &order)).collect::<Result<Vec<_>>>()?;
        let ranks = order.ranks(cx, &values).at(cx, key.place)?;
        for entry in &mut sorted {
            entry.rank = ranks[entry.index];
        }
        sorted.sort_by_key(|entry| entry.rank);
    }
    Ok(sorted.into_iter().map(|entry| entry.index).collect())
}

pub(crate) fn sort_items(cx: &Context, keys: &[SortKey], items: &Sequence, is_counted: bool) -> Result<Sequence> {
    let items = items.items()?;
    let state = cx.state.without_rule();
    let value = |index: usize, key: &SortKey, order: &Order| {
        let item = &items[index];
        let cx = if is_counted { cx.with_focus(item, index + 1, items.len()) } else { cx.with_singleton_focus(item) };
        key.value(&cx.with_state(&state), order)
    };
    Ok(sorted_indexes(cx, keys, items.len(), &value)?.into_iter().map(|index| items[index].clone()).collect())
}

pub(crate) fn sort(expr: Expr) -> Result<AnyClosure> {
    let view::Sort { items, keys } = expr.view()?;
    let items = Operand::new(items);
    let keys = SortKey::all(keys)?;
    Ok(AnyClosure::value(move |cx| sort_items(cx, &keys, &items.get(cx)?, true)))
}
