//! When two atomic values are the same key of a map (Functions 3.1 §17.1.1).

use super::Atomic;
use std::hash::{Hash, Hasher};

/// `op:same-key`, which depends on no collation and no implicit time zone.
#[inline]
pub fn same_key(a: &Atomic, b: &Atomic) -> bool {
    if let (Some(a), Some(b)) = (a.as_str(), b.as_str()) {
        return a == b;
    }
    match (a, b) {
        (Atomic::Integer(a, _), Atomic::Integer(b, _)) => a == b,
        (Atomic::Double(_) | Atomic::Float(_), Atomic::Double(_) | Atomic::Float(_)) => {
            a.to_double().map(canonical_bits) == b.to_double().map(canonical_bits)
        }
        _ if a.is_numeric() && b.is_numeric() => a.to_decimal() == b.to_decimal(),
        (Atomic::Boolean(a), Atomic::Boolean(b)) => a == b,
        (Atomic::QName(a), Atomic::QName(b)) => a == b,
        (Atomic::Binary(a, a_type), Atomic::Binary(b, b_type)) => a_type == b_type && a == b,
        (Atomic::Duration(a, _), Atomic::Duration(b, _)) => a == b,
        (Atomic::DateTime(a, a_type), Atomic::DateTime(b, b_type)) => {
            a_type.primitive() == b_type.primitive()
                && a.timezone.is_some() == b.timezone.is_some()
                && a.since(b, &|| 0) == 0
        }
        _ => false,
    }
}

#[inline]
pub fn hash_same_key(value: &Atomic, state: &mut impl Hasher) {
    match value {
        Atomic::Untyped(text) | Atomic::String(text, _) | Atomic::AnyUri(text) => state.write(text.as_bytes()),
        Atomic::Boolean(value) => value.hash(state),
        Atomic::QName(name) => name.hash(state),
        Atomic::DateTime(value, _) => value.instant(&|| 0).hash(state),
        Atomic::Duration(value, _) => value.hash(state),
        Atomic::Binary(bytes, _) => bytes.hash(state),
        _ => match (value.to_i64(), value.to_double()) {
            (Some(whole), _) => whole.hash(state),
            (_, Some(double)) if double.abs() < 9e18 => double.to_bits().hash(state),
            // Many long integers share one double.
            _ => value.to_decimal().hash(state),
        },
    }
}

/// The bits of a double, with one form for both zeros and one for every NaN.
pub fn canonical_bits(value: f64) -> u64 {
    if value.is_nan() { u64::MAX } else { (value + 0.0).to_bits() }
}
