//! Output that is held back, to be replayed or thrown away.

use super::Output;
use xslc_model::receiver::Note;
use xslc_model::{Item, NodeKind, OwnedStartTag, Receiver, Result, StartTag, Str};

#[derive(Clone)]
enum Event {
    Document,
    Element(Box<OwnedStartTag>),
    End,
    Text(Str),
    UnescapedText(Str),
    Comment(Str),
    Instruction { target: Str, data: Str },
    Item(Item),
    BaseUri(Str),
}

impl Event {
    /// Whether it is an error in some places of a tree.
    fn may_not_fit(&self) -> bool {
        match self {
            Event::Item(Item::Node(node)) => matches!(node.kind(), NodeKind::Attribute | NodeKind::Namespace),
            Event::Item(item) => item.as_atomic().is_none(),
            _ => false,
        }
    }

    fn send(self, out: &mut Output) -> Result<()> {
        match self {
            Event::Document => out.start_document(),
            Event::Element(tag) => out.start_element(&tag.as_tag()),
            Event::End => out.close(),
            Event::Text(text) => out.text(&text),
            Event::UnescapedText(text) => out.unescaped_text(&text),
            Event::Comment(text) => out.comment(&text),
            Event::Instruction { target, data } => out.processing_instruction(&target, &data),
            Event::Item(item) => out.append(&item),
            Event::BaseUri(uri) => out.set_base_uri(Some(&uri)),
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Transcript(Vec<Event>);

impl Transcript {
    fn add(&mut self, event: Event) -> Result<()> {
        self.0.push(event);
        Ok(())
    }

    /// Fails as [`replay`](Self::replay) would on an item that cannot go where `out` has got to, but writes nothing.
    pub fn check_fit(&self, out: &Output) -> Result<()> {
        if out.is_top_level() || !self.0.iter().any(Event::may_not_fit) {
            return Ok(());
        }
        let mut discarded = Transcript::default();
        self.clone().replay(&mut out.rehearsal(&mut discarded))
    }

    pub fn replay(self, out: &mut Output) -> Result<()> {
        self.0.into_iter().try_for_each(|event| event.send(out))
    }
}

impl Receiver for Transcript {
    fn start_document(&mut self) -> Result<()> {
        self.add(Event::Document)
    }

    fn end_document(&mut self) -> Result<()> {
        self.add(Event::End)
    }

    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        self.add(Event::Element(Box::new(tag.into())))
    }

    fn end_element(&mut self) -> Result<()> {
        self.add(Event::End)
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.add(Event::Text(text.into()))
    }

    fn unescaped_text(&mut self, text: &str) -> Result<()> {
        self.add(Event::UnescapedText(text.into()))
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.add(Event::Comment(text.into()))
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.add(Event::Instruction { target: target.into(), data: data.into() })
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        self.add(Event::Item(item.clone()))
    }

    fn note(&mut self, note: Note) -> Result<()> {
        match note {
            Note::BaseUri(uri) => self.add(Event::BaseUri(uri.into())),
            _ => Ok(()),
        }
    }
}
