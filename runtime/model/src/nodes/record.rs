//! The sixteen bytes that a tree has for each node.

use super::AttributeRole;
use crate::{Namespaces, NodeKind, QName};

pub(crate) const NO_PARENT: u32 = u32::MAX;

/// One node. Attributes follow their element, and then come its descendants.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    /// The index in `Tree::names`, shifted left by three bits, and the kind.
    pub name_and_kind: u32,
    pub parent: u32,
    /// For an attribute or namespace, where its value starts in `values`. For any other, the length of all the
    /// text nodes before it; so the string value of an element is one slice of `text`.
    pub start: u32,
    /// For a document or element, the index after its last descendant. For a text node, attribute or namespace,
    /// where its value ends. For a comment or instruction, where its value starts in `values`; NUL ends it.
    pub end: u32,
}

impl Record {
    #[inline]
    pub fn kind(self) -> NodeKind {
        match self.name_and_kind & 7 {
            0 => NodeKind::Document,
            1 => NodeKind::Element,
            2 => NodeKind::Attribute,
            3 => NodeKind::Text,
            4 => NodeKind::Comment,
            5 => NodeKind::ProcessingInstruction,
            _ => NodeKind::Namespace,
        }
    }

    #[inline]
    pub fn name(self) -> usize {
        (self.name_and_kind >> 3) as usize
    }

    #[inline]
    pub fn is_parent(self) -> bool {
        self.name_and_kind & 6 == 0
    }

    #[inline]
    pub fn is_attribute(self) -> bool {
        self.name_and_kind & 7 == NodeKind::Attribute as u32
    }
}

/// What many nodes share. An element's namespaces are here too, so they cost nothing for each node.
#[derive(Clone, Debug)]
pub(crate) struct NameEntry {
    pub name: QName,
    pub namespaces: Namespaces,
    pub role: AttributeRole,
}
