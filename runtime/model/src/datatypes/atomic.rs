//! An atomic value of any type (XDM 3.1 §2.7.5).

use super::floating::{self, number};
use super::{DateTime, Decimal, Duration, IBig, binary};

use crate::{AtomicType, QName, Str};
use std::borrow::Cow;
use std::fmt::{self, Write};
use std::sync::Arc;

/// An atomic value. Where a variant carries a type, that is the value's own, possibly derived, type.
#[derive(Clone, Debug)]
pub enum Atomic {
    Untyped(Str),
    String(Str, AtomicType),
    AnyUri(Str),
    Boolean(bool),
    Integer(i64, AtomicType),
    /// Always outside the range of `i64`.
    BigInteger(Arc<IBig>, AtomicType),
    Decimal(Decimal),
    Float(f32),
    Double(f64),
    QName(Arc<QName>),
    /// Any of the date and time types.
    DateTime(DateTime, AtomicType),
    Duration(Duration, AtomicType),
    Binary(Arc<[u8]>, AtomicType),
}

impl Atomic {
    #[inline]
    pub fn atomic_type(&self) -> AtomicType {
        match self {
            Atomic::String(_, own)
            | Atomic::Integer(_, own)
            | Atomic::BigInteger(_, own)
            | Atomic::DateTime(_, own)
            | Atomic::Duration(_, own)
            | Atomic::Binary(_, own) => *own,
            Atomic::Untyped(_) => AtomicType::Untyped,
            Atomic::AnyUri(_) => AtomicType::AnyUri,
            Atomic::Boolean(_) => AtomicType::Boolean,
            Atomic::Decimal(_) => AtomicType::Decimal,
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
    #[inline]
    pub fn lexical(&self) -> Cow<'_, str> {
        match self {
            Atomic::Untyped(text) | Atomic::String(text, _) | Atomic::AnyUri(text) => Cow::Borrowed(text),
            Atomic::Boolean(value) => Cow::Borrowed(if *value { "true" } else { "false" }),
            Atomic::QName(name) => Cow::Borrowed(name.lexical()),
            _ => {
                let mut text = String::new();
                self.append_to(&mut text);
                Cow::Owned(text)
            }
        }
    }

    /// As [`Atomic::lexical`], but it shares the text of a string, and a short number needs no allocation.
    #[inline]
    pub fn to_str(&self) -> Str {
        if let Some(text) = self.as_str() {
            return text.clone();
        }
        let mut text = Str::new();
        self.write(&mut text).ok();
        text
    }

    /// Appends the value cast to a string.
    #[inline]
    pub fn append_to(&self, out: &mut String) {
        self.write(out).ok();
    }

    fn write(&self, out: &mut impl Write) -> fmt::Result {
        match self {
            Atomic::Untyped(text) | Atomic::String(text, _) | Atomic::AnyUri(text) => out.write_str(text),
            Atomic::Boolean(value) => out.write_str(if *value { "true" } else { "false" }),
            Atomic::Integer(value, _) => out.write_str(itoa::Buffer::new().format(*value)),
            Atomic::BigInteger(value, _) => write!(out, "{value}"),
            Atomic::Decimal(value) => value.write(out),
            Atomic::Float(value) => floating::write_float(*value, out),
            Atomic::Double(value) => floating::write_double(*value, out),
            Atomic::QName(name) => out.write_str(name.lexical()),
            Atomic::DateTime(value, own) => value.write(*own, out),
            Atomic::Duration(value, own) => value.write(*own, out),
            Atomic::Binary(bytes, AtomicType::HexBinary) => binary::write_hex(bytes, out),
            Atomic::Binary(bytes, _) => binary::write_base64(bytes, out),
        }
    }

    /// `None` if the type has no effective boolean value.
    #[inline]
    pub fn effective_boolean(&self) -> Option<bool> {
        match self {
            Atomic::Untyped(text) | Atomic::String(text, _) | Atomic::AnyUri(text) => Some(!text.is_empty()),
            Atomic::Boolean(value) => Some(*value),
            Atomic::Integer(value, _) => Some(*value != 0),
            Atomic::BigInteger(..) => Some(true),
            Atomic::Decimal(value) => Some(!value.is_zero()),
            Atomic::Float(value) => Some(*value != 0.0 && !value.is_nan()),
            Atomic::Double(value) => Some(*value != 0.0 && !value.is_nan()),
            Atomic::QName(_) | Atomic::DateTime(..) | Atomic::Duration(..) | Atomic::Binary(..) => None,
        }
    }

    #[inline]
    pub fn is_numeric(&self) -> bool {
        self.is_integer() || matches!(self, Atomic::Decimal(_) | Atomic::Float(_) | Atomic::Double(_))
    }

    /// Whether this is an `xs:integer`, of any size.
    #[inline]
    pub fn is_integer(&self) -> bool {
        matches!(self, Atomic::Integer(..) | Atomic::BigInteger(..))
    }

    #[inline]
    pub fn is_nan(&self) -> bool {
        match self {
            Atomic::Float(value) => value.is_nan(),
            Atomic::Double(value) => value.is_nan(),
            _ => false,
        }
    }

    /// The nearest double to a number.
    #[inline]
    pub fn to_double(&self) -> Option<f64> {
        match self {
            Atomic::Double(value) => Some(*value),
            Atomic::Integer(value, _) => Some(*value as f64),
            Atomic::Float(value) => Some(f64::from(*value)),
            Atomic::Decimal(value) => Some(value.to_double()),
            Atomic::BigInteger(value, _) => Some(value.to_f64().value()),
            _ => None,
        }
    }

    /// The nearest float to a number.
    pub fn to_float(&self) -> Option<f32> {
        match self {
            Atomic::Float(value) => Some(*value),
            Atomic::Double(value) => Some(*value as f32),
            Atomic::Integer(value, _) => Some(*value as f32),
            _ => self.to_decimal().map(|value| value.to_float()),
        }
    }

    /// The exact value of a finite number.
    pub fn to_decimal(&self) -> Option<Decimal> {
        match self {
            Atomic::Integer(value, _) => Some(Decimal::from(*value)),
            Atomic::Decimal(value) => Some(value.clone()),
            Atomic::BigInteger(value, _) => Some(Decimal::new(IBig::clone(value), 0)),
            _ => Decimal::exactly(self.to_double()?),
        }
    }

    /// The value of a number that is whole and fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self {
            Atomic::Integer(value, _) => Some(*value),
            Atomic::Decimal(value) => value.to_i64(),
            Atomic::Double(value) => floating::whole(*value),
            Atomic::Float(value) => floating::whole(f64::from(*value)),
            _ => None,
        }
    }

    /// The result of `fn:number`.
    #[inline]
    pub fn number(&self) -> f64 {
        match self {
            Atomic::Untyped(text) | Atomic::String(text, _) => number(text),
            Atomic::Boolean(value) => f64::from(u8::from(*value)),
            _ => self.to_double().unwrap_or(f64::NAN),
        }
    }

    /// A short phrase for messages.
    pub(crate) fn describe(&self) -> String {
        let text = self.lexical();
        let shown: String = text.chars().take(40).collect();
        let ellipsis = if shown.len() < text.len() { "…" } else { "" };
        format!("the {} \"{shown}{ellipsis}\"", self.atomic_type())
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
    IBig: value => match i64::try_from(&value) {
        Ok(small) => small.into(),
        Err(_) => Atomic::BigInteger(Arc::new(value), AtomicType::Integer),
    },
    Decimal: value => Atomic::Decimal(value),
    f32: value => Atomic::Float(value),
    f64: value => Atomic::Double(value),
    Str: value => Atomic::String(value, AtomicType::String),
    &str: value => Atomic::String(value.into(), AtomicType::String),
    String: value => Atomic::String(value.into(), AtomicType::String),
    QName: value => Atomic::QName(Arc::new(value)),
}
