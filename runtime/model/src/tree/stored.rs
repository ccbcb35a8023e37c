//! Trees as packages store them, ready to use without parsing.

use super::{NO_PARENT, NameEntry, Node, Rarities, Record, Tree, UnparsedEntity, next_serial};
use crate::receiver::AttributeRole;
use crate::{Error, NodeKind, Result, Str};
use std::sync::Arc;
use xslc_format::StoredTree;

const ROLES: [AttributeRole; 3] = [AttributeRole::Plain, AttributeRole::Id, AttributeRole::IdRef];

impl Node {
    /// The whole tree of this node. `relocate` rewrites the URIs in it.
    pub fn store(&self, relocate: &dyn Fn(&str) -> Str) -> StoredTree<'_> {
        let tree = &*self.tree;
        let words =
            tree.records.iter().flat_map(|record| [record.name_and_kind, record.parent, record.start, record.end]);
        let bases = tree.rarities.iter().flat_map(|rarities| &rarities.entity_bases);
        let entities = self.unparsed_entities().iter();
        StoredTree {
            records: words.flat_map(u32::to_le_bytes).collect(),
            names: tree.names.iter().map(|it| (it.name.clone(), it.namespaces.clone(), it.role as u8)).collect(),
            text: &tree.text,
            values: &tree.values,
            entity_bases: bases.map(|(index, uri)| (*index, relocate(uri))).collect(),
            unparsed_entities: entities
                .map(|it| (it.name.clone(), relocate(&it.system_id), it.public_id.clone()))
                .collect(),
        }
    }

    /// The document at `uri`, after checking that no accessor can go out of bounds or loop.
    pub fn restore(stored: StoredTree, uri: Str, relocate: &dyn Fn(&str) -> Str) -> Result<Node> {
        let (chunks, rest) = stored.records.as_chunks::<16>();
        let record = |bytes: &[u8; 16]| {
            let word = |at: usize| u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]);
            Record { name_and_kind: word(0), parent: word(4), start: word(8), end: word(12) }
        };
        let entry =
            |(name, namespaces, role)| NameEntry { name, namespaces, role: ROLES[usize::from(u8::min(role, 2))] };
        let entity =
            |(name, uri, public_id): (_, Str, _)| UnparsedEntity { name, system_id: relocate(&uri), public_id };
        let mut tree = Tree::default();
        (tree.serial, tree.base_uri, tree.has_document_uri) = (next_serial(), Some(uri), true);
        (tree.text, tree.values) = (stored.text.into(), stored.values.into());
        tree.records = chunks.iter().map(record).collect();
        tree.names = stored.names.into_iter().map(entry).collect();
        tree.rarities = Some(Box::new(Rarities {
            lines: Vec::new(),
            unparsed_entities: stored.unparsed_entities.into_iter().map(entity).collect(),
            entity_bases: stored.entity_bases.into_iter().map(|(index, uri)| (index, relocate(&uri))).collect(),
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
        if (root.name_and_kind, root.parent, root.start, root.end) != (0, NO_PARENT, 0, self.size()) {
            return false;
        }
        let (mut open, mut text_end, mut takes_attributes) = (0, 0, false);
        (1..).zip(&self.records[1..]).all(|(index, record)| {
            while self.record(open).end == index {
                (open, takes_attributes) = (self.record(open).parent, false);
            }
            let (start, end, kind) = (record.start as usize, record.end as usize, record.kind());
            let placed = record.parent == open && (kind == NodeKind::Attribute || start == text_end);
            let named = matches!(kind, NodeKind::Text | NodeKind::Comment) || record.name() < self.names.len();
            let sound = match kind {
                NodeKind::Element => {
                    index < record.end && record.end <= self.record(std::mem::replace(&mut open, index)).end
                }
                NodeKind::Attribute => takes_attributes && self.values.get(start..end).is_some(),
                NodeKind::Text => self.text.get(std::mem::replace(&mut text_end, end)..end).is_some(),
                NodeKind::Comment | NodeKind::ProcessingInstruction => self.values.is_char_boundary(end),
                NodeKind::Document | NodeKind::Namespace => false,
            };
            takes_attributes = matches!(kind, NodeKind::Element | NodeKind::Attribute);
            placed && named && sound
        })
    }
}
