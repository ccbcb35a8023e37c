//! The `indent` and `suppress-indentation` parameters.
//!
//! There is no look-ahead. An element is indented until it shows text of its own; from there on it is left alone.

use super::html::{Class, Dialect};
use crate::output::parameters::{Method, OutputParameters};
use xslc_model::{QName, Receiver, Result, StartTag, lexical, ns};

const WIDTH: usize = 2;
/// Deeper elements line up with those at this depth.
const DEEPEST: usize = 60;

#[derive(Clone, Copy, Default)]
struct Parent {
    /// No whitespace may change in it, nor in anything under it.
    is_sealed: bool,
    /// Under `xml:space="preserve"`, which a descendant may lift.
    is_preserved: bool,
    is_inline: bool,
    is_head: bool,
    has_elements: bool,
    /// Whether its last child so far is an inline element.
    after_inline: bool,
}

pub(crate) struct Indenter<R> {
    next: R,
    dialect: Dialect,
    suppressed: Vec<QName>,
    parent: Parent,
    outer: Vec<Parent>,
    /// A text node that has been blank so far.
    held: String,
    /// A line break and the deepest indentation.
    margin: String,
    is_at_start: bool,
    ends_last_line: bool,
}

impl<R: Receiver> Indenter<R> {
    pub fn new(next: R, dialect: Dialect, parameters: &OutputParameters, ends_last_line: bool) -> Self {
        Indenter {
            next,
            dialect,
            suppressed: parameters.names("suppress-indentation"),
            parent: Parent::default(),
            outer: Vec::new(),
            held: String::new(),
            margin: format!("\n{}", " ".repeat(WIDTH * DEEPEST)),
            is_at_start: true,
            ends_last_line,
        }
    }

    fn is_suppressed(&self, name: &QName) -> bool {
        let is_html = |name: &QName| !name.has_uri() || (self.dialect.is_html5 && name.uri() == ns::XHTML);
        self.suppressed.iter().any(|listed| {
            let is_alike = || is_html(listed) && is_html(name) && listed.local().eq_ignore_ascii_case(name.local());
            listed == name || (self.dialect.method != Method::Xml && is_alike())
        })
    }

    /// Starts a new line in place of any blank text, if that is wanted and allowed; else sends that text.
    fn before_markup(&mut self, is_wanted: bool, depth: usize) -> Result<()> {
        let Parent { is_sealed, is_preserved, after_inline, .. } = self.parent;
        let is_at_start = std::mem::take(&mut self.is_at_start);
        if is_wanted && !(is_sealed || is_preserved || after_inline) {
            if !is_at_start {
                self.next.unescaped_text(&self.margin[..1 + WIDTH * depth.min(DEEPEST)])?;
            }
        } else if !self.held.is_empty() {
            self.next.text(&self.held)?;
        }
        self.held.clear();
        Ok(())
    }

    fn before_leaf(&mut self) -> Result<&mut R> {
        // HTML allows new whitespace only beside an element.
        let is_wanted = self.dialect.method == Method::Xml && (self.parent.has_elements || self.outer.is_empty());
        self.before_markup(is_wanted, self.outer.len())?;
        Ok(&mut self.next)
    }

    fn before_text(&mut self) -> Result<&mut R> {
        self.before_markup(false, 0)?;
        self.parent.is_sealed = true;
        Ok(&mut self.next)
    }
}

impl<R: Receiver> Receiver for Indenter<R> {
    pass_on!(self => self.next; start_document, item, note, finish);
    pass_on!(self => self.before_leaf()?; comment, processing_instruction);
    pass_on!(self => self.before_text()?; unescaped_text);

    fn end_document(&mut self) -> Result<()> {
        self.before_markup(self.ends_last_line && self.parent.has_elements, 0)?;
        self.next.end_document()
    }

    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        let StartTag { name, attributes, .. } = *tag;
        // A foreign element counts as a block, unless its name is that of an inline element, as `svg` is.
        let foreign = || Some(Class::of(name.local())).filter(|class| class.is_known());
        let class =
            if self.dialect.method == Method::Xml { None } else { self.dialect.classify(name).or_else(foreign) };
        let is_inline = !self.parent.is_head && class.is_some_and(|class| !class.is_block());
        self.before_markup(!is_inline, self.outer.len())?;
        self.parent.has_elements = true;
        let space = attributes.iter().find(|it| it.name.has_prefix() && it.name.is(ns::XML, "space"));
        let child = Parent {
            is_sealed: (self.parent.is_sealed && !self.outer.is_empty())
                || is_inline
                || class.is_some_and(Class::is_formatted)
                || self.is_suppressed(name),
            is_preserved: space.map_or(self.parent.is_preserved, |it| lexical::trim(it.value) == "preserve"),
            is_inline,
            is_head: class.is_some() && name.local().eq_ignore_ascii_case("head"),
            ..Parent::default()
        };
        self.outer.push(std::mem::replace(&mut self.parent, child));
        self.next.start_element(tag)
    }

    fn end_element(&mut self) -> Result<()> {
        self.before_markup(self.parent.has_elements, self.outer.len().saturating_sub(1))?;
        self.parent = Parent { after_inline: self.parent.is_inline, ..self.outer.pop().unwrap_or_default() };
        self.next.end_element()
    }

    fn text(&mut self, text: &str) -> Result<()> {
        if self.parent.is_sealed || !lexical::is_blank(text) {
            return self.before_text()?.text(text);
        }
        self.held.push_str(text);
        Ok(())
    }
}
