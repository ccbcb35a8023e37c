//! Atomic values as the keys of hash tables, for grouping and keys (XSLT 3.0 §14 and §20.2).

use super::compare::numeric_order;
use super::{Atomic, Decimal};
use crate::datatypes::{NANOS_PER_SECOND, canonical_bits, hash_same_key, same_key};
use crate::{AtomicType, Collation, Str};
use std::hash::{Hash, Hasher};

/// A value as grouping, keys and `fn:distinct-values` see it: under `eq`, with untyped values as strings, NaN equal
/// to itself, and incomparable types unequal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct EqualityKey(Key);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Key {
    Text(Str),
    Collated(Box<[u8]>),
    Number(Number),
    /// Seconds and nanoseconds, which take less room than an aligned `i128`.
    Instant {
        seconds: i64,
        nanoseconds: i32,
        primitive: AtomicType,
    },
    Other(SameKey),
}

impl EqualityKey {
    /// The string, if it is compared by code point.
    pub fn as_text(&self) -> Option<&str> {
        if let Key::Text(text) = &self.0 { Some(text) } else { None }
    }

    #[inline]
    pub fn new(value: &Atomic, collation: &Collation, timezone: &dyn Fn() -> i16) -> EqualityKey {
        EqualityKey(match (value.as_str(), collation, value) {
            (Some(text), Collation::Codepoint, _) => Key::Text(text.clone()),
            (Some(text), Collation::Other(collator), _) => Key::Collated(collator.key(text).into()),
            (_, _, Atomic::DateTime(value, own)) => {
                let instant = value.instant(timezone);
                Key::Instant {
                    seconds: (instant / NANOS_PER_SECOND) as i64,
                    nanoseconds: (instant % NANOS_PER_SECOND) as i32,
                    primitive: own.primitive(),
                }
            }
            _ => match value.to_double() {
                Some(double) => Key::Number(Number { bucket: bucket(double), value: value.clone() }),
                None => Key::Other(SameKey(value.clone())),
            },
        })
    }
}

/// `eq` is not transitive across the numeric types, so numbers first meet in a bucket and are then compared.
#[derive(Clone, Debug)]
struct Number {
    bucket: u64,
    value: Atomic,
}

/// A float shares its bucket both with the double that it is promoted to, and with the decimal that it prints as.
fn bucket(value: f64) -> u64 {
    let is_float = f64::from(value as f32) == value;
    let is_small_integer = f64::from(value as i32) == value && value.abs() <= 16_777_216.0;
    let printed = if is_float && !is_small_integer { Decimal::shortest(value as f32) } else { None };
    canonical_bits(printed.map_or(value, |printed| printed.to_double()))
}

impl PartialEq for Number {
    fn eq(&self, other: &Number) -> bool {
        self.bucket == other.bucket && numeric_order(&self.value, &other.value).is_none_or(|order| order.is_eq())
    }
}

impl Eq for Number {}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.bucket);
    }
}

/// A value under [`same_key`].
#[derive(Clone, Debug)]
struct SameKey(Atomic);

impl PartialEq for SameKey {
    fn eq(&self, other: &SameKey) -> bool {
        same_key(&self.0, &other.0)
    }
}

impl Eq for SameKey {}

impl Hash for SameKey {
    fn hash<H: Hasher>(&self, state: &mut H) {
        hash_same_key(&self.0, state);
    }
}
