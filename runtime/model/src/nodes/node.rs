//! Nodes and their accessors (XDM 3.1 §5).

use super::{Attribute, AttributeRole, NO_PARENT, Record, Tree, UnparsedEntity};
use crate::{NameTest, Namespaces, NodeKind, NodeTest, QName, Str, ns, uri};
use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

/// A tree and a place in it. Equality is identity, and order is document order.
#[derive(Clone)]
pub struct Node {
    pub(crate) tree: Arc<Tree>,
    pub(crate) index: u32,
    /// 0, or which namespace node of the element at `index` this is: 1 for `xml`, then the bindings.
    pub(crate) namespace: u32,
}

/// The identity and document order of a node, without a hold on its tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeKey {
    pub tree: u64,
    pub index: u32,
    pub namespace: u32,
}

impl Node {
    #[inline]
    pub(crate) fn record(&self) -> Record {
        self.tree.record(self.index)
    }

    #[inline]
    pub fn tree(&self) -> &Arc<Tree> {
        &self.tree
    }

    /// The place in document order within the tree.
    #[inline]
    pub fn index(&self) -> u32 {
        self.index
    }

    /// The node of the same tree at an index below [`Tree::size`].
    #[inline]
    pub fn at(&self, index: u32) -> Node {
        Node { tree: self.tree.clone(), index, namespace: 0 }
    }

    /// Turns this into [`Node::at`] that index, without touching the reference count.
    #[inline]
    pub fn move_to(&mut self, index: u32) {
        self.index = index;
        self.namespace = 0;
    }

    /// As `clone_from`, but it leaves the reference count alone within one tree.
    #[inline]
    pub fn become_copy_of(&mut self, other: &Node) {
        if Arc::ptr_eq(&self.tree, &other.tree) {
            self.index = other.index;
            self.namespace = other.namespace;
        } else {
            *self = other.clone();
        }
    }

    /// The index after the last descendant.
    pub fn subtree_end(&self) -> u32 {
        if self.namespace == 0 { self.tree.after(self.index) } else { self.index + 1 }
    }

    #[inline]
    pub fn key(&self) -> NodeKey {
        NodeKey { tree: self.tree.serial, index: self.index, namespace: self.namespace }
    }

    #[inline]
    pub fn kind(&self) -> NodeKind {
        if self.namespace == 0 { self.record().kind() } else { NodeKind::Namespace }
    }

    /// The name of an element, attribute or processing instruction.
    #[inline]
    pub fn name(&self) -> Option<&QName> {
        if self.kind() == NodeKind::Namespace { None } else { self.tree.name_of(self.record()) }
    }

    /// The `node-name` accessor: as [`Node::name`], but a namespace node is named by its prefix.
    pub fn node_name(&self) -> Option<Cow<'_, QName>> {
        match self.binding() {
            Some((prefix, _)) => (!prefix.is_empty()).then(|| Cow::Owned(QName::plain(prefix))),
            None => self.name().map(Cow::Borrowed),
        }
    }

    /// The prefix and URI of a namespace node.
    pub fn binding(&self) -> Option<(&str, &str)> {
        let record = self.record();
        match self.namespace {
            0 if record.kind() != NodeKind::Namespace => None,
            0 => Some((self.tree.names[record.name()].name.local(), self.tree.value_of(record))),
            1 => Some(("xml", ns::XML)),
            n => self.tree.names[record.name()].namespaces.iter().nth(n as usize - 2),
        }
    }

    /// The result of `fn:local-name`.
    #[inline]
    pub fn local_name(&self) -> &str {
        self.name().map_or_else(|| self.binding().map_or("", |(prefix, _)| prefix), QName::local)
    }

    /// The result of `fn:name`.
    #[inline]
    pub fn lexical_name(&self) -> &str {
        self.name().map_or_else(|| self.local_name(), QName::lexical)
    }

    /// Never copies. A streamed document or element may hold only the start of its content.
    #[inline]
    pub fn string_value(&self) -> &str {
        if self.namespace == 0 { self.tree.value_of(self.record()) } else { self.binding().map_or("", |(_, uri)| uri) }
    }

    /// The in-scope namespaces of an element; none for any other node.
    #[inline]
    pub fn namespaces(&self) -> &Namespaces {
        static NONE: Namespaces = Namespaces::NONE;
        if self.kind() == NodeKind::Element { &self.tree.names[self.record().name()].namespaces } else { &NONE }
    }

    /// Whether an attribute is an ID or IDREF.
    pub fn role(&self) -> AttributeRole {
        if self.kind() == NodeKind::Attribute {
            self.tree.names[self.record().name()].role
        } else {
            AttributeRole::Plain
        }
    }

    #[inline]
    pub fn matches(&self, test: &NodeTest) -> bool {
        if self.namespace == 0 {
            return self.tree.passes(self.index, self.record(), test);
        }
        test.kinds.contains(NodeKind::Namespace)
            && (test.name == NameTest::Any || self.node_name().is_some_and(|name| test.name.matches(&name)))
    }

    /// Moves to the parent, or stays and gives false if there is none.
    #[inline]
    pub fn move_to_parent(&mut self) -> bool {
        match (self.namespace, self.record().parent) {
            (0, NO_PARENT) => match self.tree.mark.as_ref().and_then(|mark| mark.parent.clone()) {
                Some(parent) => *self = parent,
                None => return false,
            },
            (0, parent) => self.index = parent,
            _ => self.namespace = 0,
        }
        true
    }

    #[inline]
    pub fn parent(&self) -> Option<Node> {
        let mut node = self.clone();
        node.move_to_parent().then_some(node)
    }

    pub fn root(&self) -> Node {
        let mut root = self.at(0);
        while root.move_to_parent() {
            root.move_to(0);
        }
        root
    }

    /// The node itself, then its ancestors.
    pub fn ancestors_or_self(&self) -> impl Iterator<Item = Node> + use<> {
        std::iter::successors(Some(self.clone()), Node::parent)
    }

    pub fn children(&self) -> impl Iterator<Item = Node> + '_ {
        self.tree.children(self.index).filter(|_| self.namespace == 0).map(|index| self.at(index))
    }

    pub fn attributes(&self) -> impl Iterator<Item = Attribute<'_>> {
        self.tree.attributes(self.index).filter(|_| self.namespace == 0).map(|(_, record)| {
            let entry = &self.tree.names[record.name()];
            Attribute { name: &entry.name, value: self.tree.value_of(record), role: entry.role }
        })
    }

    pub fn attribute(&self, uri: &str, local: &str) -> Option<&str> {
        self.attributes().find(|attribute| attribute.name.is(uri, local)).map(|attribute| attribute.value)
    }

    /// As [`Node::attribute`], but quicker.
    #[inline]
    pub fn attribute_named(&self, name: &QName) -> Option<&str> {
        let tree = &*self.tree;
        let (_, record) = tree.attributes(self.index).find(|(_, record)| tree.names[record.name()].name == *name)?;
        (self.namespace == 0).then(|| tree.value_of(record))
    }

    pub fn base_uri(&self) -> Option<Str> {
        let is_orphan_leaf = self.index == 0 && !matches!(self.kind(), NodeKind::Document | NodeKind::Element);
        if self.kind() == NodeKind::Namespace
            || (is_orphan_leaf && self.tree.mark.is_none() && self.tree.base_uri.is_none())
        {
            return None;
        }
        let mut references = Vec::new();
        let mut base = None;
        for node in self.ancestors_or_self() {
            if let Some(reference) = node.attribute(ns::XML, "base") {
                references.push(Str::from(reference));
            }
            base = node.entity_base().cloned();
            if base.is_some() {
                break;
            }
        }
        for reference in references.into_iter().rev() {
            base = Some(match base {
                Some(outer) => uri::resolve(&reference, &outer).into(),
                None => reference,
            });
        }
        base
    }

    /// The URI of the entity that starts at this node.
    pub fn entity_base(&self) -> Option<&Str> {
        let bases = self.tree.notes.as_ref().map_or(&[][..], |notes| &notes.entity_bases);
        match bases.binary_search_by_key(&self.index, |entry| entry.index) {
            Ok(found) => Some(&bases[found].uri),
            Err(_) => self.tree.base_uri.as_ref().filter(|_| self.index == 0),
        }
    }

    pub fn document_uri(&self) -> Option<&Str> {
        self.tree.base_uri.as_ref().filter(|_| self.tree.has_document_uri && self.kind() == NodeKind::Document)
    }

    /// The first element of this tree with that ID.
    pub fn element_with_id(&self, id: &str) -> Option<Node> {
        self.tree.ids().get(id).map(|index| self.at(*index))
    }

    /// The line on which its markup ends, if the parser was asked for that.
    pub fn line_number(&self) -> Option<u32> {
        let lines = &self.tree.notes.as_ref()?.lines;
        lines.get(self.index as usize).or(lines.last()).copied().filter(|line| *line > 0)
    }

    /// Those of this node's tree.
    pub fn unparsed_entities(&self) -> &[UnparsedEntity] {
        self.tree.notes.as_ref().map_or(&[], |notes| &notes.unparsed_entities)
    }
}

impl PartialEq for Node {
    #[inline]
    fn eq(&self, other: &Node) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Node {}

impl Ord for Node {
    #[inline]
    fn cmp(&self, other: &Node) -> std::cmp::Ordering {
        self.key().cmp(&other.key())
    }
}

impl PartialOrd for Node {
    #[inline]
    fn partial_cmp(&self, other: &Node) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl std::hash::Hash for Node {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}({})", self.kind().keyword(), self.lexical_name())
    }
}
