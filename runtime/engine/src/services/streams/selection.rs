//! Hands over selected nodes that may lie inside one another.
//!
//! While a consumer reads one node, the selection goes on under it. The matches that it finds there wait, with the
//! windows that they lie in; all other windows are dropped.

use super::{Piece, Reader, Suspend, with_task};
use crate::core::{Context, Sink};
use std::collections::VecDeque;
use std::rc::{Rc, Weak};
use xslc_model::{Flow, Item, Node, Result};

/// Finds nodes in a stream, a piece at a time and in document order.
pub(crate) trait Selector {
    /// Adds those of the current window.
    fn start(&mut self, found: &mut Vec<Node>) -> Result<()>;

    fn take(&mut self, piece: &Piece, found: &mut Vec<Node>) -> Result<()>;

    fn is_done(&self) -> bool;

    /// Whether it may find a node after the stream has passed it. Then no piece is dropped.
    fn lags(&self) -> bool {
        false
    }
}

/// A match that has not been handed over.
struct WaitingMatch {
    node: Node,
    /// Its own, if it goes on beyond its window.
    reader: Option<Rc<Reader>>,
}

/// A match that has not ended, and whose reader may still be in use.
struct OpenMatch {
    node: Node,
    reader: Weak<Reader>,
}

struct Selection<'a> {
    cx: &'a Context<'a>,
    reader: &'a Reader,
    selector: &'a mut dyn Selector,
    found: Vec<Node>,
    waiting: VecDeque<WaitingMatch>,
    open: Vec<OpenMatch>,
    /// For a selector that lags, all the pieces so far.
    passed: Vec<Piece>,
}

/// Feeds a new reader what the stream has passed of its node. Gives whether the node has ended.
fn catch_up(reader: &Reader, node: &Node, passed: &[Piece]) -> bool {
    let first_missed = passed.partition_point(|piece| piece.serial <= reader.position());
    for piece in &passed[first_missed..] {
        reader.feed(piece);
        if piece.ends(node) {
            return true;
        }
    }
    false
}

impl Selection<'_> {
    fn enqueue_found(&mut self) {
        for node in self.found.drain(..) {
            let reader = node.has_streamed_content().then(|| Rc::new(Reader::fed_after(node.tree().serial())));
            if let Some(reader) = &reader {
                let has_ended = catch_up(reader, &node, &self.passed);
                if !has_ended {
                    self.open.push(OpenMatch { node: node.clone(), reader: Rc::downgrade(reader) });
                }
            }
            self.waiting.push_back(WaitingMatch { node, reader });
        }
    }

    fn advance(&mut self) -> Result<()> {
        let piece = self.reader.next(self.cx)?;
        for reader in self.open.iter().filter_map(|open| open.reader.upgrade()) {
            reader.feed(&piece);
        }
        self.open.retain(|open| open.reader.strong_count() > 0 && !piece.ends(&open.node));
        if self.selector.is_done() {
            return Ok(());
        }
        if self.selector.lags() {
            self.passed.push(piece.clone());
        }
        self.selector.take(&piece, &mut self.found)?;
        self.enqueue_found();
        Ok(())
    }

    fn consume(&mut self, item: &Item, own: &Rc<Reader>, sink: &mut Sink) -> Result<Flow> {
        let cx = self.cx;
        let mut flow = Flow::Continue;
        let consumer = |suspend: Suspend<()>| {
            flow = own.serve(cx, suspend, || sink(item))?;
            Ok(())
        };
        with_task(cx, consumer, |task| {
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

pub(crate) fn select(cx: &Context, reader: &Reader, selector: &mut dyn Selector, sink: &mut Sink) -> Result<Flow> {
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
    selection.enqueue_found();
    loop {
        let Some(WaitingMatch { node, reader }) = selection.waiting.pop_front() else {
            if selection.selector.is_done() {
                return Ok(Flow::Continue);
            }
            selection.advance()?;
            continue;
        };
        let flow = match reader {
            Some(own) => selection.consume(&node.into(), &own, sink)?,
            None => sink(&node.into())?,
        };
        if flow.is_stop() {
            return Ok(Flow::Stop);
        }
    }
}
