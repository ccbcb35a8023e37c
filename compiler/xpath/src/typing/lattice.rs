//! Unions, intersections and atomization of static types (XPath 3.1 §2.5.6).

use std::sync::Arc;
use xslc_model::{AtomicType, Cardinality, ItemType, KindSet, NameTest, NodeKind, NodeTest, SequenceType};

/// The item type of an expression that gives no item.
pub const VOID: ItemType = ItemType::Atomic(AtomicType::Error);

pub fn kinds(kinds: KindSet) -> ItemType {
    ItemType::node(NodeTest::of_kinds(kinds))
}

/// The kinds of node that an item of this type may be.
pub fn possible_kinds(item: &ItemType) -> KindSet {
    match item {
        ItemType::Node(test) => test.kinds,
        ItemType::Item => KindSet::ALL,
        _ => KindSet::NONE,
    }
}

/// The item type, or [`VOID`] if there are no items.
pub fn items_of(ty: &SequenceType) -> &ItemType {
    if ty.cardinality.is_subset_of(Cardinality::EMPTY) { &VOID } else { &ty.item }
}

/// A type that has both.
pub fn common_item(a: &ItemType, b: &ItemType) -> ItemType {
    use ItemType::*;
    match (a, b) {
        _ if b.is_subtype_of(a) => a.clone(),
        _ if a.is_subtype_of(b) => b.clone(),
        (Atomic(a), Atomic(b)) => {
            let shared = std::iter::successors(Some(*a), |it| Some(it.base())).find(|it| b.is_subtype_of(*it));
            let numeric = a.is_numeric() && b.is_numeric() && shared == Some(AtomicType::AnyAtomic);
            Atomic(if numeric { AtomicType::Numeric } else { shared.unwrap_or(AtomicType::AnyAtomic) })
        }
        (Node(a), Node(b)) => kinds(a.kinds.or(b.kinds)),
        (Map(_) | Tuple(_), Map(_) | Tuple(_)) => Map(None),
        (Array(_), Array(_)) => Array(None),
        (Map(_) | Tuple(_) | Array(_) | Function(_), Map(_) | Tuple(_) | Array(_) | Function(_)) => Function(None),
        _ => Item,
    }
}

/// The type of one of several alternatives.
pub fn either<'a>(types: impl Iterator<Item = &'a SequenceType>) -> SequenceType {
    types.fold(SequenceType::new(VOID, Cardinality::NEVER), |all, ty| {
        SequenceType::new(common_item(&all.item, items_of(ty)), all.cardinality.or(ty.cardinality))
    })
}

/// The type of several sequences joined.
pub fn joined<'a>(types: impl Iterator<Item = &'a SequenceType>) -> SequenceType {
    types.fold(SequenceType::new(VOID, Cardinality::EMPTY), |all, ty| {
        SequenceType::new(common_item(&all.item, items_of(ty)), all.cardinality.plus(ty.cardinality))
    })
}

/// The cardinality of any part of a sequence.
pub fn filtered(cardinality: Cardinality) -> Cardinality {
    cardinality.times(Cardinality::OPTIONAL).or(Cardinality::EMPTY)
}

/// Whether some item may have both types.
pub fn overlap(a: &ItemType, b: &ItemType) -> bool {
    use ItemType::*;
    match (a, b) {
        (Item, _) | (_, Item) => true,
        (Atomic(a), Atomic(b)) => {
            let in_range = |it: &AtomicType| it.is_subtype_of(AtomicType::Integer);
            a.is_subtype_of(*b) || b.is_subtype_of(*a) || (in_range(a) && in_range(b))
        }
        (Node(a), Node(b)) => !a.kinds.and(b.kinds).is_empty() && a.name.overlaps(&b.name),
        (Atomic(_) | Node(_), _) | (_, Atomic(_) | Node(_)) => *a == VOID || *b == VOID,
        (Map(_) | Tuple(_), Array(_)) | (Array(_), Map(_) | Tuple(_)) => false,
        _ => true,
    }
}

/// The type of the nodes among items of this type that pass a test.
pub fn narrowed(item: &ItemType, test: &Arc<NodeTest>, reachable: KindSet) -> ItemType {
    match item {
        ItemType::Node(own) if own.is_subset_of(test) => item.clone(),
        _ if test.kinds.is_subset_of(reachable) => ItemType::Node(test.clone()),
        _ if test.name == NameTest::Any => kinds(test.kinds.and(reachable)),
        _ => ItemType::Node(test.clone()),
    }
}

/// The type after atomization.
pub fn atomized(ty: &SequenceType) -> SequenceType {
    let strings = [NodeKind::Comment, NodeKind::ProcessingInstruction, NodeKind::Namespace];
    match items_of(ty) {
        ItemType::Atomic(atomic) => SequenceType::atomic(*atomic, ty.cardinality),
        ItemType::Node(test) if test.kinds.iter().all(|kind| !strings.contains(&kind)) => {
            SequenceType::atomic(AtomicType::Untyped, ty.cardinality)
        }
        ItemType::Node(_) => SequenceType::atomic(AtomicType::AnyAtomic, ty.cardinality),
        _ => SequenceType::atomic(AtomicType::AnyAtomic, Cardinality::ANY),
    }
}
