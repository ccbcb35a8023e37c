//! Sequence types and the subtype relation (XPath 3.1 §2.5).

use crate::{AtomicType, NodeTest, Str};
use serde::{Deserialize, Deserializer, Serialize};
use std::cell::Cell;
use std::fmt;
use std::sync::Arc;

/// How deeply sequence types may nest. All that handles a type recurses, so this bounds its stack.
pub const MAX_TYPE_DEPTH: usize = 64;

fn nested_item_type<'de, D: Deserializer<'de>>(deserializer: D) -> Result<ItemType, D::Error> {
    thread_local!(static DEPTH: Cell<usize> = const { Cell::new(0) });
    let outer = DEPTH.get();
    if outer == MAX_TYPE_DEPTH {
        return Err(serde::de::Error::custom("a type nests too deeply"));
    }
    DEPTH.set(outer + 1);
    let item = ItemType::deserialize(deserializer);
    DEPTH.set(outer);
    item
}

/// The lengths that a sequence may have: a bit each for zero, one and more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Cardinality(u8);

impl Cardinality {
    /// Of an expression that never returns.
    pub const NEVER: Cardinality = Cardinality(0);
    pub const EMPTY: Cardinality = Cardinality(1);
    pub const ONE: Cardinality = Cardinality(2);
    pub const OPTIONAL: Cardinality = Cardinality(3);
    pub const MANY: Cardinality = Cardinality(4);
    pub const ONE_OR_MORE: Cardinality = Cardinality(6);
    pub const ANY: Cardinality = Cardinality(7);

    #[inline]
    pub const fn of_length(length: usize) -> Cardinality {
        Cardinality(if length < 2 { 1 << length } else { 4 })
    }

    #[inline]
    pub const fn allows(self, length: usize) -> bool {
        self.0 & Self::of_length(length).0 != 0
    }

    pub const fn allows_empty(self) -> bool {
        self.allows(0)
    }

    pub const fn allows_many(self) -> bool {
        self.allows(2)
    }

    pub const fn is_subset_of(self, other: Cardinality) -> bool {
        self.0 & !other.0 == 0
    }

    pub const fn or(self, other: Cardinality) -> Cardinality {
        Cardinality(self.0 | other.0)
    }

    pub const fn and(self, other: Cardinality) -> Cardinality {
        Cardinality(self.0 & other.0)
    }

    /// Of the two sequences joined.
    pub fn plus(self, other: Cardinality) -> Cardinality {
        self.combine(other, |a, b| a + b)
    }

    /// Of one `other` sequence for each item of this.
    pub fn times(self, other: Cardinality) -> Cardinality {
        let uniform = self.combine(other, |a, b| a * b);
        let mixed = self.allows_many() && other.allows_empty() && other.allows(1);
        let kept_empty = self.and(Self::EMPTY);
        uniform.or(kept_empty).or(if mixed { Self::ONE } else { Self::NEVER })
    }

    fn combine(self, other: Cardinality, length: fn(usize, usize) -> usize) -> Cardinality {
        let lengths = |cardinality: Cardinality| (0..3).filter(move |n| cardinality.allows(*n));
        let all = lengths(self).flat_map(|a| lengths(other).map(move |b| Self::of_length(length(a, b))));
        all.fold(Self::NEVER, Self::or)
    }

    pub fn indicator(self) -> &'static str {
        match (self.allows_empty(), self.allows_many()) {
            (false, false) => "",
            (true, false) => "?",
            (false, true) => "+",
            (true, true) => "*",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FunctionType {
    pub parameters: Vec<SequenceType>,
    pub result: SequenceType,
}

impl FunctionType {
    pub fn is_subtype_of(&self, other: &FunctionType) -> bool {
        self.parameters.len() == other.parameters.len()
            && self.result.is_subtype_of(&other.result)
            && self.parameters.iter().zip(&other.parameters).all(|(ours, theirs)| theirs.is_subtype_of(ours))
    }
}

/// An item type. `None` in a function, map or array test stands for `*`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum ItemType {
    Item,
    Atomic(AtomicType),
    Node(Arc<NodeTest>),
    Function(Option<Arc<FunctionType>>),
    Map(Option<Arc<(AtomicType, SequenceType)>>),
    Array(Option<Arc<SequenceType>>),
    /// An extension: a map whose entries with these keys have these types. A missing entry counts as empty.
    Tuple(Arc<Vec<(Str, SequenceType)>>),
}

impl ItemType {
    pub fn node(test: NodeTest) -> ItemType {
        ItemType::Node(Arc::new(test))
    }

    pub fn is_subtype_of(&self, other: &ItemType) -> bool {
        use ItemType::*;
        match (self, other) {
            (_, Item) | (Atomic(AtomicType::Error), _) => true,
            (Atomic(ours), Atomic(theirs)) => ours.is_subtype_of(*theirs),
            (Tuple(ours), Tuple(theirs)) => theirs.iter().all(|(name, wanted)| {
                wanted.is_any() || ours.iter().any(|(own, ty)| own == name && ty.is_subtype_of(wanted))
            }),
            (Tuple(_), _) => Map(None).is_subtype_of(other),
            (Node(ours), Node(theirs)) => ours.is_subset_of(theirs),
            (Function(_) | Map(_) | Array(_), Function(None)) | (Map(_), Map(None)) | (Array(_), Array(None)) => true,
            (Function(Some(ours)), Function(Some(theirs))) => ours.is_subtype_of(theirs),
            (Map(ours), Map(Some(theirs))) => {
                let (key, value) = ours.as_deref().cloned().unwrap_or((AtomicType::AnyAtomic, SequenceType::ANY));
                let (their_key, their_value) = &**theirs;
                key.is_subtype_of(*their_key) && value.is_subtype_of(their_value)
            }
            (Array(ours), Array(Some(theirs))) => ours.as_deref().unwrap_or(&SequenceType::ANY).is_subtype_of(theirs),
            (Map(_) | Array(_), Function(Some(theirs))) => {
                self.signature().is_some_and(|ours| ours.is_subtype_of(theirs))
            }
            _ => false,
        }
    }

    /// The signature that every item of this type has when it is called, if that is known.
    pub fn signature(&self) -> Option<FunctionType> {
        let lookup =
            |key, result| Some(FunctionType { parameters: vec![SequenceType::atomic(key, Cardinality::ONE)], result });
        match self {
            ItemType::Function(signature) => signature.as_deref().cloned(),
            ItemType::Map(entry) => {
                let value = entry.as_deref().map_or(SequenceType::ANY, |(_, value)| value.clone());
                lookup(AtomicType::AnyAtomic, SequenceType::new(value.item, value.cardinality.or(Cardinality::EMPTY)))
            }
            ItemType::Array(member) => {
                lookup(AtomicType::Integer, member.as_deref().cloned().unwrap_or(SequenceType::ANY))
            }
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SequenceType {
    #[serde(deserialize_with = "nested_item_type")]
    pub item: ItemType,
    pub cardinality: Cardinality,
}

impl SequenceType {
    /// `item()*`
    pub const ANY: SequenceType = SequenceType::new(ItemType::Item, Cardinality::ANY);
    /// `empty-sequence()`
    pub const EMPTY: SequenceType = SequenceType::new(ItemType::Item, Cardinality::EMPTY);

    /// How many sequence types lie within one another here, this one included.
    pub fn depth(&self) -> usize {
        1 + match &self.item {
            ItemType::Function(Some(it)) => it.parameters.iter().map(Self::depth).fold(it.result.depth(), usize::max),
            ItemType::Map(Some(entry)) => entry.1.depth(),
            ItemType::Array(Some(member)) => member.depth(),
            ItemType::Tuple(fields) => fields.iter().map(|(_, field)| field.depth()).fold(0, usize::max),
            _ => 0,
        }
    }

    pub const fn new(item: ItemType, cardinality: Cardinality) -> SequenceType {
        SequenceType { item, cardinality }
    }

    pub const fn atomic(atomic_type: AtomicType, cardinality: Cardinality) -> SequenceType {
        SequenceType::new(ItemType::Atomic(atomic_type), cardinality)
    }

    pub fn is_any(&self) -> bool {
        self.item == ItemType::Item && self.cardinality == Cardinality::ANY
    }

    pub fn is_subtype_of(&self, other: &SequenceType) -> bool {
        // No item is an `xs:error`, so such a type has at most the empty sequence.
        let void = self.item == ItemType::Atomic(AtomicType::Error);
        let cardinality = if void { self.cardinality.and(Cardinality::EMPTY) } else { self.cardinality };
        cardinality.is_subset_of(other.cardinality)
            && (cardinality.is_subset_of(Cardinality::EMPTY) || self.item.is_subtype_of(&other.item))
    }
}

impl fmt::Display for ItemType {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            ItemType::Item => f.write_str("item()"),
            ItemType::Atomic(atomic_type) => write!(f, "{atomic_type}"),
            ItemType::Node(test) => write!(f, "{test}"),
            ItemType::Function(None) => f.write_str("function(*)"),
            ItemType::Function(Some(signature)) => {
                let parameters: Vec<String> = signature.parameters.iter().map(ToString::to_string).collect();
                write!(f, "(function({}) as {})", parameters.join(", "), signature.result)
            }
            ItemType::Map(None) => f.write_str("map(*)"),
            ItemType::Map(Some(entry)) => write!(f, "map({}, {})", entry.0, entry.1),
            ItemType::Tuple(fields) => {
                let fields: Vec<String> = fields.iter().map(|(name, ty)| format!("{name}: {ty}")).collect();
                write!(f, "tuple({})", fields.join(", "))
            }
            ItemType::Array(None) => f.write_str("array(*)"),
            ItemType::Array(Some(member)) => write!(f, "array({member})"),
        }
    }
}

impl fmt::Display for SequenceType {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.cardinality {
            Cardinality::EMPTY => f.write_str("empty-sequence()"),
            cardinality => write!(f, "{}{}", self.item, cardinality.indicator()),
        }
    }
}
