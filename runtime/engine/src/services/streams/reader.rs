//! A place in a stream, and the way to the pieces that follow it.

use super::accumulators::Tracker;
use super::windows::Feed;
use super::{Piece, Streams, Suspend};
use crate::core::Context;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;
use xslc_model::{Error, Flow, Item, Node, Result, error};

/// When the input has paused for this long, the output so far is written.
const PATIENCE: Duration = Duration::from_millis(50);

/// A document that is being parsed.
pub(super) struct ParsedStream {
    feed: Feed,
    arrived: std::vec::IntoIter<Piece>,
    /// A stream that has broken off gives its error to every later reader.
    failure: Option<Error>,
    tracker: Tracker,
}

impl ParsedStream {
    pub fn new(feed: Feed, tracker: Tracker) -> ParsedStream {
        ParsedStream { feed, arrived: Vec::new().into_iter(), failure: None, tracker }
    }

    fn next(&mut self, cx: &Context) -> Result<Option<Piece>> {
        loop {
            if let Some(piece) = self.arrived.next() {
                Streams::of(cx).largest_window.update(|largest| largest.max(piece.node.tree().size()));
                self.tracker.follow(cx, &piece)?;
                return Ok(Some(piece));
            }
            if let Some(failure) = &self.failure {
                return Err(failure.clone());
            }
            cx.check_limits()?;
            match self.feed.recv_timeout(PATIENCE) {
                Ok(Ok(pieces)) => self.arrived = pieces.into_iter(),
                Ok(Err(error)) => self.failure = Some(error),
                Err(RecvTimeoutError::Timeout) => cx.run().results.flush()?,
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
            }
        }
    }
}

/// A [`Suspend`] without its lifetime.
type SuspendPointer = *const dyn Fn(()) -> Flow;

pub(crate) struct Reader {
    inbox: RefCell<VecDeque<Piece>>,
    /// The serial number of the piece that was last taken.
    position: Cell<u64>,
    stream: Option<RefCell<ParsedStream>>,
    /// For a task's reader: how to wait until whoever runs the task has filled the inbox.
    suspend: Cell<Option<SuspendPointer>>,
}

/// Takes a reader's [`SuspendPointer`] away when it is dropped.
struct SuspendLoan<'r>(&'r Reader);

impl Drop for SuspendLoan<'_> {
    fn drop(&mut self) {
        self.0.suspend.set(None);
    }
}

impl Reader {
    pub(super) fn of(stream: ParsedStream) -> Rc<Reader> {
        Rc::new(Reader { stream: Some(stream.into()), ..Reader::fed_after(0) })
    }

    /// A reader that is [fed](Reader::feed) the pieces that follow one.
    pub(super) fn fed_after(position: u64) -> Reader {
        Reader { inbox: RefCell::default(), position: Cell::new(position), stream: None, suspend: Cell::new(None) }
    }

    pub(super) fn position(&self) -> u64 {
        self.position.get()
    }

    pub(super) fn feed(&self, piece: &Piece) {
        self.inbox.borrow_mut().push_back(piece.clone());
    }

    /// Steps back to where a reader that was fed from this one has stopped.
    pub(super) fn rewind_to(&self, behind: &Reader) {
        let mut inbox = self.inbox.borrow_mut();
        for piece in behind.inbox.take().into_iter().rev() {
            inbox.push_front(piece);
        }
        self.position.set(behind.position());
    }

    /// Runs the body of a task with this as the current reader.
    pub(super) fn serve<T>(self: &Rc<Self>, cx: &Context, suspend: Suspend<()>, body: impl FnOnce() -> T) -> T {
        // A sink runs in the context of whoever made it, outside the task, so the context cannot carry `suspend`.
        // SAFETY: only the lifetime changes, and the loan takes the pointer away before the borrow ends.
        #[allow(unsafe_code)]
        let pointer = unsafe { std::mem::transmute::<Suspend<()>, SuspendPointer>(suspend) };
        self.suspend.set(Some(pointer));
        let _loan = SuspendLoan(self);
        Streams::of(cx).reading(Some(self.clone()), body)
    }

    fn fetch(&self, cx: &Context) -> Result<Option<Piece>> {
        if let Some(piece) = self.inbox.borrow_mut().pop_front() {
            return Ok(Some(piece));
        }
        if let Some(stream) = &self.stream {
            return stream.try_borrow_mut().map_err(|_| Error::damage("an accumulator reads its own stream"))?.next(cx);
        }
        let Some(pointer) = self.suspend.get() else { return Ok(None) };
        // SAFETY: the pointer is set only while `serve` is running, and so while its referent lives.
        #[allow(unsafe_code)]
        let suspend = unsafe { &*pointer };
        if suspend(()).is_stop() {
            return Err(Error::limit("this reader of the stream is no longer needed"));
        }
        Ok(self.inbox.borrow_mut().pop_front())
    }

    /// `None` after the end of the document.
    pub(super) fn try_next(&self, cx: &Context) -> Result<Option<Piece>> {
        let piece = self.fetch(cx)?;
        if let Some(piece) = &piece {
            self.position.set(piece.serial);
        }
        Ok(piece)
    }

    pub(super) fn next(&self, cx: &Context) -> Result<Piece> {
        self.try_next(cx)?.ok_or_else(|| error!("XSLC0009", "internal error: a stream ended inside a node"))
    }
}

/// The reader of the rest of a node's content, none of which may have been read.
pub(crate) fn reader_of(cx: &Context, node: &Node) -> Result<Rc<Reader>> {
    match Streams::of(cx).reader() {
        Some(reader) if reader.position() == node.tree().serial() => Ok(reader),
        _ => Err(already_passed(node)),
    }
}

#[cold]
pub(super) fn already_passed(node: &Node) -> Error {
    let node = Item::Node(node.clone()).describe();
    error!("XTDE3430", "the content of {node} is needed when the stream is no longer there")
        .with_hint("take a copy with `copy-of()` where the node is selected")
}
