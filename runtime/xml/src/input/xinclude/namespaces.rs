//! The namespaces that libxml2 leaves an included element with, since it moves nodes and not infoset items.

use xslc_model::{Namespaces, Node, NodeKind, Str};

/// Adds the prefixes that are in scope where the elements are included.
#[derive(Default)]
pub(super) struct Inheritance {
    outer: Namespaces,
    /// Elements mostly share their namespaces, so the last answer is kept.
    last_own: Namespaces,
    last_merged: Option<Namespaces>,
}

impl Inheritance {
    pub fn new(outer: Namespaces) -> Inheritance {
        Inheritance { outer, ..Inheritance::default() }
    }

    pub fn apply(&mut self, own: &Namespaces) -> Namespaces {
        if self.outer.is_empty() {
            return own.clone();
        }
        if let Some(merged) = self.last_merged.as_ref().filter(|_| self.last_own.same(own)) {
            return merged.clone();
        }
        let inherited = self.outer.iter().filter(|(prefix, _)| !prefix.is_empty() && own.uri(prefix).is_none());
        let merged: Namespaces = inherited.chain(own.iter()).collect();
        self.last_own = own.clone();
        self.last_merged = Some(merged.clone());
        merged
    }
}

/// The bindings that a selected element has only from its ancestors, and that no name in it uses.
pub(super) fn left_behind(element: &Node) -> Vec<(Str, Str)> {
    let Some(parent) = element.parent().filter(|parent| parent.kind() == NodeKind::Element) else { return Vec::new() };
    let mut unused = parent.namespaces().bindings().to_vec();
    for node in (element.index()..element.subtree_end()).map(|index| element.at(index)) {
        if let Some(name) = node.name() {
            unused.retain(|(prefix, uri)| prefix != name.prefix() || uri != name.uri());
        }
    }
    unused
}
