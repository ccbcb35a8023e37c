//! Streaming. The one evaluator runs over a stream: a streamed node is a small tree of its attributes, and a step
//! into its content moves a cursor over batches of events that another thread parses.

mod accumulators;
mod batch;
mod cursor;
mod documents;
mod fork;
mod groups;
mod instructions;
mod steps;
mod tasks;

pub(crate) use accumulators::Recorded;
pub(crate) use documents::{source_document, with_document, with_stream};
pub(crate) use fork::{Pause, Together};
pub(crate) use instructions::{emitting, lazy_call, push, specialise};
pub(crate) use tasks::{Generator, Producer, with_generators};

use corosensei::stack::DefaultStack;
use cursor::Stream;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use xslc_model::{Node, Result, error};

/// The streams of one run.
#[derive(Default)]
pub(crate) struct Streams {
    open: RefCell<Vec<Rc<Stream>>>,
    spare_stacks: RefCell<Vec<DefaultStack>>,
    has_principal: Cell<bool>,
    pub streamed: Cell<u64>,
    pub built: Cell<u64>,
}

impl Streams {
    pub fn has_principal(&self) -> bool {
        self.has_principal.get()
    }

    pub fn set_principal(&self, is_streamed: bool) {
        self.has_principal.set(is_streamed);
    }

    fn of(&self, node: &Node) -> Result<Rc<Stream>> {
        let id = node.stream_mark().map(|mark| mark.stream);
        self.open.borrow().iter().rfind(|stream| Some(stream.id) == id).cloned().ok_or_else(|| passed(node))
    }
}

#[cold]
fn passed(node: &Node) -> xslc_model::Error {
    error!(
        "XTDE3430",
        "the content of {} is read after the stream has passed it",
        xslc_model::Item::Node(node.clone()).describe()
    )
}
