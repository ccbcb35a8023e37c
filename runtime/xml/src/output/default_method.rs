//! Chooses the method from the first element, when none is set (XSLT 3.0 §26).

use super::parameters::{Method, OutputParameters};
use super::pipeline::{Stage, document_writer};
use super::sink::Destination;
use xslc_model::receiver::Note;
use xslc_model::{Error, QName, Receiver, Result, StartTag, lexical, ns};

/// What may come before the first element without settling the method.
enum Early {
    Space(String),
    Unescaped(String),
    Comment(String),
    Instruction(String, String),
}

pub(super) struct DefaultMethod<'a> {
    chosen: Option<Stage<'a>>,
    waiting: Option<(OutputParameters, Destination<'a>)>,
    early: Vec<Early>,
}

impl<'a> DefaultMethod<'a> {
    pub fn new(parameters: &OutputParameters, destination: Destination<'a>) -> Self {
        DefaultMethod { chosen: None, waiting: Some((parameters.clone(), destination)), early: Vec::new() }
    }

    /// The writer, which is made now if this is the first element, or what shows that none comes first.
    #[inline]
    fn writer(&mut self, element: Option<&QName>) -> Result<&mut Stage<'a>> {
        if self.chosen.is_none() {
            self.choose(element)?;
        }
        self.chosen.as_mut().ok_or_else(|| Error::write("the serializer has failed before"))
    }

    #[cold]
    fn choose(&mut self, element: Option<&QName>) -> Result<()> {
        let Some((parameters, destination)) = self.waiting.take() else { return Ok(()) };
        let method = match element {
            Some(name) if name.is(ns::XHTML, "html") && !parameters.backwards_compatible => Method::Xhtml,
            Some(name) if !name.has_uri() && name.local().eq_ignore_ascii_case("html") => Method::Html,
            _ => Method::Xml,
        };
        let writer = self.chosen.insert(document_writer(method, &parameters, destination)?);
        writer.start_document()?;
        self.early.drain(..).try_for_each(|event| match event {
            Early::Space(text) => writer.text(&text),
            Early::Unescaped(text) => writer.unescaped_text(&text),
            Early::Comment(text) => writer.comment(&text),
            Early::Instruction(target, data) => writer.processing_instruction(&target, &data),
        })
    }

    fn hold(&mut self, event: Early) -> Result<()> {
        self.early.push(event);
        Ok(())
    }
}

impl Receiver for DefaultMethod<'_> {
    pass_on!(self => self.writer(None)?; end_document, end_element, item, finish);

    fn note(&mut self, note: Note) -> Result<()> {
        self.chosen.as_mut().map_or(Ok(()), |writer| writer.note(note))
    }

    fn start_document(&mut self) -> Result<()> {
        Ok(())
    }

    #[inline]
    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        self.writer(Some(tag.name))?.start_element(tag)
    }

    #[inline]
    fn text(&mut self, text: &str) -> Result<()> {
        match self.chosen {
            None if lexical::is_blank(text) => self.hold(Early::Space(text.into())),
            _ => self.writer(None)?.text(text),
        }
    }

    fn unescaped_text(&mut self, text: &str) -> Result<()> {
        match self.chosen {
            None if lexical::is_blank(text) => self.hold(Early::Unescaped(text.into())),
            _ => self.writer(None)?.unescaped_text(text),
        }
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        match &mut self.chosen {
            None => self.hold(Early::Comment(text.into())),
            Some(writer) => writer.comment(text),
        }
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        match &mut self.chosen {
            None => self.hold(Early::Instruction(target.into(), data.into())),
            Some(writer) => writer.processing_instruction(target, data),
        }
    }
}
