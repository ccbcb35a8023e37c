//! An immutable tree, and what it can say of the node at an index.

use super::{AttributeRole, NO_PARENT, NameEntry, Node, Record};
use crate::{NodeKind, NodeTest, QName, Str};
use hashbrown::HashMap;
use std::sync::OnceLock;

const NAME_BITS: usize = 2048;
/// Up to this many names are searched in turn, which spares small trees any table.
pub(crate) const FEW_NAMES: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnparsedEntity {
    pub name: Str,
    pub system_id: Str,
    pub public_id: Option<Str>,
}

/// What a parser may tell beyond the nodes. Few trees have any.
#[derive(Debug, Default)]
pub(crate) struct ParserNotes {
    pub unparsed_entities: Vec<UnparsedEntity>,
    /// In document order.
    pub entity_bases: Vec<EntityBase>,
    /// The line of each node by its index, if the parser was asked for them.
    pub lines: Vec<u32>,
}

/// Says that the node at an index starts another external entity.
#[derive(Debug)]
pub(crate) struct EntityBase {
    pub index: u32,
    pub uri: Str,
}

/// Ties a window, or a copy of a streamed node, to its stream.
#[derive(Clone, Debug)]
pub(crate) struct StreamMark {
    /// The parent of the nodes that have none in the tree.
    pub parent: Option<Node>,
    /// The innermost node that goes on in a later window, or [`NO_PARENT`].
    pub last_unfinished: u32,
}

#[derive(Debug, Default)]
pub struct Tree {
    /// Orders trees among themselves.
    pub(crate) serial: u64,
    pub(crate) records: Vec<Record>,
    pub(crate) names: Vec<NameEntry>,
    /// A bit for the digest of each name, if there are many.
    name_bits: Option<Box<[u64; NAME_BITS / 64]>>,
    pub(crate) text: String,
    pub(crate) values: String,
    pub(crate) base_uri: Option<Str>,
    /// Whether the base URI is the document URI too.
    pub(crate) has_document_uri: bool,
    pub(crate) mark: Option<StreamMark>,
    pub(crate) notes: Option<Box<ParserNotes>>,
    ids: OnceLock<Box<HashMap<Str, u32>>>,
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
    pub(crate) fn record(&self, index: u32) -> Record {
        self.records[index as usize]
    }

    /// The index after the node and all that is under it.
    #[inline]
    pub(crate) fn after(&self, index: u32) -> u32 {
        let record = self.record(index);
        if record.is_parent() { record.end } else { index + 1 }
    }

    #[inline]
    pub(crate) fn name_of(&self, record: Record) -> Option<&QName> {
        match record.kind() {
            NodeKind::Document | NodeKind::Text | NodeKind::Comment => None,
            _ => Some(&self.names[record.name()].name),
        }
    }

    #[inline]
    pub(crate) fn value_of(&self, record: Record) -> &str {
        let start = record.start as usize;
        let end = record.end as usize;
        match record.kind() {
            NodeKind::Document | NodeKind::Element => {
                &self.text[start..self.records.get(end).map_or(self.text.len(), |next| next.start as usize)]
            }
            NodeKind::Text => &self.text[start..end],
            NodeKind::Attribute | NodeKind::Namespace => &self.values[start..end],
            NodeKind::Comment | NodeKind::ProcessingInstruction => self.values[end..].split('\0').next().unwrap_or(""),
        }
    }

    /// False only if no node has a name with this digest. Most paths of a large stylesheet ask for such a name.
    #[inline]
    pub(crate) fn may_have(&self, digest: u64) -> bool {
        let bit = digest as usize % NAME_BITS;
        self.name_bits.as_ref().is_none_or(|bits| bits[bit / 64] >> (bit % 64) & 1 != 0)
    }

    pub(crate) fn summarise_names(&mut self) {
        if self.names.len() > FEW_NAMES {
            let bits = self.name_bits.insert(Box::default());
            for bit in self.names.iter().map(|entry| entry.name.digest() as usize % NAME_BITS) {
                bits[bit / 64] |= 1 << (bit % 64);
            }
        }
    }

    #[inline]
    pub(crate) fn attributes(&self, index: u32) -> impl Iterator<Item = (u32, Record)> + '_ {
        let is_element = self.record(index).kind() == NodeKind::Element;
        let following = if is_element { &self.records[index as usize + 1..] } else { &[] };
        (index + 1..).zip(following.iter().copied()).take_while(|(_, record)| record.is_attribute())
    }

    #[inline]
    pub(crate) fn children(&self, index: u32) -> impl Iterator<Item = u32> + '_ {
        static ANY: NodeTest = NodeTest::ANY;
        self.along(index, crate::Axis::Child, &ANY)
    }

    pub(crate) fn ids(&self) -> &HashMap<Str, u32> {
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
