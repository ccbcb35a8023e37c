//! The axes, and the kinds of node that each can reach (XPath 3.1 §3.3.2.1).

use crate::{KindSet, NodeKind};
use serde::{Deserialize, Serialize};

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
        let (_, name) = Self::NAMES[self as usize];
        name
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
