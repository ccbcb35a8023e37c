//! Immutable trees: an array of fixed-size records in document order, over two text buffers.

mod axes;
mod builder;
mod copy;
mod cursor;
mod node;
mod route;
mod stored;
mod window;

pub use builder::TreeBuilder;
pub use node::{Node, NodeKey};
pub use route::{Leg, Route};
pub use window::first_window_serial;

use crate::receiver::AttributeRole;
use crate::{Namespaces, NodeKind, NodeTest, QName, Str};
use hashbrown::HashMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use window::StreamMark;

const NO_PARENT: u32 = u32::MAX;
const NAME_BITS: usize = 2048;
/// Up to this many names are searched in turn, which spares small trees any table.
const FEW_NAMES: usize = 8;

/// One node. Attributes follow their element, and then come its descendants.
#[derive(Clone, Copy, Debug)]
struct Record {
    /// The index in `Tree::names`, shifted left by three bits, and the kind.
    name_and_kind: u32,
    parent: u32,
    /// For an attribute or namespace, where its value starts in `values`. For any other, the length of all the
    /// text nodes before it; so the string value of an element is one slice of `text`.
    start: u32,
    /// For a document or element, the index after its last descendant. For a text node, attribute or namespace,
    /// where its value ends. For a comment or instruction, where its value starts in `values`; NUL ends it.
    end: u32,
}

impl Record {
    #[inline]
    fn kind(self) -> NodeKind {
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
    fn name(self) -> usize {
        (self.name_and_kind >> 3) as usize
    }

    #[inline]
    fn is_parent(self) -> bool {
        self.name_and_kind & 6 == 0
    }

    #[inline]
    fn is_attribute(self) -> bool {
        self.name_and_kind & 7 == NodeKind::Attribute as u32
    }
}

/// What many nodes share. An element's namespaces are here too, so they cost nothing for each node.
#[derive(Clone, Debug)]
struct NameEntry {
    name: QName,
    namespaces: Namespaces,
    role: AttributeRole,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnparsedEntity {
    pub name: Str,
    pub system_id: Str,
    pub public_id: Option<Str>,
}

/// What few trees have.
#[derive(Debug, Default)]
struct Rarities {
    unparsed_entities: Vec<UnparsedEntity>,
    /// The nodes that start another entity, in order.
    entity_bases: Vec<(u32, Str)>,
    /// The line of each node by its index, if the parser was asked for them.
    lines: Vec<u32>,
}

#[derive(Debug, Default)]
pub struct Tree {
    /// Orders trees among themselves.
    serial: u64,
    records: Vec<Record>,
    names: Vec<NameEntry>,
    /// A bit for the digest of each name, if there are many.
    name_bits: Option<Box<[u64; NAME_BITS / 64]>>,
    text: String,
    values: String,
    base_uri: Option<Str>,
    /// Whether the base URI is the document URI too.
    has_document_uri: bool,
    mark: Option<StreamMark>,
    rarities: Option<Box<Rarities>>,
    ids: OnceLock<Box<HashMap<Str, u32>>>,
}

/// A number that no other tree of this process has.
pub fn next_serial() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new((window::STREAMED_SERIALS + window::STAND_IN_SERIALS) / BLOCK_SIZE);
    thread_local!(static BLOCK: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });
    // Each thread takes numbers in blocks, so that threads do not contend for one cache line.
    const BLOCK_SIZE: u64 = 1 << 20;
    let last = BLOCK.get();
    let serial =
        if last.is_multiple_of(BLOCK_SIZE) { NEXT.fetch_add(1, Ordering::Relaxed) * BLOCK_SIZE } else { last } + 1;
    BLOCK.set(serial);
    serial
}

impl Tree {
    pub fn serial(&self) -> u64 {
        self.serial
    }

    /// The number of nodes, namespace nodes aside.
    pub fn size(&self) -> u32 {
        self.records.len() as u32
    }

    #[inline]
    fn record(&self, index: u32) -> Record {
        self.records[index as usize]
    }

    /// The index after the node and all that is under it.
    #[inline]
    fn after(&self, index: u32) -> u32 {
        let record = self.record(index);
        if record.is_parent() { record.end } else { index + 1 }
    }

    #[inline]
    fn name_of(&self, record: Record) -> Option<&QName> {
        match record.kind() {
            NodeKind::Document | NodeKind::Text | NodeKind::Comment => None,
            _ => Some(&self.names[record.name()].name),
        }
    }

    #[inline]
    fn value_of(&self, record: Record) -> &str {
        let (start, end) = (record.start as usize, record.end as usize);
        match record.kind() {
            NodeKind::Document | NodeKind::Element => {
                &self.text[start..self.records.get(end).map_or(self.text.len(), |next| next.start as usize)]
            }
            NodeKind::Text => &self.text[start..end],
            NodeKind::Attribute | NodeKind::Namespace => &self.values[start..end],
            NodeKind::Comment | NodeKind::ProcessingInstruction => self.values[end..].split('\0').next().unwrap_or(""),
        }
    }

    #[inline(always)]
    fn passes(&self, index: u32, record: Record, test: &NodeTest) -> bool {
        test.kinds.0 >> (record.name_and_kind & 7) & 1 != 0
            && match &test.name {
                crate::NameTest::Any if test.refinement.is_none() => true,
                crate::NameTest::Name(wanted)
                    if self.names.get(record.name()).is_none_or(|it| it.name.digest() != wanted.digest()) =>
                {
                    false
                }
                _ => self.passes_rest(index, record, test),
            }
    }

    /// All of a test but the kind.
    #[inline(never)]
    fn passes_rest(&self, index: u32, record: Record, test: &NodeTest) -> bool {
        let is_named = match &test.name {
            crate::NameTest::Any => true,
            crate::NameTest::Name(wanted) => self.name_of(record) == Some(wanted),
            wildcard => self.name_of(record).is_some_and(|name| wildcard.matches(name)),
        };
        is_named && test.refinement.as_ref().is_none_or(|refinement| self.passes_refinement(index, refinement))
    }

    /// False only if no node has a name with this digest. Most paths of a large stylesheet ask for such a name.
    #[inline]
    fn may_have(&self, digest: u64) -> bool {
        let bit = digest as usize % NAME_BITS;
        self.name_bits.as_ref().is_none_or(|bits| bits[bit / 64] >> (bit % 64) & 1 != 0)
    }

    fn summarise_names(&mut self) {
        if self.names.len() > FEW_NAMES {
            let bits = self.name_bits.insert(Box::default());
            for bit in self.names.iter().map(|entry| entry.name.digest() as usize % NAME_BITS) {
                bits[bit / 64] |= 1 << (bit % 64);
            }
        }
    }

    #[cold]
    fn passes_refinement(&self, index: u32, refinement: &crate::Refinement) -> bool {
        match refinement {
            crate::Refinement::Annotation { type_name, .. } => {
                NodeTest::admits_untyped(self.record(index).kind(), type_name)
            }
            crate::Refinement::DocumentElement { name, type_name } => {
                let children = self.children(index).map(|child| self.record(child));
                let mut content = children.filter(|child| matches!(child.kind(), NodeKind::Element | NodeKind::Text));
                content.next().and_then(|first| self.name_of(first)).is_some_and(|found| name.matches(found))
                    && content.next().is_none()
                    && type_name.as_ref().is_none_or(|type_name| NodeTest::admits_untyped(NodeKind::Element, type_name))
            }
        }
    }

    #[inline]
    fn attributes(&self, index: u32) -> impl Iterator<Item = (u32, Record)> + '_ {
        let is_element = self.record(index).kind() == NodeKind::Element;
        let following = if is_element { &self.records[index as usize + 1..] } else { &[] };
        (index + 1..).zip(following.iter().copied()).take_while(|(_, record)| record.is_attribute())
    }

    #[inline]
    fn children(&self, index: u32) -> impl Iterator<Item = u32> + '_ {
        static ANY: NodeTest = NodeTest::ANY;
        self.along(index, crate::Axis::Child, &ANY)
    }

    fn ids(&self) -> &HashMap<Str, u32> {
        self.ids.get_or_init(|| {
            let mut ids = HashMap::new();
            for record in self.records.iter().filter(|record| record.is_attribute() && record.parent != NO_PARENT) {
                if self.names[record.name()].role == AttributeRole::Id {
                    ids.entry(crate::lexical::trim(self.value_of(*record)).into()).or_insert(record.parent);
                }
            }
            Box::new(ids)
        })
    }
}

impl Drop for Tree {
    // A streamed node holds the chain of its ancestors, which may be long.
    fn drop(&mut self) {
        let mut parent = self.mark.take().and_then(|mark| mark.parent);
        while let Some(mut tree) = parent.and_then(|node| std::sync::Arc::into_inner(node.tree)) {
            parent = tree.mark.take().and_then(|mark| mark.parent);
        }
    }
}
