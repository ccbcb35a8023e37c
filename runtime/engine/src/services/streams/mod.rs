//! Streaming. Another thread parses a document into windows, small trees that are dropped as the stream moves on.
//!
//! The one evaluator runs over them. A node that ends in its window needs nothing special; for one that goes on, a
//! step or copy takes further windows from the current [`Reader`]. Each such node is handed to its consumer while
//! its content is still to come. Where several consumers need the same content, each runs as a task with a reader of
//! its own, and they take turns window by window.

mod accumulators;
mod content;
mod generators;
mod lockstep;
mod opening;
mod reader;
mod selection;
mod tasks;
mod windows;

pub(crate) use accumulators::{ReadingOn, value_at_end};
pub(crate) use content::{each_child, each_piece_of_text, send_content};
pub(crate) use generators::{Generator, Producer, with_generators};
pub(crate) use lockstep::{Branch, Lockstep, in_lockstep, run_together, shared_reader};
pub(crate) use opening::{DocumentSource, StreamRequest, with_stream};
pub(crate) use reader::{Reader, reader_of};
pub(crate) use selection::{Selector, select};
pub(crate) use tasks::{Suspend, with_task};
pub(crate) use windows::Piece;

use crate::core::{Context, PerTree};
use corosensei::stack::DefaultStack;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// The streams that one worker reads.
#[derive(Default)]
pub(crate) struct Streams {
    /// Where the code that is running gets its windows.
    reader: RefCell<Option<Rc<Reader>>>,
    spare_stacks: RefCell<Vec<DefaultStack>>,
    endings: PerTree<accumulators::EndingKey, accumulators::Ending>,
    pub streamed_documents: Cell<u64>,
    pub built_documents: Cell<u64>,
    /// The most nodes that one window has had.
    pub largest_window: Cell<u32>,
}

impl Streams {
    pub fn of<'a>(cx: &Context<'a>) -> &'a Streams {
        cx.worker.service()
    }

    pub fn reader(&self) -> Option<Rc<Reader>> {
        self.reader.borrow().clone()
    }

    pub fn switch_to(&self, reader: Option<Rc<Reader>>) {
        self.reader.replace(reader);
    }

    fn reading<T>(&self, reader: Option<Rc<Reader>>, body: impl FnOnce() -> T) -> T {
        let outer = self.reader.replace(reader);
        let result = body();
        self.reader.replace(outer);
        result
    }
}
