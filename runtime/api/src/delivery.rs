//! The forms of the principal result.

use crate::execution::Target;
use crate::{Error, Node, Result, Transformation, Value};
use std::io::Write;
use std::path::Path;
use xslc_engine::Delivery;
use xslc_model::{self as model, Receiver, TreeBuilder};

fn empty_document() -> model::Result<Node> {
    let mut builder = TreeBuilder::new(None);
    builder.start_document()?;
    builder.end_document()?;
    builder.build().map(Node)
}

impl Transformation {
    fn run_to_memory(self, delivery: Delivery) -> Result<Value> {
        let outcome = self.execute(Target::Memory(delivery), None)?;
        Ok(Value(outcome.principal.map(|result| result.value).unwrap_or_default()))
    }

    /// Serializes the result as it is made. The writer needs no buffering. After an error it may hold a part.
    pub fn run_to_writer(self, writer: impl Write) -> Result<()> {
        self.execute(Target::Writer(Box::new(writer)), None).map(drop)
    }

    /// Serializes the result to a file, and allows secondary results under its folder. Missing folders are made.
    /// A failed run leaves earlier files as they were.
    pub fn run_to_file(self, path: impl AsRef<Path>) -> Result<()> {
        self.execute(Target::File(path.as_ref()), None).map(drop)
    }

    /// The serialized result. Its encoding decides only what is escaped, and what a declaration says.
    pub fn run_to_string(self) -> Result<String> {
        Ok(self.run_to_memory(Delivery::Serialized)?.single().and_then(|text| text.string_value()).unwrap_or_default())
    }

    /// The result as a document node, which can be the source of another run.
    pub fn run_to_tree(self) -> Result<Node> {
        let tree = self.run_to_memory(Delivery::Tree)?.single().and_then(|tree| tree.as_node());
        tree.map_or_else(empty_document, Ok).map_err(Error::of)
    }

    /// The raw sequence that the entry point gives, with no tree built around it.
    pub fn run_to_value(self) -> Result<Value> {
        self.run_to_memory(Delivery::Raw)
    }
}
