//! Node kinds, axes and node tests.

use crate::{QName, Str, ns};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum NodeKind {
    Document,
    Element,
    Attribute,
    Text,
    Comment,
    ProcessingInstruction,
    Namespace,
}

impl NodeKind {
    pub const ALL: [NodeKind; 7] = {
        use NodeKind::*;
        [Document, Element, Attribute, Text, Comment, ProcessingInstruction, Namespace]
    };

    /// The keyword of the kind test.
    pub fn keyword(self) -> &'static str {
        ["document-node", "element", "attribute", "text", "comment", "processing-instruction", "namespace-node"]
            [self as usize]
    }
}

/// A set of node kinds, one bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct KindSet(pub u8);

impl KindSet {
    pub const NONE: KindSet = KindSet(0);
    pub const ALL: KindSet = KindSet(0x7f);
    /// The kinds that can have children.
    pub const PARENTS: KindSet = KindSet(0b11);
    /// The kinds that can be children.
    pub const CHILDREN: KindSet = KindSet(0b11_1010);

    pub const fn of(kind: NodeKind) -> KindSet {
        KindSet(1 << kind as u8)
    }

    #[inline]
    pub const fn contains(self, kind: NodeKind) -> bool {
        self.0 & (1 << kind as u8) != 0
    }

    pub const fn and(self, other: KindSet) -> KindSet {
        KindSet(self.0 & other.0)
    }

    pub const fn or(self, other: KindSet) -> KindSet {
        KindSet(self.0 | other.0)
    }

    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub const fn is_subset_of(self, other: KindSet) -> bool {
        self.0 & !other.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = NodeKind> {
        NodeKind::ALL.into_iter().filter(move |kind| self.contains(*kind))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Axis {
    Child,
    Descendant,
    Attribute,
    Itself,
    DescendantOrSelf,
    FollowingSibling,
    Following,
    Namespace,
    Parent,
    Ancestor,
    PrecedingSibling,
    Preceding,
    AncestorOrSelf,
}

impl Axis {
    const NAMES: [(Axis, &str); 13] = [
        (Axis::Child, "child"),
        (Axis::Descendant, "descendant"),
        (Axis::Attribute, "attribute"),
        (Axis::Itself, "self"),
        (Axis::DescendantOrSelf, "descendant-or-self"),
        (Axis::FollowingSibling, "following-sibling"),
        (Axis::Following, "following"),
        (Axis::Namespace, "namespace"),
        (Axis::Parent, "parent"),
        (Axis::Ancestor, "ancestor"),
        (Axis::PrecedingSibling, "preceding-sibling"),
        (Axis::Preceding, "preceding"),
        (Axis::AncestorOrSelf, "ancestor-or-self"),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    pub fn from_name(name: &str) -> Option<Axis> {
        Self::NAMES.iter().find(|(_, known)| *known == name).map(|(axis, _)| *axis)
    }

    pub fn is_reverse(self) -> bool {
        self as u8 >= Axis::Parent as u8
    }

    pub fn principal_kind(self) -> NodeKind {
        match self {
            Axis::Attribute => NodeKind::Attribute,
            Axis::Namespace => NodeKind::Namespace,
            _ => NodeKind::Element,
        }
    }

    /// The kinds of node that the axis can reach from nodes of the given kinds.
    pub fn reaches(self, from: KindSet) -> KindSet {
        let when =
            |origins: KindSet, reached: KindSet| if from.and(origins).is_empty() { KindSet::NONE } else { reached };
        let element = KindSet::of(NodeKind::Element);
        let has_parent = KindSet(KindSet::ALL.0 & !KindSet::of(NodeKind::Document).0);
        match self {
            Axis::Itself => from,
            Axis::Child | Axis::Descendant => when(KindSet::PARENTS, KindSet::CHILDREN),
            Axis::DescendantOrSelf => from.or(Axis::Descendant.reaches(from)),
            Axis::Attribute | Axis::Namespace => when(element, KindSet::of(self.principal_kind())),
            Axis::FollowingSibling | Axis::PrecedingSibling => when(KindSet::CHILDREN, KindSet::CHILDREN),
            Axis::Following | Axis::Preceding => when(has_parent, KindSet::CHILDREN),
            Axis::Parent => when(KindSet::CHILDREN, KindSet::PARENTS).or(when(has_parent, element)),
            Axis::Ancestor => when(has_parent, KindSet::PARENTS),
            Axis::AncestorOrSelf => from.or(Axis::Ancestor.reaches(from)),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum NameTest {
    Any,
    Name(QName),
    /// `prefix:*`
    Namespace(Str),
    /// `*:local`
    Local(Str),
}

impl NameTest {
    #[inline]
    pub fn matches(&self, name: &QName) -> bool {
        match self {
            NameTest::Any => true,
            NameTest::Name(wanted) => wanted == name,
            NameTest::Namespace(uri) => name.uri() == uri.as_str(),
            NameTest::Local(local) => name.local() == local.as_str(),
        }
    }

    pub fn is_subset_of(&self, other: &NameTest) -> bool {
        match self {
            NameTest::Name(name) => other.matches(name),
            _ => *other == NameTest::Any || self == other,
        }
    }

    pub fn overlaps(&self, other: &NameTest) -> bool {
        use NameTest::{Local, Namespace};
        matches!((self, other), (Namespace(_), Local(_)) | (Local(_), Namespace(_)))
            || self.is_subset_of(other)
            || other.is_subset_of(self)
    }
}

/// What a kind test asks beyond kind and name.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Refinement {
    /// The type in `element(N, T)` or `attribute(N, T)`.
    Annotation { type_name: QName, nillable: bool },
    /// The name and type of the element in `document-node(element(N, T))`.
    DocumentElement { name: NameTest, type_name: Option<QName> },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct NodeTest {
    pub kinds: KindSet,
    pub name: NameTest,
    pub refinement: Option<Arc<Refinement>>,
}

impl NodeTest {
    pub const ANY: NodeTest = NodeTest::of_kinds(KindSet::ALL);

    pub const fn of_kinds(kinds: KindSet) -> NodeTest {
        NodeTest { kinds, name: NameTest::Any, refinement: None }
    }

    pub const fn of_kind(kind: NodeKind) -> NodeTest {
        NodeTest::of_kinds(KindSet::of(kind))
    }

    pub fn named(kind: NodeKind, name: NameTest) -> NodeTest {
        NodeTest { kinds: KindSet::of(kind), name, refinement: None }
    }

    /// Whether a node that no schema has validated has an annotation derived from `type_name`.
    pub fn admits_untyped(kind: NodeKind, type_name: &QName) -> bool {
        let ancestors: &[&str] = match kind {
            NodeKind::Element => &["untyped", "anyType"],
            _ => &["untypedAtomic", "anyAtomicType", "anySimpleType", "anyType"],
        };
        type_name.uri() == ns::XS && ancestors.contains(&type_name.local())
    }

    pub fn is_subset_of(&self, other: &NodeTest) -> bool {
        self.kinds.is_subset_of(other.kinds) && self.name.is_subset_of(&other.name) && self.refines(other)
    }

    fn refines(&self, other: &NodeTest) -> bool {
        use Refinement::{Annotation, DocumentElement};
        let derives = |ours: &QName, theirs: &QName| {
            let atomic = |name: &QName| crate::AtomicType::from_local_name(name.local());
            ours == theirs
                || theirs.local() == "anyType"
                || atomic(ours).zip(atomic(theirs)).is_some_and(|(ours, theirs)| ours.is_subtype_of(theirs))
        };
        match (self.refinement.as_deref(), other.refinement.as_deref()) {
            (_, None) => true,
            (None, Some(Annotation { type_name, nillable })) => {
                type_name.local() == "anyType" && (*nillable || !self.kinds.contains(NodeKind::Element))
            }
            (Some(Annotation { type_name: a, nillable: m }), Some(Annotation { type_name: b, nillable: n })) => {
                derives(a, b) && m <= n
            }
            (Some(DocumentElement { name: m, type_name: a }), Some(DocumentElement { name: n, type_name: b })) => {
                m.is_subset_of(n) && b.as_ref().is_none_or(|b| a.as_ref().is_some_and(|a| derives(a, b)))
            }
            _ => false,
        }
    }
}

impl fmt::Display for NameTest {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            NameTest::Any => f.write_str("*"),
            NameTest::Name(name) => write!(f, "{name}"),
            NameTest::Namespace(uri) => write!(f, "Q{{{uri}}}*"),
            NameTest::Local(local) => write!(f, "*:{local}"),
        }
    }
}

impl fmt::Display for NodeTest {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut kinds = self.kinds.iter();
        let (Some(kind), None) = (kinds.next(), kinds.next()) else { return f.write_str("node()") };
        let keyword = kind.keyword();
        match (self.refinement.as_deref(), &self.name) {
            (Some(Refinement::Annotation { type_name, .. }), name) => write!(f, "{keyword}({name}, {type_name})"),
            (Some(Refinement::DocumentElement { name, .. }), _) => write!(f, "{keyword}(element({name}))"),
            (None, NameTest::Any) => write!(f, "{keyword}()"),
            (None, name) => write!(f, "{keyword}({name})"),
        }
    }
}
