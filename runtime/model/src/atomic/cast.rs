//! The casting table (Functions 3.1 §19).

use super::parse::{invalid, parse, restrict_integer};
use super::{Atomic, Decimal, Rounding};
use crate::{AtomicType, Result, StaticContext, bail, error};

/// False only if every such cast fails with `XPTY0004`.
pub fn may_cast(from: AtomicType, to: AtomicType) -> bool {
    use AtomicType::*;
    match (from.primitive(), to.primitive()) {
        (AnyAtomic | Untyped | String | Error, _) | (_, AnyAtomic | Untyped | String | Error) => true,
        (Boolean | Decimal | Float | Double | Numeric, Boolean | Decimal | Float | Double | Numeric) => true,
        (DateTime, Time) | (DateTime | Date, DateTime | Date | GYearMonth | GYear | GMonthDay | GMonth | GDay) => true,
        (HexBinary | Base64Binary, HexBinary | Base64Binary) => true,
        (from, to) => from == to,
    }
}

impl Atomic {
    /// `scope` gives the namespaces for a cast to `xs:QName`.
    pub fn cast(&self, target: AtomicType, scope: Option<&StaticContext>) -> Result<Atomic> {
        use AtomicType as T;
        let own = self.atomic_type();
        match (self, target) {
            _ if own == target => return Ok(self.clone()),
            (_, T::AnyAtomic) => return Ok(self.clone()),
            (_, T::String) => return Ok(self.to_str().into()),
            (_, T::Untyped) => return Ok(Atomic::Untyped(self.to_str())),
            (Atomic::Untyped(text) | Atomic::String(text, _), _) => return parse(text, target, scope),
            _ if !may_cast(own, target) => bail!("XPTY0004", "{} cannot be cast to {target}", self.describe()),
            _ => {}
        }
        let value = match (self, target.primitive()) {
            (_, T::String | T::Error) => return parse(&self.lexical(), target, scope),
            (Atomic::Boolean(value), T::Numeric) => Some(f64::from(u8::from(*value)).into()),
            (Atomic::Boolean(value), _) => return Atomic::from(i64::from(*value)).cast(target, None),
            (_, T::Numeric) => Some(self.clone()),
            (_, T::Boolean) => self.effective_boolean().map(Atomic::Boolean),
            (_, T::Double) => self.to_double().map(Atomic::Double),
            (_, T::Float) => self.to_float().map(Atomic::Float),
            (_, T::Decimal) if target == T::Decimal => Some(self.finite(target)?.into()),
            (_, T::Decimal) => restrict_integer(self.truncated(target)?, target),
            (Atomic::Duration(value, _), _) => Some(Atomic::Duration(value.restricted_to(target), target)),
            (Atomic::DateTime(value, _), _) if target == T::DateTimeStamp && value.timezone.is_none() => None,
            (Atomic::DateTime(value, _), _) => Some(Atomic::DateTime(value.restricted_to(target), target)),
            (Atomic::Binary(bytes, _), _) => Some(Atomic::Binary(bytes.clone(), target)),
            _ => None,
        };
        value.ok_or_else(|| invalid(&self.lexical(), target))
    }

    fn finite(&self, target: AtomicType) -> Result<Decimal> {
        self.to_decimal().ok_or_else(|| error!("FOCA0002", "{} cannot be cast to {target}", self.describe()))
    }

    /// The whole part of a number.
    pub(super) fn truncated(&self, target: AtomicType) -> Result<Atomic> {
        Ok(match self {
            Atomic::Integer(..) | Atomic::BigInteger(..) => self.clone(),
            Atomic::Double(value) if value.abs() < 9e18 => (*value as i64).into(),
            _ => self.finite(target)?.to_integer(Rounding::TowardZero).into(),
        })
    }
}
