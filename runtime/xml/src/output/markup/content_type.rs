//! The `include-content-type` parameter: a `meta` element at the start of `head`.

use super::html::Dialect;
use crate::output::parameters::OutputParameters;
use xslc_model::receiver::AttributeRole;
use xslc_model::{Attributes, QName, Receiver, Result, StartTag, lexical};

pub(crate) struct ContentType<R> {
    next: R,
    dialect: Dialect,
    content: String,
    depth: usize,
    /// The depth of the open `head`.
    head: Option<usize>,
    /// The depth of a `meta` that is being left out.
    dropped: Option<usize>,
}

impl<R: Receiver> ContentType<R> {
    pub fn new(next: R, dialect: Dialect, parameters: &OutputParameters) -> Self {
        let media_type = parameters.non_empty("media-type").unwrap_or("text/html");
        let content = format!("{media_type}; charset={}", parameters.encoding());
        ContentType { next, dialect, content, depth: 0, head: None, dropped: None }
    }

    /// HTML allows a page one declaration of its encoding, in either form.
    fn is_superseded(&self, name: &QName, attributes: &Attributes) -> bool {
        self.dialect.is(name, "meta")
            && attributes.iter().any(|attribute| {
                let is = |local: &str| attribute.name.lexical().eq_ignore_ascii_case(local);
                is("charset")
                    || (is("http-equiv") && lexical::trim(attribute.value).eq_ignore_ascii_case("Content-Type"))
            })
    }

    #[inline]
    fn unless_dropped(&mut self, send: impl FnOnce(&mut R) -> Result<()>) -> Result<()> {
        if self.dropped.is_none() { send(&mut self.next) } else { Ok(()) }
    }
}

impl<R: Receiver> Receiver for ContentType<R> {
    pass_on!(self => self.next; start_document, end_document, item, note, finish);

    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        let StartTag { name, namespaces, attributes, .. } = *tag;
        if self.head == Some(self.depth) && self.is_superseded(name, attributes) {
            self.dropped = Some(self.depth + 1);
        }
        self.depth += 1;
        self.unless_dropped(|next| next.start_element(tag))?;
        if self.head.is_none() && self.dialect.is(name, "head") {
            self.head = Some(self.depth);
            let mut meta = Attributes::new();
            meta.push(QName::plain("http-equiv"), "Content-Type", AttributeRole::Plain);
            meta.push(QName::plain("content"), &self.content, AttributeRole::Plain);
            let meta_name = QName::new(name.prefix(), name.uri(), "meta");
            self.next.start_element(&StartTag::new(&meta_name, namespaces, &meta))?;
            self.next.end_element()?;
        }
        Ok(())
    }

    fn end_element(&mut self) -> Result<()> {
        self.unless_dropped(|next| next.end_element())?;
        if self.head == Some(self.depth) {
            self.head = None;
        }
        if self.dropped == Some(self.depth) {
            self.dropped = None;
        }
        self.depth -= 1;
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.unless_dropped(|next| next.text(text))
    }

    fn unescaped_text(&mut self, text: &str) -> Result<()> {
        self.unless_dropped(|next| next.unescaped_text(text))
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.unless_dropped(|next| next.comment(text))
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.unless_dropped(|next| next.processing_instruction(target, data))
    }
}
