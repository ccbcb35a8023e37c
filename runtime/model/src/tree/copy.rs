//! Replays a subtree as events.

use super::Node;
use crate::receiver::{Attributes, Note, Receiver};
use crate::{NodeKind, Result, StartTag};

impl Node {
    /// Sends this node and all that is under it. For an attribute or namespace node, which has no event of its
    /// own, it calls [`Receiver::item`].
    pub fn copy_to<R: Receiver + ?Sized>(&self, out: &mut R) -> Result<()> {
        match self.kind() {
            NodeKind::Attribute | NodeKind::Namespace => out.item(&self.clone().into()),
            NodeKind::Document => {
                out.start_document()?;
                self.send_unparsed_entities(out)?;
                self.copy_children_to(out)?;
                out.end_document()
            }
            _ => self.replay(self.index, self.subtree_end(), out),
        }
    }

    pub fn copy_children_to<R: Receiver + ?Sized>(&self, out: &mut R) -> Result<()> {
        match self.tree.children(self.index).next() {
            Some(first) if self.namespace == 0 => self.replay(first, self.subtree_end(), out),
            _ => Ok(()),
        }
    }

    pub fn send_unparsed_entities<R: Receiver + ?Sized>(&self, out: &mut R) -> Result<()> {
        for entity in self.unparsed_entities() {
            let public_id = entity.public_id.as_deref();
            out.note(Note::UnparsedEntity { name: &entity.name, system_id: &entity.system_id, public_id })?;
        }
        Ok(())
    }

    /// Sends the records from `next` to `end`. An element that goes on in a later window is left open.
    pub(super) fn replay<R: Receiver + ?Sized>(&self, mut next: u32, end: u32, out: &mut R) -> Result<()> {
        let tree = &*self.tree;
        let outside = tree.record(next).parent;
        let unfinished = tree.last_unfinished();
        let mut open = outside;
        let mut attributes = Attributes::new();
        while next < end {
            let index = next;
            let record = tree.record(index);
            next += 1;
            match record.kind() {
                NodeKind::Element => {
                    attributes.clear();
                    for (_, attribute) in tree.attributes(index) {
                        let entry = &tree.names[attribute.name()];
                        attributes.push(entry.name.clone(), tree.value_of(attribute), entry.role);
                        next += 1;
                    }
                    let entry = &tree.names[record.name()];
                    out.start_element(&StartTag::new(&entry.name, &entry.namespaces, &attributes))?;
                    open = index;
                }
                NodeKind::Comment => out.comment(tree.value_of(record))?,
                NodeKind::ProcessingInstruction => {
                    out.processing_instruction(tree.names[record.name()].name.local(), tree.value_of(record))?;
                }
                _ => out.text(tree.value_of(record))?,
            }
            while open != outside && open != unfinished && tree.record(open).end == next {
                out.end_element()?;
                open = tree.record(open).parent;
            }
        }
        Ok(())
    }
}
