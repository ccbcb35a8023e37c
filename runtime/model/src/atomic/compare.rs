//! Value comparisons, general comparisons and sorting order (XPath 3.1 §3.7).

use super::Atomic;
use crate::{AtomicType, Collation, Comparison, Error, Result, StaticContext, error};
use std::cmp::Ordering;

/// How two values of comparable types stand to each other.
enum Relation {
    /// `None` if one is NaN.
    Ordered(Option<Ordering>),
    /// Whether they are equal, for types without an order.
    Unordered(bool),
}

impl Relation {
    #[inline]
    fn new(order: Ordering, type_has_order: bool) -> Relation {
        if type_has_order { Relation::Ordered(Some(order)) } else { Relation::Unordered(order.is_eq()) }
    }
}

/// The order of two numbers after promotion; `None` if one is NaN or not a number.
#[inline]
pub(super) fn numeric_order(a: &Atomic, b: &Atomic) -> Option<Ordering> {
    match (a, b) {
        (Atomic::Integer(a, _), Atomic::Integer(b, _)) => Some(a.cmp(b)),
        (Atomic::Double(_), _) | (_, Atomic::Double(_)) => a.to_double()?.partial_cmp(&b.to_double()?),
        (Atomic::Float(_), _) | (_, Atomic::Float(_)) => a.to_float()?.partial_cmp(&b.to_float()?),
        _ => Some(a.to_decimal()?.cmp(&b.to_decimal()?)),
    }
}

#[inline]
fn relate(a: &Atomic, b: &Atomic, collation: &Collation, timezone: &dyn Fn() -> i16) -> Option<Relation> {
    if let (Some(a), Some(b)) = (a.as_str(), b.as_str()) {
        return Some(Relation::Ordered(Some(collation.compare(a, b))));
    }
    if a.is_numeric() && b.is_numeric() {
        return Some(Relation::Ordered(numeric_order(a, b)));
    }
    Some(match (a, b) {
        (Atomic::Boolean(a), Atomic::Boolean(b)) => Relation::new(a.cmp(b), true),
        (Atomic::QName(a), Atomic::QName(b)) => Relation::Unordered(a == b),
        (Atomic::Binary(a, ours), Atomic::Binary(b, theirs)) if ours == theirs => Relation::new(a.cmp(b), true),
        (Atomic::Duration(a, ours), Atomic::Duration(b, theirs)) => {
            Relation::new(a.cmp(b), ours == theirs && *ours != AtomicType::Duration)
        }
        (Atomic::DateTime(a, ours), Atomic::DateTime(b, theirs)) if ours.primitive() == theirs.primitive() => {
            Relation::new(a.since(b, timezone).cmp(&0), !is_partial_date(*ours))
        }
        _ => return None,
    })
}

fn is_partial_date(own: AtomicType) -> bool {
    use AtomicType::*;
    matches!(own, GYearMonth | GYear | GMonthDay | GMonth | GDay)
}

#[cold]
fn incomparable(a: &Atomic, b: &Atomic, relation: Option<Relation>) -> Error {
    match relation {
        Some(_) => error!("XPTY0004", "{} and {} have no order", a.describe(), b.describe()),
        None => error!("XPTY0004", "{} cannot be compared with {}", a.describe(), b.describe()),
    }
}

/// A value comparison. Untyped values are compared as strings.
#[inline]
pub fn compare(
    op: Comparison,
    a: &Atomic,
    b: &Atomic,
    collation: &Collation,
    timezone: &dyn Fn() -> i16,
) -> Result<bool> {
    if op.is_equality()
        && let (Some(a), Some(b)) = (a.as_str(), b.as_str())
    {
        return Ok(collation.equals(a, b) == (op == Comparison::Equal));
    }
    match relate(a, b, collation, timezone) {
        Some(Relation::Ordered(order)) => Ok(op.holds(order)),
        Some(Relation::Unordered(are_equal)) if op.is_equality() => Ok(are_equal == (op == Comparison::Equal)),
        relation => Err(incomparable(a, b, relation)),
    }
}

/// One pair of a general comparison: an untyped value takes on the type of the other.
#[inline]
pub fn compare_general(
    op: Comparison,
    a: &Atomic,
    b: &Atomic,
    collation: &Collation,
    timezone: &dyn Fn() -> i16,
    scope: Option<&StaticContext>,
) -> Result<bool> {
    let adapt = |untyped: &Atomic, other: &Atomic| match other {
        Atomic::Duration(_, own) => untyped.cast(*own, scope),
        _ if other.is_numeric() => untyped.cast(AtomicType::Double, scope),
        _ => untyped.cast(other.atomic_type().primitive(), scope),
    };
    match (a, b) {
        (Atomic::Untyped(_), Atomic::Untyped(_) | Atomic::String(..)) | (Atomic::String(..), Atomic::Untyped(_)) => {
            compare(op, a, b, collation, timezone)
        }
        (Atomic::Untyped(_), _) => compare(op, &adapt(a, b)?, b, collation, timezone),
        (_, Atomic::Untyped(_)) => compare(op, a, &adapt(b, a)?, collation, timezone),
        _ => compare(op, a, b, collation, timezone),
    }
}

/// The order for sorting, in which NaN comes first and equals itself.
#[inline]
pub fn order(a: &Atomic, b: &Atomic, collation: &Collation, timezone: &dyn Fn() -> i16) -> Result<Ordering> {
    match relate(a, b, collation, timezone) {
        Some(Relation::Ordered(order)) => Ok(order.unwrap_or_else(|| b.is_nan().cmp(&a.is_nan()))),
        relation => Err(incomparable(a, b, relation)),
    }
}

impl Atomic {
    /// Whether `eq` holds; false also if it is not defined for the types.
    #[inline]
    pub fn equals(&self, other: &Atomic, collation: &Collation, timezone: &dyn Fn() -> i16) -> bool {
        if let (Some(a), Some(b)) = (self.as_str(), other.as_str()) {
            return collation.equals(a, b);
        }
        let relation = relate(self, other, collation, timezone);
        matches!(relation, Some(Relation::Ordered(Some(Ordering::Equal)) | Relation::Unordered(true)))
    }
}

/// False only if the value comparison fails for all values of these types.
pub fn may_compare(op: Comparison, a: AtomicType, b: AtomicType) -> bool {
    use AtomicType::*;
    let family = |own: AtomicType| match own.primitive() {
        Untyped | AnyUri => String,
        _ if own.is_numeric() => Numeric,
        primitive => primitive,
    };
    let has_order = |own: AtomicType| !is_partial_date(own) && !matches!(own, QName | Notation);
    match (family(a), family(b)) {
        (Error, _) | (_, Error) => true,
        (Duration, Duration) => op.is_equality() || a.is_subtype_of(b) || b.is_subtype_of(a),
        (AnyAtomic, own) | (own, AnyAtomic) => op.is_equality() || has_order(own),
        (a, b) => a == b && (op.is_equality() || has_order(a)),
    }
}
