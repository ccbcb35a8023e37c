//! A place in a stream, and the way to the pieces that follow it.

use super::accumulators::Tracker;
use super::tasks::Suspend;
use super::windows::{Feed, Piece};
use crate::context::Context;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;
use xslc_model::{Error, Flow, Item, Node, Result, error};

/// When the input has paused for this long, the output so far is written.
const PATIENCE: Duration = Duration::from_millis(50);

/// A document that is being parsed.
pub(super) struct Origin {
    feed: Feed,
    arrived: std::vec::IntoIter<Piece>,
    /// A stream that has broken off gives its error to every later reader.
    failure: Option<Error>,
    tracker: Tracker,
}

impl Origin {
    pub fn new(feed: Feed, tracker: Tracker) -> Origin {
        Origin { feed, arrived: Vec::new().into_iter(), failure: None, tracker }
    }

    fn next(&mut self, cx: &Context) -> Result<Option<Piece>> {
        loop {
            if let Some(piece) = self.arrived.next() {
                cx.run.streams.largest_window.update(|largest| largest.max(piece.node.tree().size()));
                return self.tracker.follow(cx, &piece).map(|()| Some(piece));
            }
            self.failure.clone().map_or(Ok(()), Err)?;
            cx.run.check_limits()?;
            match self.feed.recv_timeout(PATIENCE) {
                Ok(Ok(pieces)) => self.arrived = pieces.into_iter(),
                Ok(Err(error)) => self.failure = Some(error),
                Err(RecvTimeoutError::Timeout) => cx.run.results.flush()?,
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
            }
        }
    }
}

pub(super) struct Reader {
    inbox: RefCell<VecDeque<Piece>>,
    /// The serial number of the piece that was last taken.
    position: Cell<u64>,
    origin: Option<RefCell<Origin>>,
    /// For a task's reader: how to wait until whoever runs the task has filled the inbox.
    wait: Cell<Option<*const dyn Fn(()) -> Flow>>,
}

impl Reader {
    pub fn of(origin: Origin) -> Rc<Reader> {
        Rc::new(Reader { origin: Some(origin.into()), ..Reader::fed_after(0) })
    }

    /// A reader that is [fed](Reader::feed) the pieces that follow one.
    pub fn fed_after(position: u64) -> Reader {
        Reader { inbox: RefCell::default(), position: Cell::new(position), origin: None, wait: Cell::new(None) }
    }

    pub fn position(&self) -> u64 {
        self.position.get()
    }

    pub fn feed(&self, piece: &Piece) {
        self.inbox.borrow_mut().push_back(piece.clone());
    }

    /// Steps back to where a reader that was fed from this one has stopped.
    pub fn rewind_to(&self, behind: &Reader) {
        let mut inbox = self.inbox.borrow_mut();
        behind.inbox.take().into_iter().rev().for_each(|piece| inbox.push_front(piece));
        self.position.set(behind.position());
    }

    /// Runs the body of a task with this as the current reader.
    pub fn serve<T>(self: &Rc<Self>, cx: &Context, suspend: Suspend<()>, body: impl FnOnce() -> T) -> T {
        struct Withdraw<'r>(&'r Reader);
        impl Drop for Withdraw<'_> {
            fn drop(&mut self) {
                self.0.wait.set(None);
            }
        }
        // A sink runs in the context of whoever made it, outside the task, so the context cannot carry `suspend`.
        // SAFETY: only the lifetime changes, and `Withdraw` takes the pointer away before the borrow ends.
        #[allow(unsafe_code)]
        self.wait
            .set(Some(unsafe { std::mem::transmute::<Suspend<()>, *const (dyn Fn(()) -> Flow + 'static)>(suspend) }));
        let _withdraw = Withdraw(self);
        cx.run.streams.reading(Some(self.clone()), body)
    }

    /// `None` after the end of the document.
    pub fn try_next(&self, cx: &Context) -> Result<Option<Piece>> {
        let waiting = self.inbox.borrow_mut().pop_front();
        let piece = match (waiting, &self.origin, self.wait.get()) {
            (Some(piece), ..) => Some(piece),
            (None, Some(origin), _) => {
                origin.try_borrow_mut().map_err(|_| Error::damage("an accumulator reads its own stream"))?.next(cx)?
            }
            (None, None, Some(wait)) => {
                // SAFETY: the pointer is set only while `serve` is running, and so while its referent lives.
                #[allow(unsafe_code)]
                if unsafe { &*wait }(()).is_stop() {
                    return Err(Error::limit("this reader of the stream is no longer needed"));
                }
                self.inbox.borrow_mut().pop_front()
            }
            _ => None,
        };
        Ok(piece.inspect(|piece| self.position.set(piece.serial)))
    }

    pub fn next(&self, cx: &Context) -> Result<Piece> {
        self.try_next(cx)?.ok_or_else(|| error!("XSLC0009", "internal error: a stream ended inside a node"))
    }
}

impl Context<'_> {
    /// The reader of the rest of a node's content, none of which may have been read.
    pub(super) fn reader_of(&self, node: &Node) -> Result<Rc<Reader>> {
        self.run.streams.reader().filter(|reader| reader.position() == node.tree().serial()).ok_or_else(|| passed(node))
    }
}

#[cold]
pub(super) fn passed(node: &Node) -> Error {
    error!(
        "XTDE3430",
        "the content of {} is needed when the stream is no longer there",
        Item::Node(node.clone()).describe()
    )
    .with_hint("take a copy with `copy-of()` where the node is selected")
}
