//! Sequence type matching (XPath 3.1 §2.5.5).

use crate::{AtomicType, Cardinality, FunctionType, Item, ItemType, Sequence, SequenceType, with_stack};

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
            let (key_type, value_type) = &**entry;
            *key_type == AtomicType::AnyAtomic && value_type.is_any() || map.entries_match(entry)
        }
        (Item::Map(map), ItemType::Tuple(fields)) => fields.iter().all(|(name, wanted)| {
            let value = map.get(&name.clone().into());
            matches(value.unwrap_or(&Sequence::EMPTY), wanted)
        }),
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
pub fn items_match(value: &Sequence, wanted: &ItemType) -> bool {
    matches!(wanted, ItemType::Item) || value.items_match(wanted)
}
