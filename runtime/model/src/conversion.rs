//! Sequence type matching and the function conversion rules (XPath 3.1 §2.5.5, §3.1.5.2).

use crate::{
    Atomic, AtomicType, Cardinality, Error, Function, FunctionType, Item, ItemType, Result, Sequence, SequenceBuilder,
    SequenceType, bail, error, with_stack,
};
use std::fmt::Display;
use std::sync::Arc;

#[inline]
pub fn item_matches(item: &Item, wanted: &ItemType) -> bool {
    match (item, wanted) {
        (_, ItemType::Item) => true,
        (Item::Atomic(value), ItemType::Atomic(wanted)) => value.atomic_type().is_subtype_of(*wanted),
        (Item::Node(node), ItemType::Node(test)) => node.matches(test),
        (Item::Atomic(_) | Item::Node(_), _) => false,
        _ => function_matches(item, wanted),
    }
}

fn function_matches(item: &Item, wanted: &ItemType) -> bool {
    let takes = |signature: &FunctionType, key: AtomicType| match signature.parameters.as_slice() {
        [parameter] => parameter.is_subtype_of(&SequenceType::atomic(key, Cardinality::ONE)),
        _ => false,
    };
    with_stack(|| match (item, wanted) {
        (_, ItemType::Function(None))
        | (Item::Map(_), ItemType::Map(None))
        | (Item::Array(_), ItemType::Array(None)) => true,
        (Item::Function(function), ItemType::Function(Some(signature))) => {
            function.signature().is_subtype_of(signature)
        }
        (Item::Map(map), ItemType::Map(Some(entry))) => {
            entry.0 == AtomicType::AnyAtomic && entry.1.is_any() || map.entries_match(entry)
        }
        (Item::Map(map), ItemType::Tuple(fields)) => fields
            .iter()
            .all(|(name, wanted)| matches(map.get(&name.clone().into()).unwrap_or(&Sequence::EMPTY), wanted)),
        (Item::Map(map), ItemType::Function(Some(signature))) => {
            takes(signature, AtomicType::AnyAtomic)
                && signature.result.cardinality.allows_empty()
                && map.iter().all(|(_, value)| matches(value, &signature.result))
        }
        (Item::Array(array), ItemType::Array(Some(wanted))) => wanted.is_any() || array.members_match(wanted),
        (Item::Array(array), ItemType::Function(Some(signature))) => {
            takes(signature, AtomicType::Integer) && array.iter().all(|member| matches(member, &signature.result))
        }
        _ => false,
    })
}

#[inline]
pub fn matches(value: &Sequence, wanted: &SequenceType) -> bool {
    wanted.cardinality.allows(value.len()) && items_match(value, &wanted.item)
}

#[inline]
fn items_match(value: &Sequence, wanted: &ItemType) -> bool {
    matches!(wanted, ItemType::Item) || value.items_match(wanted)
}

#[cold]
fn mismatch(wanted: &dyn Display, found: String) -> Error {
    error!("XPTY0004", "expected {wanted}, but found {found}")
}

/// Applies atomization, the casting of untyped values, promotion and function coercion.
#[inline]
pub fn convert(value: Sequence, to: &SequenceType) -> Result<Sequence> {
    if !matches!(to.item, ItemType::Function(Some(_))) && matches(&value, to) { Ok(value) } else { adapt(value, to) }
}

fn adapt(value: Sequence, to: &SequenceType) -> Result<Sequence> {
    let is_atomic = matches!(to.item, ItemType::Atomic(_));
    let value = if is_atomic { value.atomized()? } else { value };
    if !to.cardinality.allows(value.len()) {
        return Err(mismatch(to, value.describe()));
    }
    if is_atomic && items_match(&value, &to.item) {
        return Ok(value);
    }
    let mut converted = SequenceBuilder::default();
    value.try_each(|item| {
        converted.push(match (item, &to.item) {
            (Item::Atomic(value), ItemType::Atomic(wanted)) => convert_atomic(value.clone(), *wanted)?.into(),
            (Item::Function(_) | Item::Map(_) | Item::Array(_), ItemType::Function(Some(signature))) => {
                coerce(item, signature).ok_or_else(|| mismatch(to, item.describe()))?
            }
            _ if item_matches(item, &to.item) => item.clone(),
            _ => return Err(mismatch(to, item.describe())),
        })
    })?;
    Ok(converted.finish())
}

/// As [`convert`], for one atomic value.
#[inline]
pub fn convert_atomic(value: Atomic, to: AtomicType) -> Result<Atomic> {
    match (value, to) {
        (value, _) if value.atomic_type().is_subtype_of(to) => Ok(value),
        (Atomic::Untyped(text) | Atomic::AnyUri(text), AtomicType::String) => Ok(text.into()),
        (Atomic::Untyped(_), AtomicType::QName | AtomicType::Notation) => {
            bail!("XPTY0117", "an untyped value cannot be converted to {to}, which depends on namespaces")
        }
        (Atomic::Untyped(text), _) => Atomic::parse(&text, to),
        (value, AtomicType::Double) if let Some(double) = value.to_double() => Ok(double.into()),
        (value, AtomicType::Float) if value.atomic_type().is_subtype_of(AtomicType::Decimal) => value.cast(to, None),
        (value, _) => Err(mismatch(&to, Item::Atomic(value).describe())),
    }
}

/// Function coercion (XPath 3.1 §3.1.5.3); `None` if the arity is wrong.
fn coerce(item: &Item, signature: &Arc<FunctionType>) -> Option<Item> {
    let (name, arity) = match item {
        Item::Function(function) if function.signature() == signature => return Some(item.clone()),
        Item::Function(function) => (function.name().cloned(), function.arity()),
        _ => (None, 1),
    };
    (arity == signature.parameters.len()).then(|| {
        let (inner, result) = (item.clone(), signature.result.clone());
        Item::Function(Function::native(name, signature.clone(), move |context, arguments| {
            convert(with_stack(|| context.call(&inner, arguments))?, &result)
        }))
    })
}
