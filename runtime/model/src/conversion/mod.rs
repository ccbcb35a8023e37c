//! The function conversion rules (XPath 3.1 §3.1.5.2).

use crate::values::matching::items_match;
use crate::{
    Atomic, AtomicType, Error, Function, FunctionType, Item, ItemType, Result, Sequence, SequenceBuilder, SequenceType,
    bail, error, with_stack,
};
use std::fmt::Display;
use std::sync::Arc;

pub use crate::values::matching::{item_matches, matches};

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
    value.try_each(|item| converted.push(convert_item(item, to)?))?;
    Ok(converted.finish())
}

#[inline]
fn convert_item(item: &Item, to: &SequenceType) -> Result<Item> {
    match (item, &to.item) {
        (Item::Atomic(value), ItemType::Atomic(wanted)) => Ok(convert_atomic(value.clone(), *wanted)?.into()),
        (Item::Function(_) | Item::Map(_) | Item::Array(_), ItemType::Function(Some(signature))) => {
            coerce(item, signature).ok_or_else(|| mismatch(to, item.describe()))
        }
        _ if item_matches(item, &to.item) => Ok(item.clone()),
        _ => Err(mismatch(to, item.describe())),
    }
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
    let function = match item {
        Item::Function(function) if function.signature() == signature => return Some(item.clone()),
        Item::Function(function) => Some(function),
        // A map or array is a function of one argument, and has no name.
        _ => None,
    };
    if function.map_or(1, Function::arity) != signature.parameters.len() {
        return None;
    }
    let name = function.and_then(Function::name).cloned();
    let inner = item.clone();
    let result_type = signature.result.clone();
    let coerced = Function::native(name, signature.clone(), move |context, arguments| {
        let result = with_stack(|| context.call(&inner, arguments))?;
        convert(result, &result_type)
    });
    Some(coerced.into())
}
