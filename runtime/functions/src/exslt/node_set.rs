//! The module that EXSLT calls Common: `exsl:node-set` and `exsl:object-type`.

use super::text_of;
use crate::Call;
use foldhash::HashMap;
use std::cell::RefCell;
use std::sync::{Arc, Weak};
use xslc_macros::{builtin, builtins};
use xslc_model::tree::Tree;
use xslc_model::{Atomic, Item, Node, NodeKind, Result, Sequence, TreeBuilder};

builtins![node_set, distinct_node_set, object_type];

/// A text node in a document of its own. An empty one can have no parent.
fn text_node(text: &str) -> Result<Node> {
    let document = TreeBuilder::text_document(text.into(), None)?;
    let child = document.children().next();
    child.map_or_else(|| TreeBuilder::leaf(NodeKind::Text, None, "", None), Ok)
}

#[builtin("exsl:node-set($object as item()*) as node()*", usage = "T", reads = CREATES_NODES)]
fn node_set(object: &Sequence) -> Result<Sequence> {
    as_nodes(object)
}

fn as_nodes(object: &Sequence) -> Result<Sequence> {
    if object.iter().all(|item| item.as_node().is_some()) {
        return Ok(object.clone());
    }
    let as_node = |item: &Item| match item {
        Item::Node(node) => Ok(node.clone()),
        _ => text_node(&text_of(item)?),
    };
    object.items()?.iter().map(as_node).collect()
}

/// The copies that stand for result tree fragments as node-sets. Both tables are by the serial numbers of trees.
#[derive(Default)]
struct Copies {
    of_fragments: HashMap<u64, Converted>,
    made: HashMap<u64, Weak<Tree>>,
}

struct Converted {
    fragment: Weak<Tree>,
    copy: Node,
}

impl Copies {
    /// What XSLT 1.0 calls a result tree fragment is a document that came from no URI.
    fn is_fragment(&self, node: &Node) -> bool {
        let is_temporary = node.kind() == NodeKind::Document && node.document_uri().is_none();
        is_temporary && !self.made.contains_key(&node.tree().serial())
    }

    /// The same copy each time, so that its nodes keep their identity.
    fn of(&mut self, fragment: &Node) -> Result<Node> {
        let serial = fragment.tree().serial();
        if let Some(known) = self.of_fragments.get(&serial) {
            return Ok(known.copy.clone());
        }
        if self.made.len() == self.made.capacity() {
            self.forget_freed_trees();
        }
        let mut builder = TreeBuilder::new(fragment.base_uri());
        fragment.copy_to(&mut builder)?;
        let copy = builder.build()?;
        self.made.insert(copy.tree().serial(), Arc::downgrade(copy.tree()));
        self.of_fragments.insert(serial, Converted { fragment: Arc::downgrade(fragment.tree()), copy: copy.clone() });
        Ok(copy)
    }

    fn forget_freed_trees(&mut self) {
        self.of_fragments.retain(|_, converted| converted.fragment.strong_count() > 0);
        self.made.retain(|_, copy| copy.strong_count() > 0);
        self.made.reserve(self.made.len());
    }
}

/// `exsl:node-set` in a stylesheet that calls `exsl:object-type`, which must tell the result from the argument.
#[builtin("xslc:distinct-node-set($object as item()*) as node()*", usage = "N", reads = CREATES_NODES | RUN)]
fn distinct_node_set(call: &Call, object: &Sequence) -> Result<Sequence> {
    let copies = call.context.cache().get::<RefCell<Copies>>();
    let mut copies = copies.borrow_mut();
    match object.as_one() {
        Some(Item::Node(node)) if copies.is_fragment(node) => copies.of(node).map(Sequence::one),
        _ => as_nodes(object),
    }
}

#[builtin("exsl:object-type($object as item()*) as xs:string", usage = "I", reads = RUN)]
fn object_type(call: &Call, object: &Sequence) -> &'static str {
    let copies = call.context.cache().get::<RefCell<Copies>>();
    match object.as_one() {
        Some(Item::Atomic(Atomic::Boolean(_))) => "boolean",
        Some(Item::Atomic(value)) if value.is_numeric() => "number",
        Some(Item::Atomic(_)) => "string",
        Some(Item::Node(node)) if copies.borrow().is_fragment(node) => "RTF",
        _ if object.iter().all(|item| item.as_node().is_some()) => "node-set",
        _ => "external",
    }
}
