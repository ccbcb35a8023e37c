//! All that is known of an element when it starts.

use super::{Attributes, Note, Receiver, SourcePosition};
use crate::{Namespaces, QName, Result};

/// The type of an element (XDM 3.1 §2.7). No stage validates, so every element is untyped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeAnnotation {
    #[default]
    Untyped,
}

/// The event that starts an element.
///
/// A filter passes the tag on whole, or changes it with the `with_` methods, so that it loses nothing it does not
/// know about.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct StartTag<'a> {
    pub name: &'a QName,
    /// All the namespaces in scope, and not only those that this tag declares.
    pub namespaces: &'a Namespaces,
    pub attributes: &'a Attributes,
    pub annotation: TypeAnnotation,
    /// Where the tag was written. A parser gives it only on request.
    pub position: Option<&'a SourcePosition>,
    /// The line on which the tag ends. A parser gives it only on request.
    pub line: Option<u32>,
}

impl<'a> StartTag<'a> {
    #[inline]
    pub fn new(name: &'a QName, namespaces: &'a Namespaces, attributes: &'a Attributes) -> Self {
        StartTag { name, namespaces, attributes, annotation: TypeAnnotation::Untyped, position: None, line: None }
    }

    #[inline]
    pub fn with_name(self, name: &'a QName) -> Self {
        StartTag { name, ..self }
    }

    #[inline]
    pub fn with_namespaces(self, namespaces: &'a Namespaces) -> Self {
        StartTag { namespaces, ..self }
    }

    #[inline]
    pub fn with_attributes(self, attributes: &'a Attributes) -> Self {
        StartTag { attributes, ..self }
    }

    #[inline]
    pub fn with_position(self, position: Option<&'a SourcePosition>) -> Self {
        StartTag { position, ..self }
    }

    #[inline]
    pub fn with_line(self, line: Option<u32>) -> Self {
        StartTag { line, ..self }
    }

    /// For a filter that drops this tag. A later node with no place of its own then has the place of the tag.
    #[inline]
    pub fn send_place<R: Receiver + ?Sized>(&self, out: &mut R) -> Result<()> {
        if let Some(line) = self.line {
            out.note(Note::Line(line))?;
        }
        if let Some(position) = self.position {
            out.note(Note::Position(position))?;
        }
        Ok(())
    }
}

/// A copy of a [`StartTag`], for a stage that holds one back.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OwnedStartTag {
    pub name: QName,
    pub namespaces: Namespaces,
    pub attributes: Attributes,
    pub annotation: TypeAnnotation,
    pub position: Option<Box<SourcePosition>>,
    pub line: Option<u32>,
}

impl OwnedStartTag {
    #[inline]
    pub fn as_tag(&self) -> StartTag<'_> {
        StartTag {
            name: &self.name,
            namespaces: &self.namespaces,
            attributes: &self.attributes,
            annotation: self.annotation,
            position: self.position.as_deref(),
            line: self.line,
        }
    }
}

impl From<&StartTag<'_>> for OwnedStartTag {
    #[inline]
    fn from(tag: &StartTag) -> Self {
        OwnedStartTag {
            name: tag.name.clone(),
            namespaces: tag.namespaces.clone(),
            attributes: tag.attributes.clone(),
            annotation: tag.annotation,
            position: tag.position.cloned().map(Box::new),
            line: tag.line,
        }
    }
}
