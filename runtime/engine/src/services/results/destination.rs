//! What the caller of a run asks for, and what it gets back.

use std::io::Write;
use std::time::Duration;
use xslc_model::{Receiver, Sequence};
use xslc_xml::OutputParameters;

/// The form of a result that stays in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Delivery {
    /// A string.
    Serialized,
    /// A document node.
    Tree,
    /// The sequence as the stylesheet made it.
    Raw,
    /// A tree, unless the stylesheet asks for none with `build-tree` or its output method.
    Declared,
}

#[non_exhaustive]
pub enum Destination<'a> {
    /// The principal result is serialized here, and secondary ones through the host.
    Writer(Box<dyn Write + 'a>),
    /// All results are returned in the [`Outcome`].
    Memory(Delivery),
    /// The principal result is returned in the [`Outcome`], and secondary ones are serialized through the host.
    PrincipalInMemory(Delivery),
    /// The principal result is sent here as one document, and secondary ones are serialized through the host.
    #[doc(hidden)]
    Events(&'a mut dyn Receiver),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ResultValue {
    pub uri: Option<String>,
    pub value: Sequence,
    /// How the stylesheet would have it serialized.
    pub parameters: OutputParameters,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// With [`Destination::Memory`], unless the run made only secondary results.
    pub principal: Option<ResultValue>,
    pub secondary: Vec<ResultValue>,
    pub statistics: Statistics,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// Building the source's tree. A streamed source is parsed during the run.
    pub parse: Duration,
    pub run: Duration,
    /// How many documents were streamed, and how many sources were built as trees.
    pub streamed_documents: u64,
    pub built_documents: u64,
    /// The most nodes of a streamed document that were parsed before any of them was processed.
    pub largest_window: u32,
}
