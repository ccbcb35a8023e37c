//! The static types that the analysis uses (XSLT 3.0 §19.1).

use xslc_model::{AtomicType, Axis, Cardinality, FunctionType, ItemType, KindSet, NameTest, NodeKind, SequenceType};

/// A set of fundamental item types. No rule tells one number from another, or one other atomic type from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct UType(u16);

impl UType {
    pub const NONE: UType = UType(0);
    pub const DOCUMENT: UType = UType::nodes(KindSet::of(NodeKind::Document));
    pub const ELEMENT: UType = UType::nodes(KindSet::of(NodeKind::Element));
    pub const PARENTS: UType = UType::nodes(KindSet::PARENTS);
    pub const NUMBER: UType = UType(1 << 7);
    pub const NON_NUMERIC: UType = UType(1 << 8);
    pub const FUNCTION: UType = UType(1 << 9);
    pub const ATOMIC: UType = UType::NUMBER.or(UType::NON_NUMERIC);
    pub const ANY: UType = UType(0x3ff);

    pub const fn nodes(kinds: KindSet) -> UType {
        UType(kinds.0 as u16)
    }

    pub fn atomic(atomic: AtomicType) -> UType {
        match atomic {
            AtomicType::Error => UType::NONE,
            AtomicType::AnyAtomic => UType::ATOMIC,
            _ if atomic.is_numeric() => UType::NUMBER,
            _ => UType::NON_NUMERIC,
        }
    }

    pub const fn or(self, other: UType) -> UType {
        UType(self.0 | other.0)
    }

    pub const fn and(self, other: UType) -> UType {
        UType(self.0 & other.0)
    }

    pub fn overlaps(self, other: UType) -> bool {
        self.and(other) != UType::NONE
    }

    pub fn is_subtype_of(self, other: UType) -> bool {
        self.and(other) == self
    }

    /// The kinds of node that an axis can reach from here (§19.1.1).
    pub fn along(self, axis: Axis) -> UType {
        let origin = self.and(UType::nodes(KindSet::ALL));
        let when = |condition: bool, kinds: KindSet| if condition { UType::nodes(kinds) } else { UType::NONE };
        let has_parent = !origin.is_subtype_of(UType::DOCUMENT);
        match axis {
            Axis::Itself => origin,
            Axis::Attribute | Axis::Namespace => {
                when(origin.overlaps(UType::ELEMENT), KindSet::of(axis.principal_kind()))
            }
            Axis::Child | Axis::Descendant => when(origin.overlaps(UType::PARENTS), KindSet::CHILDREN),
            Axis::Parent | Axis::Ancestor => when(has_parent, KindSet::PARENTS),
            Axis::AncestorOrSelf => origin.or(origin.along(Axis::Ancestor)),
            Axis::DescendantOrSelf => origin.or(origin.along(Axis::Descendant)),
            Axis::FollowingSibling | Axis::PrecedingSibling | Axis::Following | Axis::Preceding => {
                when(has_parent, KindSet::CHILDREN)
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct StaticType {
    pub items: UType,
    /// Ancillary information: the signature of a function, or the name of a node for messages.
    pub detail: ItemType,
}

impl From<UType> for StaticType {
    fn from(items: UType) -> StaticType {
        StaticType { items, detail: ItemType::Item }
    }
}

impl From<&ItemType> for StaticType {
    fn from(item: &ItemType) -> StaticType {
        let items = match item {
            ItemType::Item => UType::ANY,
            ItemType::Atomic(atomic) => UType::atomic(*atomic),
            ItemType::Node(test) => UType::nodes(test.kinds),
            _ => UType::FUNCTION,
        };
        StaticType { items, detail: item.clone() }
    }
}

impl From<&SequenceType> for StaticType {
    fn from(declared: &SequenceType) -> StaticType {
        if declared.cardinality == Cardinality::EMPTY { UType::NONE.into() } else { (&declared.item).into() }
    }
}

impl StaticType {
    pub fn signature(&self) -> Option<FunctionType> {
        self.detail.signature()
    }

    /// What to call a node of this type in a message.
    pub fn describe(&self) -> String {
        match &self.detail {
            _ if self.items == UType::DOCUMENT => "the document".into(),
            ItemType::Node(test) if matches!(test.name, NameTest::Name(_)) => format!("`{}`", test.name),
            _ => "the context node".into(),
        }
    }
}
