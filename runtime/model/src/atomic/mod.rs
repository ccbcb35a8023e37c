//! Atomic values.

use crate::{AtomicType, QName, Str};
use std::borrow::Cow;
use std::sync::Arc;

/// An atomic value. Where a variant carries a type, that is the value's own, possibly derived, type.
#[derive(Clone, Debug)]
pub enum Atomic {
    Untyped(Str),
    String(Str, AtomicType),
    AnyUri(Str),
    Boolean(bool),
    Integer(i64, AtomicType),
    Float(f32),
    Double(f64),
    QName(Arc<QName>),
}

impl Atomic {
    #[inline]
    pub fn atomic_type(&self) -> AtomicType {
        match self {
            Atomic::String(_, own) | Atomic::Integer(_, own) => *own,
            Atomic::Untyped(_) => AtomicType::Untyped,
            Atomic::AnyUri(_) => AtomicType::AnyUri,
            Atomic::Boolean(_) => AtomicType::Boolean,
            Atomic::Float(_) => AtomicType::Float,
            Atomic::Double(_) => AtomicType::Double,
            Atomic::QName(_) => AtomicType::QName,
        }
    }

    /// The text of a string, untyped value or URI.
    #[inline]
    pub fn as_str(&self) -> Option<&Str> {
        match self {
            Atomic::Untyped(text) | Atomic::String(text, _) | Atomic::AnyUri(text) => Some(text),
            _ => None,
        }
    }

    /// The value cast to a string.
    pub fn lexical(&self) -> Cow<'_, str> {
        match self {
            Atomic::Untyped(text) | Atomic::String(text, _) | Atomic::AnyUri(text) => Cow::Borrowed(text),
            Atomic::Boolean(value) => value.to_string().into(),
            Atomic::Integer(value, _) => value.to_string().into(),
            Atomic::Float(value) => value.to_string().into(),
            Atomic::Double(value) => value.to_string().into(),
            Atomic::QName(name) => name.lexical().into(),
        }
    }

    /// `None` if the type has no effective boolean value.
    #[inline]
    pub fn effective_boolean(&self) -> Option<bool> {
        match self {
            Atomic::Untyped(text) | Atomic::String(text, _) | Atomic::AnyUri(text) => Some(!text.is_empty()),
            Atomic::Boolean(value) => Some(*value),
            Atomic::Integer(value, _) => Some(*value != 0),
            Atomic::Float(value) => Some(*value != 0.0 && !value.is_nan()),
            Atomic::Double(value) => Some(*value != 0.0 && !value.is_nan()),
            Atomic::QName(_) => None,
        }
    }
}

macro_rules! atomic_from {
    ($($source:ty: $value:ident => $atomic:expr,)*) => {$(
        impl From<$source> for Atomic {
            #[inline]
            fn from($value: $source) -> Atomic {
                $atomic
            }
        }
    )*};
}

atomic_from! {
    bool: value => Atomic::Boolean(value),
    i64: value => Atomic::Integer(value, AtomicType::Integer),
    usize: value => Atomic::Integer(value as i64, AtomicType::Integer),
    f32: value => Atomic::Float(value),
    f64: value => Atomic::Double(value),
    Str: value => Atomic::String(value, AtomicType::String),
    &str: value => Atomic::String(value.into(), AtomicType::String),
    String: value => Atomic::String(value.into(), AtomicType::String),
    QName: value => Atomic::QName(Arc::new(value)),
}
