//! From lexical forms to values (Functions 3.1 §19.2).

use super::{Atomic, DateTime, Decimal, Duration, IBig};
use crate::datatypes::{binary, floating};
use crate::lexical::{self, NameError};
use crate::{AtomicType, Error, Namespaces, Result, StaticContext, Str, bail, error};

impl Atomic {
    /// Casts a string. An `xs:QName` can have no prefix but `xml` here; [`Atomic::cast`] takes a scope.
    pub fn parse(text: &str, target: AtomicType) -> Result<Atomic> {
        parse(text, target, None)
    }
}

pub(super) fn parse(text: &str, target: AtomicType, scope: Option<&StaticContext>) -> Result<Atomic> {
    use AtomicType as T;
    let trimmed = || lexical::trim(text);
    let value = match target.primitive() {
        T::Double | T::Numeric => floating::parse_double(text).map(Atomic::Double),
        T::Float => floating::parse(text).map(Atomic::Float),
        T::Decimal if target == T::Decimal => Decimal::parse(trimmed()).map(Atomic::Decimal),
        T::Decimal => parse_integer(trimmed()).and_then(|value| restrict_integer(value, target)),
        T::Untyped | T::AnyAtomic => Some(Atomic::Untyped(text.into())),
        T::String => restrict_string(text, target).map(|text| Atomic::String(text, target)),
        T::AnyUri => Some(Atomic::AnyUri(collapse(text))),
        T::Boolean => match trimmed() {
            "true" | "1" => Some(true.into()),
            "false" | "0" => Some(false.into()),
            _ => None,
        },
        T::Duration => Duration::parse(trimmed(), target).transpose()?.map(|value| Atomic::Duration(value, target)),
        T::HexBinary => binary::decode_hex(trimmed()).map(|bytes| Atomic::Binary(bytes.into(), target)),
        T::Base64Binary => binary::decode_base64(text).map(|bytes| Atomic::Binary(bytes.into(), target)),
        T::QName => {
            let none = Namespaces::NONE;
            let namespaces = scope.map_or(&none, |scope| &scope.namespaces);
            let default = scope.map_or("", |scope| &scope.default_element_namespace);
            match lexical::resolve_qname(trimmed(), namespaces, default) {
                Err(NameError::UnboundPrefix) => bail!("FONS0004", "the prefix of `{}` is not declared", trimmed()),
                name => name.ok().map(Atomic::from),
            }
        }
        T::Notation | T::Error => None,
        _ => DateTime::parse(trimmed(), target).transpose()?.map(|value| Atomic::DateTime(value, target)),
    };
    value.ok_or_else(|| invalid(text, target))
}

#[cold]
pub(super) fn invalid(text: &str, target: AtomicType) -> Error {
    let shown: String = text.chars().take(60).collect();
    error!("FORG0001", "\"{shown}{}\" is not a valid {target}", if shown.len() < text.len() { "…" } else { "" })
}

fn parse_integer(text: &str) -> Option<Atomic> {
    if let Ok(small) = text.parse::<i64>() {
        return Some(small.into());
    }
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    text.parse::<IBig>().ok().map(Atomic::from)
}

/// Labels an integer with a type, if it is in the range of that.
pub(super) fn restrict_integer(value: Atomic, target: AtomicType) -> Option<Atomic> {
    use AtomicType as T;
    let range = match target {
        T::NonPositiveInteger => i128::MIN..=0,
        T::NegativeInteger => i128::MIN..=-1,
        T::NonNegativeInteger => 0..=i128::MAX,
        T::PositiveInteger => 1..=i128::MAX,
        T::Long => i64::MIN.into()..=i64::MAX.into(),
        T::Int => i32::MIN.into()..=i32::MAX.into(),
        T::Short => i16::MIN.into()..=i16::MAX.into(),
        T::Byte => i8::MIN.into()..=i8::MAX.into(),
        T::UnsignedLong => 0..=u64::MAX.into(),
        T::UnsignedInt => 0..=u32::MAX.into(),
        T::UnsignedShort => 0..=u16::MAX.into(),
        T::UnsignedByte => 0..=u8::MAX.into(),
        _ => i128::MIN..=i128::MAX,
    };
    match value {
        Atomic::Integer(small, _) => range.contains(&small.into()).then_some(Atomic::Integer(small, target)),
        Atomic::BigInteger(big, _) => {
            let capped = i128::try_from(&*big).unwrap_or(if *big < IBig::ZERO { i128::MIN } else { i128::MAX });
            range.contains(&capped).then_some(Atomic::BigInteger(big, target))
        }
        _ => None,
    }
}

fn collapse(text: &str) -> Str {
    let mut collapsed = Str::new();
    for token in lexical::tokens(text) {
        if !collapsed.is_empty() {
            collapsed.push(' ');
        }
        collapsed.push_str(token);
    }
    collapsed
}

fn restrict_string(text: &str, target: AtomicType) -> Option<Str> {
    let token = lexical::trim(text);
    let is_nmtoken = || !token.is_empty() && token.chars().all(|c| c == ':' || lexical::is_name_char(c));
    let is_valid = match target {
        AtomicType::String => return Some(text.into()),
        AtomicType::NormalizedString => return Some(text.replace(lexical::is_space, " ").into()),
        AtomicType::Token => return Some(collapse(text)),
        AtomicType::Language => token.split('-').enumerate().all(|(index, part)| {
            (1..=8).contains(&part.len())
                && part.bytes().all(|byte| byte.is_ascii_alphabetic() || index > 0 && byte.is_ascii_digit())
        }),
        AtomicType::NmToken => is_nmtoken(),
        AtomicType::Name => is_nmtoken() && token.starts_with(|c| c == ':' || lexical::is_name_start(c)),
        _ => lexical::is_ncname(token),
    };
    is_valid.then(|| token.into())
}
