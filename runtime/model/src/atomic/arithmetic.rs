//! The arithmetic operators (XPath 3.1 §3.5 and appendix B.2).

use super::{Atomic, Decimal, Duration, IBig, NANOS_PER_DAY, Overflow, Rounding};
use crate::{Arithmetic, AtomicType, Error, Result, bail, error};
use Arithmetic::*;
use std::ops::{Add as Sum, Div, Mul, Rem, Sub};

/// A product may take this many bits, some five million digits. Without a limit, repeated squaring would not end.
const MAX_PRODUCT_BITS: usize = 1 << 24;

/// Untyped operands become doubles. `timezone` gives the implicit time zone in minutes.
#[inline]
pub fn arithmetic(op: Arithmetic, a: &Atomic, b: &Atomic, timezone: &dyn Fn() -> i16) -> Result<Atomic> {
    match (a, b) {
        (Atomic::Integer(a, _), Atomic::Integer(b, _)) if let Some(result) = on_small(op, *a, *b) => Ok(result.into()),
        (Atomic::Double(a), Atomic::Double(b)) => on_floating(op, *a, *b),
        _ => on_mixed(op, a, b, timezone),
    }
}

#[inline]
fn on_small(op: Arithmetic, a: i64, b: i64) -> Option<i64> {
    match op {
        Add => a.checked_add(b),
        Subtract => a.checked_sub(b),
        Multiply => a.checked_mul(b),
        Divide => None,
        IntegerDivide => a.checked_div(b),
        Modulo => a.checked_rem(b),
    }
}

fn on_mixed(op: Arithmetic, a: &Atomic, b: &Atomic, timezone: &dyn Fn() -> i16) -> Result<Atomic> {
    let result = match (a, b) {
        (Atomic::Untyped(_), _) => return arithmetic(op, &a.cast(AtomicType::Double, None)?, b, timezone),
        (_, Atomic::Untyped(_)) => return arithmetic(op, a, &b.cast(AtomicType::Double, None)?, timezone),
        _ if !a.is_numeric() || !b.is_numeric() => on_temporal(op, a, b, timezone),
        (Atomic::Double(_), _) | (_, Atomic::Double(_)) => {
            a.to_double().zip(b.to_double()).map(|(a, b)| on_floating(op, a, b))
        }
        (Atomic::Float(_), _) | (_, Atomic::Float(_)) => {
            a.to_float().zip(b.to_float()).map(|(a, b)| on_floating(op, a, b))
        }
        _ => {
            let are_integers = a.is_integer() && b.is_integer();
            a.to_decimal().zip(b.to_decimal()).map(|(a, b)| on_exact(op, &a, &b, are_integers))
        }
    };
    result.unwrap_or_else(|| {
        bail!("XPTY0004", "`{}` is not defined for {} and {}", op.symbol(), a.describe(), b.describe())
    })
}

#[cold]
fn division_by_zero() -> Error {
    error!("FOAR0001", "division by zero")
}

#[inline]
fn on_floating<F>(op: Arithmetic, a: F, b: F) -> Result<Atomic>
where
    F: Sum<Output = F> + Sub<Output = F> + Mul<Output = F> + Div<Output = F> + Rem<Output = F>,
    F: Copy + Into<Atomic> + Into<f64>,
{
    let result = match op {
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        Divide => a / b,
        Modulo => a % b,
        IntegerDivide if Into::<f64>::into(b) == 0.0 => return Err(division_by_zero()),
        IntegerDivide => {
            let quotient: Atomic = (a / b).into();
            return quotient.truncated(AtomicType::Integer).map_err(|_| {
                error!("FOAR0002", "the quotient in `idiv` is {}, not a finite number", quotient.lexical())
            });
        }
    };
    Ok(result.into())
}

fn on_exact(op: Arithmetic, a: &Decimal, b: &Decimal, are_integers: bool) -> Result<Atomic> {
    if matches!(op, Multiply | Divide) && a.size() + b.size() > MAX_PRODUCT_BITS {
        bail!("FOAR0002", "the result of `{}` would be over the limit of five million digits", op.symbol());
    }
    let result = match op {
        Add => a.plus(b),
        Subtract => a.minus(b),
        Multiply => a.times(b),
        Modulo => a.remainder(b).ok_or_else(division_by_zero)?,
        Divide => return a.divided_by(b).map(Atomic::from).ok_or_else(division_by_zero),
        IntegerDivide => {
            return a.whole_quotient(b, Rounding::TowardZero).map(Atomic::from).ok_or_else(division_by_zero);
        }
    };
    Ok(if are_integers { result.digits().into() } else { result.into() })
}

/// `None` if the operator is not defined for the types.
fn on_temporal(op: Arithmetic, a: &Atomic, b: &Atomic, timezone: &dyn Fn() -> i16) -> Option<Result<Atomic>> {
    let own = defined_type(op, family(a.atomic_type()), family(b.atomic_type()))?;
    let sign = if op == Subtract { -1 } else { 1 };
    let duration = |value: Result<Duration, Overflow>| Ok(Atomic::Duration(value?, own));
    Some(match (a, b) {
        (Atomic::DateTime(a, _), Atomic::DateTime(b, _)) => duration(Duration::new(0, a.since(b, timezone))),
        (Atomic::DateTime(start, _), Atomic::Duration(span, _))
        | (Atomic::Duration(span, _), Atomic::DateTime(start, _)) => {
            let nanoseconds = span.nanoseconds();
            let nanoseconds = if own == AtomicType::Time { nanoseconds % NANOS_PER_DAY } else { nanoseconds };
            let end = start.plus_months(sign * span.months()).and_then(|end| end.plus_nanoseconds(sign * nanoseconds));
            end.map(|end| Atomic::DateTime(end.restricted_to(own), own)).map_err(Error::from)
        }
        (Atomic::Duration(a, _), Atomic::Duration(b, _)) if op == Divide => {
            on_exact(op, &length(*a), &length(*b), false)
        }
        (Atomic::Duration(a, _), Atomic::Duration(b, _)) => {
            duration(Duration::new(a.months() + sign * b.months(), a.nanoseconds() + sign * b.nanoseconds()))
        }
        (Atomic::Duration(span, _), factor) | (factor, Atomic::Duration(span, _)) => {
            scale(op, *span, factor, own).map(|scaled| Atomic::Duration(scaled, own))
        }
        _ => return None,
    })
}

/// The months or the nanoseconds of a duration that has only one of them.
fn length(duration: Duration) -> Decimal {
    Decimal::from_scaled(duration.months() + duration.nanoseconds(), 0)
}

fn scale(op: Arithmetic, duration: Duration, factor: &Atomic, own: AtomicType) -> Result<Duration> {
    if factor.is_nan() {
        bail!("FOCA0005", "a duration cannot be multiplied or divided by NaN");
    }
    // The shortest digits, so that a factor of 2.1e0 does not leave a stray nanosecond.
    let factor = match factor {
        Atomic::Double(value) => Decimal::shortest(*value),
        Atomic::Float(value) => Decimal::shortest(*value),
        _ => factor.to_decimal(),
    };
    let scaled = match factor {
        Some(factor) if op == Multiply => Some(length(duration).times(&factor).to_integer(Rounding::HalfUp)),
        Some(factor) => length(duration).whole_quotient(&factor, Rounding::HalfUp),
        None => (op == Divide).then_some(IBig::ZERO),
    };
    let scaled = scaled.and_then(|scaled| i128::try_from(scaled).ok()).ok_or(Overflow::Duration)?;
    let result = if own == AtomicType::YearMonthDuration { Duration::new(scaled, 0) } else { Duration::new(0, scaled) };
    Ok(result?)
}

impl Atomic {
    /// Unary minus. An untyped operand becomes a double.
    pub fn negate(&self) -> Result<Atomic> {
        Ok(match self {
            Atomic::Integer(value, _) => value.checked_neg().map_or_else(|| (-IBig::from(*value)).into(), Atomic::from),
            Atomic::BigInteger(value, _) => (-&**value).into(),
            Atomic::Decimal(value) => value.negated().into(),
            Atomic::Float(value) => (-value).into(),
            Atomic::Double(value) => (-value).into(),
            Atomic::Untyped(_) => return self.cast(AtomicType::Double, None)?.negate(),
            _ => bail!("XPTY0004", "unary `-` needs a number, but found {}", self.describe()),
        })
    }
}

/// The type by which the operator table knows an operand.
fn family(own: AtomicType) -> AtomicType {
    match own {
        AtomicType::Untyped => AtomicType::Double,
        AtomicType::YearMonthDuration | AtomicType::DayTimeDuration => own,
        _ if own.is_subtype_of(AtomicType::Integer) => AtomicType::Integer,
        _ => own.primitive(),
    }
}

/// The operator table, for the families of actual values.
fn defined_type(op: Arithmetic, a: AtomicType, b: AtomicType) -> Option<AtomicType> {
    use AtomicType::*;
    let is_span = |own| matches!(own, YearMonthDuration | DayTimeDuration);
    let can_shift =
        |start, span| is_span(span) && matches!(start, Date | DateTime) || (start, span) == (Time, DayTimeDuration);
    match op {
        IntegerDivide if a.is_numeric() && b.is_numeric() => Some(Integer),
        Divide if (a, b) == (Integer, Integer) => Some(Decimal),
        _ if a.is_numeric() && b.is_numeric() => {
            [Double, Float, Decimal, Integer].into_iter().find(|t| *t == a || *t == b)
        }
        Add | Subtract if is_span(a) && a == b || can_shift(a, b) => Some(a),
        Add if can_shift(b, a) => Some(b),
        Subtract if a == b && matches!(a, Date | Time | DateTime) => Some(DayTimeDuration),
        Multiply | Divide if is_span(a) && b.is_numeric() => Some(a),
        Multiply if a.is_numeric() && is_span(b) => Some(b),
        Divide if is_span(a) && a == b => Some(Decimal),
        _ => None,
    }
}

/// The static type of a result; `None` if the operator fails for all values of these types.
pub fn arithmetic_type(op: Arithmetic, a: AtomicType, b: AtomicType) -> Option<AtomicType> {
    use AtomicType::*;
    if a == Error || b == Error {
        return Some(Error);
    }
    let families = |own: AtomicType| {
        [Integer, Decimal, Float, Double, YearMonthDuration, DayTimeDuration, Date, Time, DateTime]
            .into_iter()
            .filter(move |known| known.is_subtype_of(own) || *known == family(own))
    };
    let results = families(a).flat_map(|a| families(b).filter_map(move |b| defined_type(op, a, b)));
    results.reduce(common_supertype)
}

fn common_supertype(a: AtomicType, b: AtomicType) -> AtomicType {
    let candidates = [a, b, a.primitive(), AtomicType::Numeric];
    let is_common = |candidate: &AtomicType| a.is_subtype_of(*candidate) && b.is_subtype_of(*candidate);
    candidates.into_iter().find(is_common).unwrap_or(AtomicType::AnyAtomic)
}
