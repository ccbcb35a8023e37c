//! How the values of the primitive datatypes are held, read and written (XML Schema 1.1 Part 2 §3.3).

mod atomic;
pub mod binary;
mod date_time;
mod decimal;
mod duration;
pub mod floating;
mod same_key;
mod seconds;

pub use atomic::Atomic;
pub use dashu_int::IBig;
pub use date_time::{DateTime, Instant, days_from_civil, days_in_month};
pub use decimal::{Decimal, Rounding};
pub use duration::Duration;
pub use same_key::{canonical_bits, hash_same_key, same_key};
pub use seconds::{NANOS_PER_DAY, NANOS_PER_SECOND, Overflow};
