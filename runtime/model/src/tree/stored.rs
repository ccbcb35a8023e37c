//! Trees as packages store them, ready to use without parsing.

use crate::nodes::serial::next_serial;
use crate::nodes::{EntityBase, NO_PARENT, NameEntry, Node, ParserNotes, Record, Tree, UnparsedEntity};
use crate::receiver::AttributeRole;
use crate::{Error, NodeKind, Result, Str};
use std::sync::Arc;
use xslc_format::{StoredEntity, StoredEntityBase, StoredName, StoredTree};

const ROLES: [AttributeRole; 3] = [AttributeRole::Plain, AttributeRole::Id, AttributeRole::IdRef];

impl Node {
    /// The whole tree of this node. `relocate` rewrites the URIs in it.
    pub fn store(&self, relocate: &dyn Fn(&str) -> Str) -> StoredTree<'_> {
        let tree = &*self.tree;
        let words =
            tree.records.iter().flat_map(|record| [record.name_and_kind, record.parent, record.start, record.end]);
        let bases = tree.notes.iter().flat_map(|notes| &notes.entity_bases);
        let name = |entry: &NameEntry| StoredName {
            name: entry.name.clone(),
            namespaces: entry.namespaces.clone(),
            role: entry.role as u8,
        };
        let entity = |entity: &UnparsedEntity| StoredEntity {
            name: entity.name.clone(),
            system_id: relocate(&entity.system_id),
            public_id: entity.public_id.clone(),
        };
        StoredTree {
            records: words.flat_map(u32::to_le_bytes).collect(),
            names: tree.names.iter().map(name).collect(),
            text: &tree.text,
            values: &tree.values,
            entity_bases: bases.map(|base| StoredEntityBase { index: base.index, uri: relocate(&base.uri) }).collect(),
            unparsed_entities: self.unparsed_entities().iter().map(entity).collect(),
        }
    }

    /// The document at `uri`, after checking that no accessor can go out of bounds or loop.
    pub fn restore(stored: StoredTree, uri: Str, relocate: &dyn Fn(&str) -> Str) -> Result<Node> {
        let (chunks, rest) = stored.records.as_chunks::<16>();
        let record = |bytes: &[u8; 16]| {
            let word = |at: usize| u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]);
            Record { name_and_kind: word(0), parent: word(4), start: word(8), end: word(12) }
        };
        let entry = |StoredName { name, namespaces, role }| NameEntry {
            name,
            namespaces,
            role: ROLES[usize::from(u8::min(role, 2))],
        };
        let entity = |StoredEntity { name, system_id, public_id }| UnparsedEntity {
            name,
            system_id: relocate(&system_id),
            public_id,
        };
        let base = |StoredEntityBase { index, uri }| EntityBase { index, uri: relocate(&uri) };
        let mut tree = Tree::default();
        tree.serial = next_serial();
        tree.base_uri = Some(uri);
        tree.has_document_uri = true;
        tree.text = stored.text.into();
        tree.values = stored.values.into();
        tree.records = chunks.iter().map(record).collect();
        tree.names = stored.names.into_iter().map(entry).collect();
        tree.notes = Some(Box::new(ParserNotes {
            lines: Vec::new(),
            unparsed_entities: stored.unparsed_entities.into_iter().map(entity).collect(),
            entity_bases: stored.entity_bases.into_iter().map(base).collect(),
        }));
        if !rest.is_empty() || !tree.is_sound_document() {
            return Err(Error::damage("an embedded tree is malformed"));
        }
        tree.summarise_names();
        Ok(Node { tree: Arc::new(tree), index: 0, namespace: 0 })
    }
}

impl Tree {
    fn is_sound_document(&self) -> bool {
        let Some(root) = self.records.first() else { return false };
        let is_root = root.name_and_kind == 0 && root.parent == NO_PARENT && root.start == 0 && root.end == self.size();
        if !is_root {
            return false;
        }
        let mut verifier = Verifier { tree: self, open: 0, text_end: 0, takes_attributes: false };
        for index in 1..self.size() {
            if !verifier.accept(index) {
                return false;
            }
        }
        true
    }
}

/// Goes through the records of a stored tree in order.
struct Verifier<'t> {
    tree: &'t Tree,
    /// The innermost document or element that has not ended.
    open: u32,
    /// The length of all the text nodes so far.
    text_end: usize,
    takes_attributes: bool,
}

impl Verifier<'_> {
    /// Moves over one record, and tells whether it is sound.
    fn accept(&mut self, index: u32) -> bool {
        let tree = self.tree;
        while tree.record(self.open).end == index {
            self.open = tree.record(self.open).parent;
            self.takes_attributes = false;
        }
        let record = tree.record(index);
        let kind = record.kind();
        let start = record.start as usize;
        let end = record.end as usize;
        let is_in_place = record.parent == self.open && (kind == NodeKind::Attribute || start == self.text_end);
        let is_named = matches!(kind, NodeKind::Text | NodeKind::Comment) || record.name() < tree.names.len();
        let is_in_bounds = match kind {
            NodeKind::Element => index < record.end && record.end <= tree.record(self.open).end,
            NodeKind::Attribute => self.takes_attributes && tree.values.get(start..end).is_some(),
            NodeKind::Text => tree.text.get(self.text_end..end).is_some(),
            NodeKind::Comment | NodeKind::ProcessingInstruction => tree.values.is_char_boundary(end),
            NodeKind::Document | NodeKind::Namespace => false,
        };
        match kind {
            NodeKind::Element => self.open = index,
            NodeKind::Text => self.text_end = end,
            _ => {}
        }
        self.takes_attributes = matches!(kind, NodeKind::Element | NodeKind::Attribute);
        is_in_place && is_named && is_in_bounds
    }
}
