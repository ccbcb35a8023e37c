//! The methods that have no sequence normalization, and so take whole items (Serialization 3.1 §9 and §10).

mod adaptive;
mod json;

pub(super) use adaptive::AdaptiveWriter;
pub(super) use json::JsonWriter;

use xslc_model::{Item, Receiver, Result, StartTag, TreeBuilder};

pub(super) trait ItemWriter {
    fn write(&mut self, item: &Item) -> Result<()>;

    fn finish(&mut self) -> Result<()>;
}

pub(super) struct ItemCollector<W> {
    writer: W,
    builder: TreeBuilder,
}

impl<W: ItemWriter> ItemCollector<W> {
    pub fn new(writer: W) -> Self {
        ItemCollector { writer, builder: TreeBuilder::new(None) }
    }

    fn build(&mut self, event: impl FnOnce(&mut TreeBuilder) -> Result<()>) -> Result<()> {
        event(&mut self.builder)?;
        if !self.builder.is_complete() {
            return Ok(());
        }
        let node = std::mem::replace(&mut self.builder, TreeBuilder::new(None)).build()?;
        self.writer.write(&node.into())
    }
}

impl<W: ItemWriter> Receiver for ItemCollector<W> {
    pass_on!(self => self.builder; start_document);
    pass_on!(self => self.writer; finish);

    fn end_document(&mut self) -> Result<()> {
        self.build(TreeBuilder::end_document)
    }

    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        self.builder.start_element(tag)
    }

    fn end_element(&mut self) -> Result<()> {
        self.build(TreeBuilder::end_element)
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.build(|builder| builder.text(text))
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.build(|builder| builder.comment(text))
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.build(|builder| builder.processing_instruction(target, data))
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        self.writer.write(item)
    }
}
