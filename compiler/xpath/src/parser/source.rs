//! The text of an expression, and its place in a module.

use crate::Span;

/// A piece of text to parse, and where it was written.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub text: &'a str,
    pub span: Span,
    /// The offset in the module of each byte of `text` and of its end. Empty if they follow from `span`.
    pub offsets: &'a [u32],
}

impl<'a> Source<'a> {
    /// A text that is a module of its own.
    pub(crate) fn whole(text: &'a str) -> Source<'a> {
        Source { text, span: Span { module: 0, start: 0, end: text.len() as u32 }, offsets: &[] }
    }

    /// The place in the module of these offsets in the text.
    pub fn span_of(&self, start: usize, end: usize) -> Span {
        let locate =
            |at: usize| self.offsets.get(at).copied().unwrap_or((self.span.start + at as u32).min(self.span.end));
        Span { module: self.span.module, start: locate(start), end: locate(end) }
    }
}
