//! Chooses the method from the first element, when none is set (XSLT 3.0 §26).

use super::stages::document_writer;
use crate::output::characters::sink::Destination;
use crate::output::markup::Stage;
use crate::output::parameters::{Method, OutputParameters};
use xslc_model::receiver::Note;
use xslc_model::{Error, QName, Receiver, Result, StartTag, lexical, ns};

/// What may come before the first element without settling the method.
enum HeldEvent {
    Space(String),
    Unescaped(String),
    Comment(String),
    Instruction(String, String),
}

pub(crate) struct DefaultMethod<'a> {
    chosen: Option<Stage<'a>>,
    waiting: Option<(OutputParameters, Destination<'a>)>,
    held: Vec<HeldEvent>,
}

impl<'a> DefaultMethod<'a> {
    pub fn new(parameters: &OutputParameters, destination: Destination<'a>) -> Self {
        DefaultMethod { chosen: None, waiting: Some((parameters.clone(), destination)), held: Vec::new() }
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
        for event in self.held.drain(..) {
            match event {
                HeldEvent::Space(text) => writer.text(&text)?,
                HeldEvent::Unescaped(text) => writer.unescaped_text(&text)?,
                HeldEvent::Comment(text) => writer.comment(&text)?,
                HeldEvent::Instruction(target, data) => writer.processing_instruction(&target, &data)?,
            }
        }
        Ok(())
    }

    fn hold(&mut self, event: HeldEvent) -> Result<()> {
        self.held.push(event);
        Ok(())
    }
}

impl Receiver for DefaultMethod<'_> {
    pass_on!(self => self.writer(None)?; end_document, end_element, item, finish);

    fn note(&mut self, note: Note) -> Result<()> {
        match &mut self.chosen {
            Some(writer) => writer.note(note),
            None => Ok(()),
        }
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
            None if lexical::is_blank(text) => self.hold(HeldEvent::Space(text.into())),
            _ => self.writer(None)?.text(text),
        }
    }

    fn unescaped_text(&mut self, text: &str) -> Result<()> {
        match self.chosen {
            None if lexical::is_blank(text) => self.hold(HeldEvent::Unescaped(text.into())),
            _ => self.writer(None)?.unescaped_text(text),
        }
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        match &mut self.chosen {
            None => self.hold(HeldEvent::Comment(text.into())),
            Some(writer) => writer.comment(text),
        }
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        match &mut self.chosen {
            None => self.hold(HeldEvent::Instruction(target.into(), data.into())),
            Some(writer) => writer.processing_instruction(target, data),
        }
    }
}
