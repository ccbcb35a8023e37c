//! Functions on numeric values (Functions 3.1 §4.4 and §4.5).

pub(crate) mod math;
pub(crate) mod random;

use xslc_macros::{builtin, builtins};
use xslc_model::atomic::{Decimal, Rounding};
use xslc_model::{Atomic, AtomicType, Result};

builtins![abs, ceiling, floor, round, round_half_to_even, number];

#[builtin("fn:abs($value as xs:numeric?) as xs:numeric?")]
fn abs(value: Option<&Atomic>) -> Option<Result<Atomic>> {
    let value = value?;
    Some(match value {
        Atomic::Double(value) => Ok(value.abs().into()),
        Atomic::Float(value) => Ok(value.abs().into()),
        _ if value.to_decimal()?.is_negative() => value.negate(),
        _ if value.is_integer() => value.cast(AtomicType::Integer, None),
        _ => Ok(value.clone()),
    })
}

#[builtin("fn:ceiling($value as xs:numeric?) as xs:numeric?")]
fn ceiling(value: Option<&Atomic>) -> Option<Atomic> {
    Some(rounded(value?, 0, Rounding::Ceiling))
}

#[builtin("fn:floor($value as xs:numeric?) as xs:numeric?")]
fn floor(value: Option<&Atomic>) -> Option<Atomic> {
    Some(rounded(value?, 0, Rounding::Floor))
}

#[builtin("fn:round($value as xs:numeric?, $precision as xs:integer := ()) as xs:numeric?")]
fn round(value: Option<&Atomic>, precision: Option<i64>) -> Option<Atomic> {
    Some(rounded(value?, precision.unwrap_or(0), Rounding::HalfUp))
}

#[builtin("fn:round-half-to-even($value as xs:numeric?, $precision as xs:integer := ()) as xs:numeric?")]
fn round_half_to_even(value: Option<&Atomic>, precision: Option<i64>) -> Option<Atomic> {
    Some(rounded(value?, precision.unwrap_or(0), Rounding::HalfEven))
}

#[builtin("fn:number($value as xs:anyAtomicType? := .) as xs:double")]
fn number(value: Option<&Atomic>) -> f64 {
    value.map_or(f64::NAN, Atomic::number)
}

/// `fn:round` on a double. Adding a half first would round 0.49999999999999994 up.
#[inline]
pub(crate) fn round_half_up(value: f64) -> f64 {
    if f64::from(value as i32) == value {
        return value;
    }
    let floor = value.floor();
    (if value - floor >= 0.5 { floor + 1.0 } else { floor }).copysign(value)
}

fn rounded(value: &Atomic, places: i64, rounding: Rounding) -> Atomic {
    let whole = |value: f64| match rounding {
        Rounding::Floor => value.floor(),
        Rounding::Ceiling => value.ceil(),
        Rounding::TowardZero => value.trunc(),
        Rounding::HalfUp => round_half_up(value),
        Rounding::HalfEven => value.round_ties_even(),
    };
    let exactly = || value.to_decimal().map(|exact| exact.round(places, rounding));
    match value {
        Atomic::Integer(value, _) if places >= 0 => (*value).into(),
        Atomic::Double(value) if places == 0 => whole(*value).into(),
        Atomic::Float(value) if places == 0 => (whole(f64::from(*value)) as f32).into(),
        Atomic::Double(value) => exactly().map_or(*value, |exact| exact.to_double().copysign(*value)).into(),
        Atomic::Float(value) => exactly().map_or(*value, |exact| exact.to_float().copysign(*value)).into(),
        _ => {
            let typed = |exact: Decimal| if value.is_integer() { exact.digits().into() } else { exact.into() };
            exactly().map_or_else(|| value.clone(), typed)
        }
    }
}
