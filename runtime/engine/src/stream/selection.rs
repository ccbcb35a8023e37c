//! Hands over selected nodes that may lie inside one another.
//!
//! While a consumer reads one node, the selection goes on under it. The matches that it finds there wait, with the
//! windows that they lie in; all other windows are dropped.

use super::reader::Reader;
use super::tasks::with_task;
use super::windows::Piece;
use crate::context::Context;
use std::collections::VecDeque;
use std::rc::{Rc, Weak};
use xslc_model::{Flow, Item, Node, Result};

/// Finds nodes in a stream, a piece at a time and in document order.
pub(super) trait Selector {
    /// Adds those of the current window.
    fn start(&mut self, found: &mut Vec<Node>) -> Result<()>;

    fn take(&mut self, piece: &Piece, found: &mut Vec<Node>) -> Result<()>;

    fn is_done(&self) -> bool;

    /// Whether it may find a node after the stream has passed it. Then no piece is dropped.
    fn lags(&self) -> bool {
        false
    }
}

struct Selection<'a> {
    cx: &'a Context<'a>,
    reader: &'a Reader,
    selector: &'a mut dyn Selector,
    found: Vec<Node>,
    /// Each with a reader of its own, if it goes on beyond its window.
    waiting: VecDeque<(Node, Option<Rc<Reader>>)>,
    /// The matches that have not ended, and whose readers may still be in use.
    open: Vec<(Node, Weak<Reader>)>,
    /// For a selector that lags, all the pieces so far.
    passed: Vec<Piece>,
}

impl Selection<'_> {
    fn enqueue(&mut self) {
        for node in self.found.drain(..) {
            let reader = node.has_streamed_content().then(|| Rc::new(Reader::fed_after(node.tree().serial())));
            if let Some(reader) = &reader {
                let since = &self.passed[self.passed.partition_point(|piece| piece.serial <= reader.position())..];
                if !since.iter().inspect(|piece| reader.feed(piece)).any(|piece| piece.ends(&node)) {
                    self.open.push((node.clone(), Rc::downgrade(reader)));
                }
            }
            self.waiting.push_back((node, reader));
        }
    }

    fn advance(&mut self) -> Result<()> {
        let piece = self.reader.next(self.cx)?;
        self.open.retain(|(node, reader)| {
            reader.upgrade().inspect(|reader| reader.feed(&piece)).is_some() && !piece.ends(node)
        });
        if !self.selector.is_done() {
            self.passed.extend(self.selector.lags().then(|| piece.clone()));
            self.selector.take(&piece, &mut self.found)?;
            self.enqueue();
        }
        Ok(())
    }

    fn consume(&mut self, item: &Item, own: &Rc<Reader>, sink: &mut dyn FnMut(&Item) -> Result<Flow>) -> Result<Flow> {
        let (cx, mut flow) = (self.cx, Flow::Continue);
        let consumer = |suspend: &dyn Fn(()) -> Flow| own.serve(cx, suspend, || sink(item)).map(|next| flow = next);
        with_task(cx.run, consumer, |task| {
            while task.resume(Flow::Continue)?.is_some() {
                self.advance()?;
            }
            Ok(())
        })?;
        // Whoever stops at a node may yet read it.
        if flow.is_stop() {
            self.reader.rewind_to(own);
        }
        Ok(flow)
    }
}

pub(super) fn select(
    cx: &Context,
    reader: &Reader,
    selector: &mut dyn Selector,
    sink: &mut dyn FnMut(&Item) -> Result<Flow>,
) -> Result<Flow> {
    let mut selection = Selection {
        cx,
        reader,
        selector,
        found: Vec::new(),
        waiting: VecDeque::new(),
        open: Vec::new(),
        passed: Vec::new(),
    };
    selection.selector.start(&mut selection.found)?;
    selection.enqueue();
    loop {
        let flow = match selection.waiting.pop_front() {
            Some((node, None)) => sink(&node.into())?,
            Some((node, Some(own))) => selection.consume(&node.into(), &own, sink)?,
            None if selection.selector.is_done() => return Ok(Flow::Continue),
            None => selection.advance().map(|()| Flow::Continue)?,
        };
        if flow.is_stop() {
            return Ok(Flow::Stop);
        }
    }
}
