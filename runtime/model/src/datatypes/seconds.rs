//! What dates, times and durations share: they count in nanoseconds, within a range (Functions 3.1 §8 and §9).

use std::fmt::{self, Write};

pub const NANOS_PER_SECOND: i128 = 1_000_000_000;
pub const NANOS_PER_DAY: i128 = 86_400 * NANOS_PER_SECOND;

/// What went out of range. It converts to the error that the standard prescribes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overflow {
    Date,
    Duration,
}

/// The nanoseconds that the digits after a decimal point stand for. Digits beyond the ninth are dropped.
pub(super) fn parse_fraction(digits: &str) -> Option<u32> {
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let padded = digits.bytes().chain(std::iter::repeat(b'0')).take(9);
    Some(padded.fold(0, |sum, byte| sum * 10 + u32::from(byte - b'0')))
}

pub(super) fn write_fraction(nanoseconds: u32, out: &mut impl Write) -> fmt::Result {
    if nanoseconds == 0 { Ok(()) } else { out.write_str(format!(".{nanoseconds:09}").trim_end_matches('0')) }
}
