//! Streaming. Another thread parses a document into windows, small trees that are dropped as the stream moves on.
//!
//! The one evaluator runs over them. A node that ends in its window needs nothing special; for one that goes on, a
//! step or copy takes further windows from the current [`Reader`]. Each such node is handed to its consumer while
//! its content is still to come. Where several consumers need the same content, each runs as a task with a reader of
//! its own, and they take turns window by window.

mod accumulators;
mod content;
mod documents;
mod fork;
mod functions;
mod groups;
mod instructions;
mod order;
mod reader;
mod scans;
mod selection;
mod tasks;
mod windows;

pub(crate) use documents::{source_document, with_document, with_stream};
pub(crate) use fork::Together;
pub(crate) use functions::lazy_call;
pub(crate) use instructions::{emitting, push, specialise};
pub(crate) use tasks::{Generator, Producer, with_generators};

use crate::per_tree::PerTree;
use corosensei::stack::DefaultStack;
use reader::Reader;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// The size at which a window is cut, in bytes.
pub(crate) const DEFAULT_WINDOW: usize = 64 << 10;

/// The streams of one run.
#[derive(Default)]
pub(crate) struct Streams {
    /// Where the code that is running gets its windows.
    reader: RefCell<Option<Rc<Reader>>>,
    spare_stacks: RefCell<Vec<DefaultStack>>,
    endings: PerTree<accumulators::Ending>,
    has_principal: Cell<bool>,
    pub streamed: Cell<u64>,
    pub built: Cell<u64>,
    /// The most nodes that one window has had.
    pub largest_window: Cell<u32>,
}

impl Streams {
    pub fn has_principal(&self) -> bool {
        self.has_principal.get()
    }

    pub fn set_principal(&self, is_streamed: bool) {
        self.has_principal.set(is_streamed);
    }

    fn reader(&self) -> Option<Rc<Reader>> {
        self.reader.borrow().clone()
    }

    fn reading<T>(&self, reader: Option<Rc<Reader>>, body: impl FnOnce() -> T) -> T {
        let outer = self.reader.replace(reader);
        let result = body();
        self.reader.replace(outer);
        result
    }
}
