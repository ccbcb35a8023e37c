//! Between sequences and the Rust types of parameters and results.

use super::signature;
use crate::Call;
use std::borrow::Cow;
use xslc_model::atomic::{DateTime, Decimal, Duration, IBig};
use xslc_model::{Array, Atomic, Error, Function, Item, Map, Node, QName, Result, Sequence, Str, conversion};

static NO_ITEMS: Sequence = Sequence::EMPTY;
static NO_TEXT: Str = Str::new();

/// The type of a parameter. A string parameter that is not an `Option` takes the empty sequence as "".
pub(crate) trait Argument<'a>: Sized {
    /// `None` if the value is not of this type.
    fn view(value: &'a Sequence) -> Option<Self>;

    #[inline]
    fn take(_call: &Call, value: &'a Sequence) -> Result<Self> {
        Self::view(value).ok_or_else(|| contradiction(value.describe()))
    }
}

/// The error for a value that the compiler should have converted.
#[cold]
pub(crate) fn contradiction(found: String) -> Error {
    Error::damage(format_args!("a built-in function received {found}, against its signature"))
}

#[inline]
pub(crate) fn take<'a, T: Argument<'a>>(call: &Call, arguments: &'a [Sequence], index: usize) -> Result<T> {
    T::take(call, arguments.get(index).unwrap_or(&NO_ITEMS))
}

pub(crate) fn split_input(arguments: &[Sequence]) -> Result<(&Sequence, &[Sequence])> {
    arguments.split_first().ok_or_else(|| contradiction("no arguments".into()))
}

pub(crate) fn with_context_item(call: &Call, arguments: &[Sequence], wanted: &str) -> Result<Vec<Sequence>> {
    let item = conversion::convert(call.context.item()?.clone().into(), &signature::parse_type(wanted))?;
    Ok(arguments.iter().cloned().chain([item]).collect())
}

/// A type that one item can be seen as.
pub(crate) trait FromItem<'a>: Sized {
    fn from_item(item: &'a Item) -> Option<Self>;
}

#[inline]
pub(crate) fn item_as<'a, T: FromItem<'a>>(item: &'a Item) -> Result<T> {
    T::from_item(item).ok_or_else(|| contradiction(item.describe()))
}

macro_rules! from_item {
    ($($target:ty $([or $empty:expr])?: $pattern:pat => $value:expr,)*) => {$(
        impl<'a> FromItem<'a> for $target {
            #[inline]
            #[allow(irrefutable_let_patterns)]
            fn from_item(item: &'a Item) -> Option<Self> {
                if let $pattern = item { $value } else { None }
            }
        }

        impl<'a> Argument<'a> for $target {
            #[inline]
            fn view(value: &'a Sequence) -> Option<Self> {
                $(if value.is_empty() { return Some($empty); })?
                Self::from_item(value.as_one()?)
            }
        }
    )*};
}

from_item! {
    &'a Item: item => Some(item),
    &'a Node: Item::Node(node) => Some(node),
    &'a Map: Item::Map(map) => Some(map),
    &'a Array: Item::Array(array) => Some(array),
    &'a Atomic: Item::Atomic(value) => Some(value),
    &'a Str [or &NO_TEXT]: Item::Atomic(value) => value.as_str(),
    &'a str [or ""]: Item::Atomic(value) => value.as_str().map(Str::as_str),
    &'a QName: Item::Atomic(Atomic::QName(name)) => Some(&**name),
    DateTime: Item::Atomic(Atomic::DateTime(value, _)) => Some(*value),
    Duration: Item::Atomic(Atomic::Duration(value, _)) => Some(*value),
    bool: Item::Atomic(Atomic::Boolean(value)) => Some(*value),
    f64: Item::Atomic(value) => value.to_double(),
    i64: Item::Atomic(value) => saturated(value),
}

/// As a position or a count, an integer beyond `i64` means the same as the nearest within it.
#[inline]
fn saturated(value: &Atomic) -> Option<i64> {
    match value {
        Atomic::Integer(small, _) => Some(*small),
        Atomic::BigInteger(big, _) => Some(if **big < IBig::ZERO { i64::MIN } else { i64::MAX }),
        _ => None,
    }
}

impl<'a> Argument<'a> for &'a Sequence {
    #[inline]
    fn view(value: &'a Sequence) -> Option<Self> {
        Some(value)
    }
}

impl<'a, T: FromItem<'a>> Argument<'a> for Option<T> {
    #[inline]
    fn view(value: &'a Sequence) -> Option<Self> {
        if value.is_empty() { Some(None) } else { T::from_item(value.as_one()?).map(Some) }
    }
}

impl<'a, T: FromItem<'a>> Argument<'a> for Vec<T> {
    fn view(value: &'a Sequence) -> Option<Self> {
        value.as_slice()?.iter().map(T::from_item).collect()
    }
}

/// The type of a result.
pub(crate) trait Outcome {
    fn into_sequence(self) -> Result<Sequence>;
}

macro_rules! one_item {
    ($($source:ty),*) => {$(
        impl Outcome for $source {
            #[inline]
            fn into_sequence(self) -> Result<Sequence> {
                Ok(Sequence::one(self))
            }
        }
    )*};
}

one_item!(bool, i64, usize, f64, Str, String, &str, Decimal, QName, Atomic, Node, Function, Map, Array, Item);

impl Outcome for Cow<'_, str> {
    fn into_sequence(self) -> Result<Sequence> {
        Ok(Sequence::one(&*self))
    }
}

impl Outcome for Sequence {
    #[inline]
    fn into_sequence(self) -> Result<Sequence> {
        Ok(self)
    }
}

impl<T: Into<Item>> Outcome for Vec<T> {
    fn into_sequence(self) -> Result<Sequence> {
        Ok(self.into_iter().collect())
    }
}

impl<T: Outcome> Outcome for Option<T> {
    #[inline]
    fn into_sequence(self) -> Result<Sequence> {
        self.map_or(Ok(Sequence::EMPTY), T::into_sequence)
    }
}

impl<T: Outcome> Outcome for Result<T> {
    #[inline]
    fn into_sequence(self) -> Result<Sequence> {
        self?.into_sequence()
    }
}
