//! Node tests (XPath 3.1 §3.3.2.2).

use crate::{KindSet, NodeKind, QName, Str, ns};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::sync::Arc;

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
            (
                Some(Annotation { type_name: ours, nillable }),
                Some(Annotation { type_name: theirs, nillable: may_be_nil }),
            ) => derives(ours, theirs) && (*may_be_nil || !nillable),
            (
                Some(DocumentElement { name, type_name }),
                Some(DocumentElement { name: wanted_name, type_name: wanted_type }),
            ) => {
                let has_type = |wanted| type_name.as_ref().is_some_and(|own| derives(own, wanted));
                name.is_subset_of(wanted_name) && wanted_type.as_ref().is_none_or(has_type)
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
        let Some(kind) = self.kinds.iter().next() else { return f.write_str("node()") };
        if self.kinds.iter().count() > 1 {
            return f.write_str("node()");
        }
        let keyword = kind.keyword();
        match (self.refinement.as_deref(), &self.name) {
            (Some(Refinement::Annotation { type_name, .. }), name) => write!(f, "{keyword}({name}, {type_name})"),
            (Some(Refinement::DocumentElement { name, .. }), _) => write!(f, "{keyword}(element({name}))"),
            (None, NameTest::Any) => write!(f, "{keyword}()"),
            (None, name) => write!(f, "{keyword}({name})"),
        }
    }
}
