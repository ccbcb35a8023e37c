//! Builds the elements of a module from the parser's events, each with its place in the text (XSLT 3.0 §4.3).

use crate::diagnostics::{SourceModule, SourceText, Sources};
use crate::input::{Options, read_bytes};
use crate::libxslt;
use crate::stylesheet::{Attribute, Child, Element, Settings};
use hashbrown::HashMap;
use std::sync::Arc;
use xslc_model::host::{Purpose, Request};
use xslc_model::receiver::{AttributeRole, Note, SourcePosition};
use xslc_model::{Error, Item, Receiver, Result, StartTag, Str, ns, uri};
use xslc_xml::decode_xml;
use xslc_xpath::Span;

/// How deeply the elements of a stylesheet may nest.
const MAX_DEPTH: usize = 1_000;

pub(super) struct TreeBuilder<'a> {
    options: &'a Options,
    sources: &'a mut Sources,
    /// The module's own file, and its external entities.
    files: HashMap<Str, Arc<SourceText>>,
    /// The source module for what is outside the outermost element.
    outer: u32,
    open: Vec<Element>,
    root: Option<Element>,
    position: SourcePosition,
    entity_base: Option<Str>,
    /// What each element has until it inherits.
    unset: Arc<Settings>,
    /// Whether the next text stays apart from any just before it.
    is_text_ended: bool,
}

impl<'a> TreeBuilder<'a> {
    pub fn new(location: Option<&str>, text: Arc<SourceText>, options: &'a Options, sources: &'a mut Sources) -> Self {
        let file = Str::from(location.unwrap_or_default());
        let module =
            SourceModule { uri: file.clone(), base_uri: location.map(Str::from), package: 0, text: Some(text.clone()) };
        TreeBuilder {
            outer: sources.add(module),
            options,
            sources,
            files: HashMap::from([(file, text)]),
            open: Vec::new(),
            root: None,
            position: SourcePosition::default(),
            entity_base: None,
            unset: Arc::default(),
            is_text_ended: false,
        }
    }

    /// The outermost element.
    pub fn finish(self) -> Option<Element> {
        self.root
    }

    /// The text on both sides of a comment or processing instruction is one. But libxslt strips each side on its own.
    fn pass_over_markup(&mut self) {
        let is_version_1 = |root| self.options.all_is_version_1 || libxslt::applies_to(root);
        self.is_text_ended = self.options.libxslt_habits && self.open.first().is_some_and(is_version_1);
    }

    fn move_to(&mut self, position: &SourcePosition) {
        self.position.span = position.span.clone();
        self.position.attribute_values.clone_from(&position.attribute_values);
        if self.position.uri != position.uri {
            self.position.uri = position.uri.clone();
        }
    }

    /// The source module of the next element. It is a new one if the file or the base URI changes.
    fn module_for(&mut self, own_base: Option<&str>) -> u32 {
        let parent = self.open.last().map_or(self.outer, |parent| parent.span.module);
        let known = &self.sources.modules[parent as usize];
        if own_base.is_none()
            && self.entity_base.is_none()
            && (self.position.uri.is_empty() || known.uri == self.position.uri)
        {
            return parent;
        }
        let outer_base = self.entity_base.take().or_else(|| known.base_uri.clone());
        let base_uri = match (own_base, outer_base) {
            (Some(own), Some(outer)) => Some(uri::resolve(own, &outer).into()),
            (Some(own), None) => Some(own.into()),
            (None, outer) => outer,
        };
        let file = if self.position.uri.is_empty() { known.uri.clone() } else { self.position.uri.clone() };
        let text = self.text_of(&file);
        self.sources.add(SourceModule { uri: file, base_uri, package: 0, text: Some(text) })
    }

    /// The parser does not hand on the text of an external entity, so it is read again, for messages.
    fn text_of(&mut self, file: &Str) -> Arc<SourceText> {
        if let Some(text) = self.files.get(file) {
            return text.clone();
        }
        let read = read_bytes(&*self.options.host, &Request::new(file, Purpose::Stylesheet));
        let text = SourceText::new(read.and_then(|(_, bytes)| decode_xml(&bytes, file)).unwrap_or_default());
        self.files.insert(file.clone(), text.clone());
        text
    }

    /// The place of an attribute's value. One that a DTD supplies has that of its element.
    fn span_of_value(&self, index: usize, element: Span) -> Span {
        match self.position.attribute_values.get(index) {
            Some(range) if range.end > 0 => Span { start: range.start, end: range.end, ..element },
            _ => element,
        }
    }
}

impl Receiver for TreeBuilder<'_> {
    fn start_document(&mut self) -> Result<()> {
        Ok(())
    }

    fn end_document(&mut self) -> Result<()> {
        Ok(())
    }

    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        let StartTag { name, namespaces, attributes, .. } = *tag;
        if let Some(position) = tag.position {
            self.move_to(position);
        }
        let module = self.module_for(attributes.get(ns::XML, "base"));
        let written = &self.position.span;
        let span = Span {
            module,
            start: written.start,
            end: written.end.min(written.start + 1 + name.lexical().len() as u32),
        };
        if self.open.len() >= MAX_DEPTH {
            return Err(Error::limit(format!(
                "a stylesheet's elements nest more deeply than the limit of {MAX_DEPTH}"
            ))
            .at(self.sources.locate(span)));
        }
        let attribute = |(index, it): (usize, xslc_model::receiver::Attribute)| Attribute {
            name: it.name.clone(),
            value: it.value.into(),
            span: self.span_of_value(index, span),
            is_id: it.role == AttributeRole::Id || it.name.is(ns::XML, "id"),
        };
        self.open.push(Element {
            name: name.clone(),
            is_xslt: name.uri() == ns::XSL,
            namespaces: namespaces.clone(),
            attributes: attributes.iter().enumerate().map(attribute).collect(),
            children: Vec::new(),
            span,
            settings: self.unset.clone(),
        });
        Ok(())
    }

    fn end_element(&mut self) -> Result<()> {
        match (self.open.pop(), self.open.last_mut()) {
            (Some(element), Some(parent)) => parent.children.push(Child::Element(element)),
            (element, _) => self.root = self.root.take().or(element),
        }
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<()> {
        let Some(parent) = self.open.last_mut() else { return Ok(()) };
        let at = &self.position.span;
        let is_ended = std::mem::take(&mut self.is_text_ended);
        match parent.children.last_mut() {
            Some(Child::Text(earlier, span)) if !is_ended => {
                earlier.push_str(text);
                span.end = span.end.max(at.end);
            }
            _ => parent
                .children
                .push(Child::Text(text.into(), Span { module: parent.span.module, start: at.start, end: at.end })),
        }
        Ok(())
    }

    fn comment(&mut self, _: &str) -> Result<()> {
        self.pass_over_markup();
        Ok(())
    }

    fn processing_instruction(&mut self, _: &str, _: &str) -> Result<()> {
        self.pass_over_markup();
        self.entity_base = None;
        Ok(())
    }

    fn item(&mut self, _: &Item) -> Result<()> {
        Ok(())
    }

    fn note(&mut self, note: Note) -> Result<()> {
        match note {
            Note::Position(position) => self.move_to(position),
            Note::BaseUri(uri) => self.entity_base = Some(uri.into()),
            _ => {}
        }
        Ok(())
    }
}
