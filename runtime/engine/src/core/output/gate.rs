//! A stage that sees each top-level item of a result as it starts, and may stop it.

use super::Output;
use xslc_model::receiver::Note;
use xslc_model::{Item, NodeKind, OwnedStartTag, QName, Receiver, Result, StartTag, Str};

#[derive(Clone, Copy)]
pub(crate) enum Arrival<'a> {
    Item(&'a Item),
    /// A node that comes as events. It is empty if it has no children, or else no value.
    Node {
        kind: NodeKind,
        name: Option<&'a QName>,
        is_empty: bool,
    },
}

/// The start of a document or element, which waits for the next event to show whether it is empty.
enum Start {
    Document,
    Element(OwnedStartTag),
}

struct Gate<'g, 'o, F> {
    out: &'g mut Output<'o>,
    admits: F,
    depth: usize,
    held: Option<Start>,
    base_uri: Option<Str>,
}

/// Lets `body` write to `out` the items that `admits` agrees to. That must agree to any node that is not empty.
pub(crate) fn through_gate<T>(
    out: &mut Output,
    admits: impl FnMut(Arrival, &mut Output) -> Result<bool>,
    body: impl FnOnce(&mut Output) -> Result<T>,
) -> Result<T> {
    let builds_items = out.starts_tree();
    let mut gate = Gate { out, admits, depth: 0, held: None, base_uri: None };
    body(&mut Output::building_items_if(builds_items, &mut gate))
}

impl<F: FnMut(Arrival, &mut Output) -> Result<bool>> Gate<'_, '_, F> {
    fn admit(&mut self, kind: NodeKind, name: Option<&QName>, is_empty: bool) -> Result<bool> {
        let is_admitted = (self.admits)(Arrival::Node { kind, name, is_empty }, self.out)?;
        let base_uri = self.base_uri.take();
        if is_admitted {
            self.out.set_base_uri(base_uri.as_deref())?;
        }
        Ok(is_admitted)
    }

    /// Sends the start that was held, if there is one. Gives false if it is refused.
    #[inline]
    fn release(&mut self, is_empty: bool) -> Result<bool> {
        let Some(start) = self.held.take() else { return Ok(true) };
        let is_admitted = match &start {
            Start::Document => self.admit(NodeKind::Document, None, is_empty)?,
            Start::Element(tag) => self.admit(NodeKind::Element, Some(&tag.name), is_empty)?,
        };
        if is_admitted {
            match start {
                Start::Document => self.out.start_document()?,
                Start::Element(tag) => self.out.start_element(&tag.as_tag())?,
            }
        }
        Ok(is_admitted)
    }

    fn passes_leaf(&mut self, kind: NodeKind, name: Option<&QName>, value: &str) -> Result<bool> {
        if self.depth == 0 { self.admit(kind, name, value.is_empty()) } else { self.release(false) }
    }
}

impl<F: FnMut(Arrival, &mut Output) -> Result<bool>> Receiver for Gate<'_, '_, F> {
    fn start_document(&mut self) -> Result<()> {
        self.depth = 1;
        self.held = Some(Start::Document);
        Ok(())
    }

    fn end_document(&mut self) -> Result<()> {
        self.end_element()
    }

    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        self.depth += 1;
        if self.depth == 1 {
            self.held = Some(Start::Element(tag.into()));
            return Ok(());
        }
        self.release(false)?;
        self.out.start_element(tag)
    }

    fn end_element(&mut self) -> Result<()> {
        self.depth -= 1;
        if self.release(true)? { self.out.close() } else { Ok(()) }
    }

    fn text(&mut self, text: &str) -> Result<()> {
        if self.passes_leaf(NodeKind::Text, None, text)? { self.out.text(text) } else { Ok(()) }
    }

    fn unescaped_text(&mut self, text: &str) -> Result<()> {
        if self.passes_leaf(NodeKind::Text, None, text)? { self.out.unescaped_text(text) } else { Ok(()) }
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        if self.passes_leaf(NodeKind::Comment, None, text)? { self.out.comment(text) } else { Ok(()) }
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        let passes = self.passes_leaf(NodeKind::ProcessingInstruction, Some(&QName::plain(target)), data)?;
        if passes { self.out.processing_instruction(target, data) } else { Ok(()) }
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        if (self.admits)(Arrival::Item(item), self.out)? { self.out.append(item) } else { Ok(()) }
    }

    fn note(&mut self, note: Note) -> Result<()> {
        match note {
            Note::BaseUri(uri) if self.depth == 0 => self.base_uri = Some(uri.into()),
            Note::UnparsedEntity { .. } => {
                let is_admitted = self.release(false)?;
                if is_admitted {
                    self.out.note(note)?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}
