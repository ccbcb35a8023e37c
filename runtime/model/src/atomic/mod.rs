//! Atomic values, and the operators on them (XPath 3.1 §3.5 and §3.7, Functions 3.1 §19).

mod arithmetic;
mod cast;
mod collation;
mod compare;
mod key;
mod parse;
#[cfg(test)]
mod tests;

pub use crate::datatypes::binary::decode_base64;
pub use crate::datatypes::floating::number;
pub use crate::datatypes::{
    Atomic, DateTime, Decimal, Duration, IBig, NANOS_PER_DAY, NANOS_PER_SECOND, Overflow, Rounding, days_from_civil,
    days_in_month, same_key,
};
pub use arithmetic::{arithmetic, arithmetic_type};
pub use cast::may_cast;
pub use collation::{Collation, Collator};
pub use compare::{compare, compare_general, may_compare, order};
pub use key::EqualityKey;
