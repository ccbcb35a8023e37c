//! Node tests, applied to the records of a tree (XPath 3.1 §3.3.2.2).

use super::{Record, Tree};
use crate::{NameTest, NodeKind, NodeTest, Refinement};

impl Tree {
    #[inline(always)]
    pub(crate) fn passes(&self, index: u32, record: Record, test: &NodeTest) -> bool {
        if test.kinds.0 >> (record.name_and_kind & 7) & 1 == 0 {
            return false;
        }
        let digest = || self.names.get(record.name()).map(|entry| entry.name.digest());
        match &test.name {
            NameTest::Any if test.refinement.is_none() => true,
            NameTest::Name(wanted) if digest() != Some(wanted.digest()) => false,
            _ => self.passes_rest(index, record, test),
        }
    }

    /// All of a test but the kind.
    #[inline(never)]
    pub(crate) fn passes_rest(&self, index: u32, record: Record, test: &NodeTest) -> bool {
        let is_named = match &test.name {
            NameTest::Any => true,
            NameTest::Name(wanted) => self.name_of(record) == Some(wanted),
            wildcard => self.name_of(record).is_some_and(|name| wildcard.matches(name)),
        };
        is_named && test.refinement.as_ref().is_none_or(|refinement| self.passes_refinement(index, refinement))
    }

    #[cold]
    fn passes_refinement(&self, index: u32, refinement: &crate::Refinement) -> bool {
        match refinement {
            Refinement::Annotation { type_name, .. } => NodeTest::admits_untyped(self.record(index).kind(), type_name),
            Refinement::DocumentElement { name, type_name } => {
                let children = self.children(index).map(|child| self.record(child));
                let mut content = children.filter(|child| matches!(child.kind(), NodeKind::Element | NodeKind::Text));
                content.next().and_then(|first| self.name_of(first)).is_some_and(|found| name.matches(found))
                    && content.next().is_none()
                    && type_name.as_ref().is_none_or(|type_name| NodeTest::admits_untyped(NodeKind::Element, type_name))
            }
        }
    }
}
