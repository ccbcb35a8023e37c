//! Receivers that turn events back into items or text.

use super::Output;
use xslc_model::receiver::Note;
use xslc_model::{Item, NodeKind, Receiver, Result, StartTag, Str, TreeBuilder};

/// Hands `sink` the items that `write` makes.
#[inline]
pub(crate) fn collect(
    write: impl FnOnce(&mut Output) -> Result<()>,
    sink: impl FnMut(Item) -> Result<()>,
) -> Result<()> {
    write(&mut Output::building_items_if(true, &mut Collector::new(sink)))
}

/// Builds a tree for each top-level node, and hands every item to a sink.
pub(crate) struct Collector<F> {
    sink: F,
    builder: Option<Box<TreeBuilder>>,
    base_uri: Option<Str>,
}

impl<F: FnMut(Item) -> Result<()>> Collector<F> {
    #[inline]
    pub fn new(sink: F) -> Self {
        Collector { sink, builder: None, base_uri: None }
    }

    #[inline]
    fn build(&mut self, event: impl FnOnce(&mut TreeBuilder) -> Result<()>) -> Result<()> {
        let builder = self.builder.get_or_insert_with(|| Box::new(TreeBuilder::new(self.base_uri.take())));
        event(builder)?;
        match self.builder.take_if(|builder| builder.is_complete()) {
            Some(builder) => (self.sink)(builder.build()?.into()),
            None => Ok(()),
        }
    }
}

impl<F: FnMut(Item) -> Result<()>> Receiver for Collector<F> {
    fn start_document(&mut self) -> Result<()> {
        self.build(TreeBuilder::start_document)
    }

    fn end_document(&mut self) -> Result<()> {
        self.build(TreeBuilder::end_document)
    }

    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        self.build(|builder| builder.start_element(tag))
    }

    fn end_element(&mut self) -> Result<()> {
        self.build(TreeBuilder::end_element)
    }

    fn text(&mut self, text: &str) -> Result<()> {
        match &mut self.builder {
            Some(builder) => builder.text(text),
            None => (self.sink)(TreeBuilder::leaf(NodeKind::Text, None, text, None)?.into()),
        }
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.build(|builder| builder.comment(text))
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.build(|builder| builder.processing_instruction(target, data))
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        (self.sink)(item.clone())
    }

    fn note(&mut self, note: Note) -> Result<()> {
        if let Some(builder) = &mut self.builder {
            return builder.note(note);
        }
        if let Note::BaseUri(uri) = note {
            self.base_uri = Some(uri.into());
        }
        Ok(())
    }
}

/// Passes on the text of what it receives: the string value of a tree that is never built.
pub(crate) struct TextOnly<F>(pub F);

impl<F: FnMut(&str) -> Result<()>> Receiver for TextOnly<F> {
    fn start_document(&mut self) -> Result<()> {
        Ok(())
    }

    fn end_document(&mut self) -> Result<()> {
        Ok(())
    }

    fn start_element(&mut self, _: &StartTag) -> Result<()> {
        Ok(())
    }

    fn end_element(&mut self) -> Result<()> {
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<()> {
        (self.0)(text)
    }

    fn comment(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn processing_instruction(&mut self, _: &str, _: &str) -> Result<()> {
        Ok(())
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        (self.0)(&item.string_value()?)
    }
}
