//! Reading the content of a node that goes on beyond its window.

use crate::accumulators::Provenance;
use crate::context::Context;
use crate::copies::{send_end, send_start};
use xslc_format::tree::Extent;
use xslc_model::{Axis, Flow, Item, Node, NodeTest, Receiver, Result, TreeBuilder};

impl Context<'_> {
    /// Visits each later window that has content of `node`, and each end of a node in it.
    fn read_rest(&self, node: &Node, mut visit: impl FnMut(Option<&Node>) -> Result<Flow>) -> Result<Flow> {
        let reader = self.run.streams.reader().ok_or_else(|| super::reader::passed(node))?;
        loop {
            let piece = reader.next(self)?;
            if piece.ends(node) {
                return Ok(Flow::Continue);
            }
            if visit(piece.window())?.is_stop() {
                return Ok(Flow::Stop);
            }
        }
    }

    /// What `sink` leaves unread of a child is skipped.
    pub fn streamed_children(
        &self,
        node: &Node,
        test: &NodeTest,
        sink: &mut dyn FnMut(&Item) -> Result<Flow>,
    ) -> Result<Flow> {
        self.reader_of(node)?;
        if node.walk(Axis::Child, test, &mut *sink)?.is_stop() {
            return Ok(Flow::Stop);
        }
        self.read_rest(node, |window| match window.filter(|window| window.continues(node)) {
            Some(window) => window.walk_window(false, test, &mut *sink),
            None => Ok(Flow::Continue),
        })
    }

    /// Sends what is under a node, and calls `on_window` before each later window.
    pub fn send_streamed_content<R: Receiver + ?Sized>(
        &self,
        node: &Node,
        out: &mut R,
        on_window: &mut dyn FnMut(&R, &Node),
    ) -> Result<()> {
        self.reader_of(node)?;
        node.copy_children_to(out)?;
        let mut send = |window: Option<&Node>| match window {
            Some(window) => {
                on_window(out, window);
                window.copy_window_to(out)
            }
            None => out.end_element(),
        };
        self.read_rest(node, |window| send(window).map(|()| Flow::Continue)).map(drop)
    }

    /// Hands over the string value of a node in pieces.
    pub(super) fn streamed_text(&self, node: &Node, mut write: impl FnMut(&str) -> Result<()>) -> Result<()> {
        self.reader_of(node)?;
        write(node.string_value())?;
        self.read_rest(node, |window| write(window.map_or("", Node::window_text)).map(|()| Flow::Continue)).map(drop)
    }

    pub(super) fn skip_to_end(&self, node: &Node) -> Result<()> {
        self.read_rest(node, |_| Ok(Flow::Continue)).map(drop)
    }

    /// A node in memory that stands for a streamed one, with its ancestors. It does not keep the node's window alive.
    pub(super) fn absorb(&self, node: &Node, extent: Extent) -> Result<Node> {
        let mut builder = TreeBuilder::new(node.entity_base().cloned());
        let mut sources = vec![(0, node.clone())];
        if extent == Extent::Text {
            send_start(node, &mut builder)?;
            self.streamed_text(node, |text| if text.is_empty() { Ok(()) } else { builder.text(text) })?;
            send_end(node, &mut builder)?;
            return builder.build();
        }
        builder.set_streamed_parent(node.parent());
        self.build_copy(node, &mut builder, &mut sources)?;
        let copy = builder.build()?;
        if self.has_accumulators() {
            self.run.provenance.insert(&copy, 0, Provenance::Copied(sources));
        }
        Ok(copy)
    }
}
