//! `xsl:strip-space` as a stage (XSLT 3.0 §4.3).

use xslc_model::receiver::Note;
use xslc_model::{Item, QName, Receiver, Result, StartTag, lexical, ns};

#[derive(Clone, Copy, Default)]
struct Scope {
    strips: bool,
    /// Under `xml:space="preserve"`.
    preserves: bool,
}

/// Drops the whitespace-only text nodes of the elements that `strips` selects.
pub struct Stripper<R, F> {
    next: R,
    strips: F,
    scope: Scope,
    outer: Vec<Scope>,
    /// The start of a text node that has been blank so far.
    held: String,
    /// Whether the current text node may still be dropped.
    undecided: bool,
}

impl<R: Receiver, F: Fn(&QName) -> bool> Stripper<R, F> {
    pub fn new(next: R, strips: F) -> Self {
        Stripper { next, strips, scope: Scope::default(), outer: Vec::new(), held: String::new(), undecided: false }
    }

    pub fn into_inner(self) -> R {
        self.next
    }

    pub fn get_mut(&mut self) -> &mut R {
        &mut self.next
    }

    #[inline]
    fn end_text(&mut self) -> &mut R {
        self.held.clear();
        self.undecided = self.scope.strips;
        &mut self.next
    }
}

impl<R: Receiver, F: Fn(&QName) -> bool> Receiver for Stripper<R, F> {
    fn start_document(&mut self) -> Result<()> {
        self.next.start_document()
    }

    fn end_document(&mut self) -> Result<()> {
        self.next.end_document()
    }

    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        let StartTag { name, attributes, .. } = *tag;
        let space = attributes.iter().find(|it| it.name.has_prefix() && it.name.is(ns::XML, "space"));
        let preserves = match space.map(|it| lexical::trim(it.value)) {
            Some("preserve") => true,
            Some("default") => false,
            _ => self.scope.preserves,
        };
        self.outer.push(self.scope);
        self.scope = Scope { strips: !preserves && (self.strips)(name), preserves };
        self.end_text().start_element(tag)
    }

    fn end_element(&mut self) -> Result<()> {
        self.scope = self.outer.pop().unwrap_or_default();
        self.end_text().end_element()
    }

    fn text(&mut self, text: &str) -> Result<()> {
        if self.undecided {
            if lexical::is_blank(text) {
                self.held.push_str(text);
                return Ok(());
            }
            self.undecided = false;
            if !self.held.is_empty() {
                self.next.text(&self.held)?;
            }
        }
        self.next.text(text)
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.end_text().comment(text)
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.end_text().processing_instruction(target, data)
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        self.next.item(item)
    }

    fn note(&mut self, note: Note) -> Result<()> {
        self.next.note(note)
    }

    fn finish(&mut self) -> Result<()> {
        self.next.finish()
    }
}
