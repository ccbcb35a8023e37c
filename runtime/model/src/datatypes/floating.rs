//! The lexical forms of `xs:double` and `xs:float` (Functions 3.1 §19.1.2.2 and §19.2).

use crate::lexical;
use std::fmt::{self, Write};
use std::str::FromStr;

/// The powers of ten that a double holds exactly.
pub(super) const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
    1e21, 1e22,
];

/// The result of `fn:number` on a string.
#[inline]
pub fn number(text: &str) -> f64 {
    parse_double(text).unwrap_or(f64::NAN)
}

#[inline]
pub fn parse_double(text: &str) -> Option<f64> {
    parse_short(text.as_bytes()).or_else(|| parse(text))
}

/// Up to 15 digits and a power of ten are both exact, so their quotient is correctly rounded.
#[inline]
fn parse_short(text: &[u8]) -> Option<f64> {
    if text.len() > 15 || !text.first()?.is_ascii_digit() {
        return None;
    }
    let mut digits = 0_i64;
    let mut places = None;
    for (index, byte) in text.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
            b'.' if places.is_none() => places = Some(text.len() - index - 1),
            _ => return None,
        }
    }
    Some(places.map_or(digits as f64, |places| digits as f64 / POWERS_OF_TEN[places]))
}

pub fn parse<F: FromStr>(text: &str) -> Option<F> {
    let text = lexical::trim(text);
    // Rust also takes "inf", "infinity" and "nan" in any case.
    let is_valid = text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.' | b'e' | b'E'))
        || matches!(text, "INF" | "+INF" | "-INF" | "NaN");
    if is_valid { text.parse().ok() } else { None }
}

#[inline]
pub(super) fn whole(value: f64) -> Option<i64> {
    let whole = value as i64;
    (whole as f64 == value && whole != i64::MAX).then_some(whole)
}

pub(super) fn write_double(value: f64, out: &mut impl Write) -> fmt::Result {
    if let Some(written) = write_simple(value, out) {
        return written;
    }
    let is_plain = (1e-6..1e6).contains(&value.abs());
    write_shortest(zmij::Buffer::new().format_finite(value), is_plain, out)
}

pub(super) fn write_float(value: f32, out: &mut impl Write) -> fmt::Result {
    if let Some(written) = write_simple(value.into(), out) {
        return written;
    }
    let is_plain = (1e-6..1e6).contains(&value.abs());
    write_shortest(zmij::Buffer::new().format_finite(value), is_plain, out)
}

/// Writes the values that need no search for digits.
#[inline]
fn write_simple(value: f64, out: &mut impl Write) -> Option<fmt::Result> {
    Some(match whole(value) {
        Some(0) if value.is_sign_negative() => out.write_str("-0"),
        Some(whole @ -999_999..=999_999) => out.write_str(itoa::Buffer::new().format(whole)),
        _ if value.is_finite() => return None,
        _ if value.is_nan() => out.write_str("NaN"),
        _ => out.write_str(if value > 0.0 { "INF" } else { "-INF" }),
    })
}

/// Rewrites the shortest digits of a number other than zero in plain or scientific notation.
fn write_shortest(shortest: &str, is_plain: bool, out: &mut impl Write) -> fmt::Result {
    let (mantissa, exponent) = shortest.split_once('e').unwrap_or((shortest, ""));
    if is_plain && exponent.is_empty() {
        return out.write_str(shortest);
    }
    let unsigned = mantissa.trim_start_matches('-');
    out.write_str(&mantissa[..mantissa.len() - unsigned.len()])?;
    let (integer, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let all = [integer, fraction].concat();
    let digits = all.trim_start_matches('0');
    let exponent = exponent.parse().unwrap_or(0) + digits.len() as i32 - fraction.len() as i32 - 1;
    let digits = digits.trim_end_matches('0');
    match digits.split_at(1) {
        _ if is_plain => write!(out, "0.{digits:0>width$}", width = digits.len() + (-exponent - 1).max(0) as usize),
        (first, "") => write!(out, "{first}.0E{exponent}"),
        (first, rest) => write!(out, "{first}.{rest}E{exponent}"),
    }
}
