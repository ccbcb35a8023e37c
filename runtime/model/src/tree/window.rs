//! Windows on a streamed document.
//!
//! A stream is cut into small trees, each a run of siblings with all that is under them. A node that ends in its
//! window is like any other node. One that goes on, and only such a one, needs the stream for the rest of its content.

use super::TreeBuilder;
use crate::nodes::serial::STREAMED_SERIALS;
use crate::nodes::{NO_PARENT, Node, StreamMark, Tree};
use crate::{Flow, Item, NodeKind, NodeTest, Receiver, Result};
use std::sync::Arc;

impl Tree {
    #[inline]
    pub(super) fn last_unfinished(&self) -> u32 {
        self.mark.as_ref().map_or(NO_PARENT, |mark| mark.last_unfinished)
    }
}

fn move_text(buffer: &mut String, copy: &mut String) {
    copy.reserve_exact(buffer.len().next_power_of_two());
    copy.push_str(buffer);
    buffer.clear();
}

impl TreeBuilder {
    /// Roughly the bytes that the tree takes so far.
    #[inline]
    pub fn bytes(&self) -> usize {
        size_of_val(&self.tree.records[..]) + self.tree.text.len() + self.tree.values.len()
    }

    /// Whether a document or element has started here and has not ended.
    #[inline]
    pub fn has_open_node(&self) -> bool {
        self.open != NO_PARENT
    }

    /// Takes back the text node that came last, unless there is nothing else.
    pub fn take_last_text(&mut self) -> Option<String> {
        if self.size() == 1 {
            return None;
        }
        let text = self.tree.records.pop_if(|last| last.kind() == NodeKind::Text && last.parent == self.open)?;
        Some(self.tree.text.split_off(text.start as usize))
    }

    /// Gives the first node of what has been received, as a window, and starts the next.
    pub fn cut_window(&mut self, serial: u64, parent: Option<Node>) -> Node {
        let size = self.size();
        let scratch = &mut self.tree;
        let mut window = Tree::default();
        let last_unfinished = std::mem::replace(&mut self.open, NO_PARENT);
        let mut open = last_unfinished;
        while let Some(record) = scratch.records.get_mut(open as usize) {
            record.end = size;
            open = record.parent;
        }
        // The buffers are kept for the next window. The copies come in few sizes, so that their memory is used again.
        window.records = Vec::with_capacity(scratch.records.len().next_power_of_two());
        window.records.append(&mut scratch.records);
        window.names = scratch.names.drain(..).collect();
        move_text(&mut scratch.text, &mut window.text);
        move_text(&mut scratch.values, &mut window.values);
        window.base_uri = scratch.base_uri.take();
        window.notes = scratch.notes.take();
        window.has_document_uri = std::mem::take(&mut scratch.has_document_uri);
        window.serial = serial;
        window.mark = Some(StreamMark { parent, last_unfinished });

        self.name_index.clear();
        Node { tree: Arc::new(window), index: 0, namespace: 0 }
    }

    /// Lets the root, which is a copy of a streamed node, keep that node's ancestors.
    pub fn set_streamed_parent(&mut self, parent: Option<Node>) {
        self.tree.mark = Some(StreamMark { parent, last_unfinished: NO_PARENT });
    }
}

impl Node {
    /// Whether this is a node of a streamed document.
    #[inline]
    pub fn is_streamed(&self) -> bool {
        self.tree.serial < STREAMED_SERIALS
    }

    /// Whether this is a document or element whose content goes on in later windows.
    #[inline]
    pub fn has_streamed_content(&self) -> bool {
        let last = self.tree.last_unfinished();
        last != NO_PARENT && self.index <= last && self.subtree_end() > last && self.namespace == 0
    }

    /// The nodes of this window that go on in later ones, innermost first.
    pub fn unfinished_nodes(&self) -> impl Iterator<Item = Node> + '_ {
        let known = |index: u32| (index != NO_PARENT).then_some(index);
        std::iter::successors(known(self.tree.last_unfinished()), move |index| known(self.tree.record(*index).parent))
            .map(|index| self.at(index))
    }

    /// Whether the outermost nodes of this window are children of `node`.
    #[inline]
    pub fn continues(&self, node: &Node) -> bool {
        self.tree.mark.as_ref().is_some_and(|mark| mark.parent.as_ref() == Some(node))
    }

    /// As [`Node::walk`], over the outermost nodes of this window, and if `deep` over their descendants too.
    pub fn walk_window(&self, deep: bool, test: &NodeTest, sink: impl FnMut(&Item) -> Result<Flow>) -> Result<Flow> {
        let all = 0..self.tree.size();
        let indexes = if deep { self.tree.sweep(all, test) } else { self.tree.across(all, test) };
        self.hand_over(indexes, sink)
    }

    /// Sends all of this window, without the ends of the nodes that go on.
    pub fn copy_window_to<R: Receiver + ?Sized>(&self, out: &mut R) -> Result<()> {
        self.replay(0, self.tree.size(), out)
    }

    /// The text of all the text nodes of this window.
    pub fn window_text(&self) -> &str {
        &self.tree.text
    }
}
