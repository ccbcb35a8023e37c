//! The Receiver: the interface between the stages of an event pipeline.
//!
//! # Contract
//!
//! A sender keeps these rules, so a receiver need not check them. [`Checker`] does check them.
//!
//! 1. The events describe a sequence of items, then `finish` is called once. After any error nothing more is called.
//! 2. Starts and ends nest. `start_document` and `item` occur only at the top level.
//! 3. A tag's `namespaces` are all those in scope. They bind the prefix of the element and of each attribute to
//!    their URIs, and have no default namespace if the element is in no namespace. Attributes in a namespace have a
//!    prefix, and their names are distinct.
//! 4. Inside a document or element, adjacent `text` events are pieces of one text node, and none is empty. At the
//!    top level each is a whole text node.
//! 5. A comment has no `--` and does not end in `-`. The data of a processing instruction has no `?>`.

mod attributes;
mod checker;
mod start_tag;

pub use crate::nodes::{Attribute, AttributeRole};
pub use attributes::Attributes;
pub use checker::Checker;
pub use start_tag::{OwnedStartTag, StartTag, TypeAnnotation};

use crate::{Item, Result, Str};
use std::ops::Range;

/// What a parser knows beyond the events. A filter passes these on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Note<'a> {
    /// Comes before the document element. `system_id` is resolved.
    UnparsedEntity { name: &'a str, system_id: &'a str, public_id: Option<&'a str> },
    /// The next element or processing instruction is in another entity than its parent; `xml:base` applies on top.
    BaseUri(&'a str),
    /// Where the next text was written. Sent only on request.
    Position(&'a SourcePosition),
    /// The line on which the markup of the next node ends. Sent only on request; a start tag has its own.
    Line(u32),
    /// The sender may now wait for input, so what is held back should go on.
    Waiting,
    /// Some content of the open element is being left out, and nothing will ask whether it has any.
    Omission,
}

/// A place in the source, as byte offsets into the decoded text of one external entity (without a byte-order mark,
/// and with line ends normalized). Content from an internal entity has the place of the reference.
#[derive(Clone, Debug, Default)]
pub struct SourcePosition {
    pub uri: Str,
    /// The start tag, or the text.
    pub span: Range<u32>,
    /// For each attribute in turn, its value between the quotes; empty for one that the DTD supplied.
    pub attribute_values: Vec<Range<u32>>,
}

pub trait Receiver {
    fn start_document(&mut self) -> Result<()>;

    fn end_document(&mut self) -> Result<()>;

    fn start_element(&mut self, tag: &StartTag) -> Result<()>;

    fn end_element(&mut self) -> Result<()>;

    fn text(&mut self, text: &str) -> Result<()>;

    /// Text for which output escaping is disabled. Only serializers treat it apart.
    fn unescaped_text(&mut self, text: &str) -> Result<()> {
        self.text(text)
    }

    fn comment(&mut self, text: &str) -> Result<()>;

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()>;

    /// A whole top-level item: an atomic value, a function, or a node that keeps its identity.
    fn item(&mut self, item: &Item) -> Result<()>;

    fn note(&mut self, _note: Note) -> Result<()> {
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
}

macro_rules! forward_through_pointer {
    ($($pointer:ty),*) => {$(
        impl<R: Receiver + ?Sized> Receiver for $pointer {
            fn start_document(&mut self) -> Result<()> { (**self).start_document() }
            fn end_document(&mut self) -> Result<()> { (**self).end_document() }
            fn start_element(&mut self, tag: &StartTag) -> Result<()> {
                (**self).start_element(tag)
            }
            fn end_element(&mut self) -> Result<()> { (**self).end_element() }
            fn text(&mut self, text: &str) -> Result<()> { (**self).text(text) }
            fn unescaped_text(&mut self, text: &str) -> Result<()> { (**self).unescaped_text(text) }
            fn comment(&mut self, text: &str) -> Result<()> { (**self).comment(text) }
            fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
                (**self).processing_instruction(target, data)
            }
            fn item(&mut self, item: &Item) -> Result<()> { (**self).item(item) }
            fn note(&mut self, note: Note) -> Result<()> { (**self).note(note) }
            fn finish(&mut self) -> Result<()> { (**self).finish() }
        }
    )*};
}

forward_through_pointer!(&mut R, Box<R>);
