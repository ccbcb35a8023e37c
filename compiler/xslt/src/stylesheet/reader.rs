//! Reads one stylesheet module.

use super::{Attribute, Child, Element, Settings};
use crate::sources::{SourceModule, SourceText, Sources};
use crate::{Compiler, Stylesheet, libxslt};
use std::io::Read;
use std::sync::Arc;
use xslc_model::host::{Purpose, Request};
use xslc_model::receiver::{AttributeRole, Note, SourcePosition};
use xslc_model::{Error, Host, Item, Receiver, Result, StartTag, Str, error, ns, uri};
use xslc_xml::{ParseOptions, Parser, decode_xml};
use xslc_xpath::Span;

/// How deeply the elements of a stylesheet may nest.
const MAX_DEPTH: usize = 1_000;

struct Reader<'a> {
    compiler: &'a Compiler,
    sources: &'a mut Sources,
    /// The module's own file, and then its external entities.
    files: Vec<(Str, Arc<SourceText>)>,
    /// The source module for what is outside the outermost element.
    outer: u32,
    open: Vec<Element>,
    root: Option<Element>,
    position: SourcePosition,
    entity_base: Option<Str>,
    unset: Arc<Settings>,
    /// Whether the next text stays apart from any just before it.
    is_text_ended: bool,
}

pub(crate) fn read_bytes(host: &dyn Host, request: &Request) -> Result<(String, Vec<u8>)> {
    let mut resource = host.open(request)?;
    let mut bytes = Vec::new();
    resource
        .reader
        .read_to_end(&mut bytes)
        .map_err(|cause| error!("FODC0002", "cannot read {}: {cause}", uri::for_display(&resource.uri)))?;
    Ok((resource.uri, bytes))
}

impl Reader<'_> {
    /// The text on both sides of a comment or processing instruction is one. But libxslt strips each side on its own.
    fn pass_over_markup(&mut self) {
        let is_version_1 = |root| self.compiler.all_is_version_1 || libxslt::applies_to(root);
        self.is_text_ended = self.compiler.libxslt_habits && self.open.first().is_some_and(is_version_1);
    }

    fn move_to(&mut self, position: &SourcePosition) {
        self.position.span = position.span.clone();
        self.position.attribute_values.clone_from(&position.attribute_values);
        if self.position.uri != position.uri {
            self.position.uri = position.uri.clone();
        }
    }

    fn module_for(&mut self, own_base: Option<&str>) -> u32 {
        let parent = self.open.last().map_or(self.outer, |parent| parent.span.module);
        let known = &self.sources.0[parent as usize];
        if own_base.is_none()
            && self.entity_base.is_none()
            && (self.position.uri.is_empty() || known.uri == self.position.uri)
        {
            return parent;
        }
        let outer_base = self.entity_base.take().or_else(|| known.base_uri.clone());
        let base_uri = own_base
            .map(|own| outer_base.as_ref().map_or_else(|| own.into(), |outer| uri::resolve(own, outer).into()))
            .or(outer_base);
        let file = if self.position.uri.is_empty() { known.uri.clone() } else { self.position.uri.clone() };
        let text = self.files.iter().find(|(own, _)| *own == file).map(|(_, text)| text.clone()).unwrap_or_else(|| {
            let read = read_bytes(&*self.compiler.host, &Request::new(&file, Purpose::Stylesheet))
                .and_then(|(_, bytes)| decode_xml(&bytes, &file));
            let text = SourceText::new(read.unwrap_or_default());
            self.files.push((file.clone(), text.clone()));
            text
        });
        self.sources.add(SourceModule { uri: file, base_uri, package: 0, text: Some(text) })
    }
}

impl Receiver for Reader<'_> {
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
            span: self.position.attribute_values.get(index).filter(|range| range.end > 0).map_or(span, |range| Span {
                module,
                start: range.start,
                end: range.end,
            }),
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
        let (Some(parent), at) = (self.open.last_mut(), &self.position.span) else { return Ok(()) };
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

fn find_id(element: Element, id: &str) -> Option<Element> {
    let is_it = |it: &Attribute| (it.is_id || (element.is_xslt && it.name.lexical() == "id")) && it.token() == id;
    if element.attributes.iter().any(is_it) {
        return Some(element);
    }
    element
        .children
        .into_iter()
        .find_map(|child| if let Child::Element(child) = child { find_id(child, id) } else { None })
}

/// The outermost element of a module. `written` is the reference as the stylesheet has it, for catalogs.
pub(crate) fn read_module(
    stylesheet: &Stylesheet,
    written: Option<&str>,
    compiler: &Compiler,
    sources: &mut Sources,
) -> Result<Element> {
    let host = &*compiler.host;
    let (location, text, fragment) = match stylesheet {
        Stylesheet::Uri(absolute) => {
            let (location, fragment) = uri::split_fragment(absolute);
            let request = Request {
                written: written.map_or(location, |it| uri::split_fragment(it).0),
                ..Request::new(location, Purpose::Stylesheet)
            };
            let (location, bytes) = read_bytes(host, &request)?;
            if xslc_format::container::is_container(&bytes) {
                return Err(Error::usage(format!("{} is a package, not a stylesheet", uri::for_display(&location)))
                    .with_hint(
                        "to use one stylesheet in another, make it an `xsl:package`, and give it with `--lib`",
                    ));
            }
            let text = xslc_xml::decode_xml_as(&bytes, &location, compiler.libxslt_habits)?;
            (Some(location), text, fragment)
        }
        Stylesheet::Bytes { bytes, uri } => (uri.clone(), decode_xml(bytes, uri.as_deref().unwrap_or_default())?, None),
        Stylesheet::Text { text, base_uri } => {
            (base_uri.clone(), text.trim_start_matches('\u{feff}').replace("\r\n", "\n"), None)
        }
        Stylesheet::Node { node, base_uri } => {
            (node.base_uri().map(String::from).or(base_uri.clone()), String::new(), None)
        }
    };
    let file = Str::from(location.as_deref().unwrap_or_default());
    let text = SourceText::new(text);
    let outer = sources.add(SourceModule {
        uri: file.clone(),
        base_uri: location.as_deref().map(Str::from),
        package: 0,
        text: Some(text.clone()),
    });
    let files = vec![(file, text.clone())];
    let position = SourcePosition::default();
    let mut reader = Reader {
        compiler,
        sources,
        files,
        outer,
        open: Vec::new(),
        root: None,
        position,
        entity_base: None,
        unset: Arc::default(),
        is_text_ended: false,
    };
    match stylesheet {
        Stylesheet::Node { node, .. } => node.copy_to(&mut reader)?,
        _ => {
            let xinclude = compiler.expands_xinclude;
            let skip_missing_dtd = compiler.libxslt_habits;
            let options = ParseOptions {
                trusted: true,
                positions: true,
                xinclude,
                skip_missing_dtd,
                libxml2_habits: compiler.libxslt_habits,
                path_evaluator: xslc_engine::for_compiler::path_evaluator(&Default::default()),
                ..ParseOptions::default()
            };
            Parser::from_text(&text.text, location.as_deref(), host, &options).run(&mut reader)?;
        }
    }
    let mut root = reader.root.and_then(|root| if let Some(id) = fragment { find_id(root, id) } else { Some(root) });
    if let Some(root) = root.as_mut().filter(|_| compiler.all_is_version_1) {
        libxslt::set_version_1(root);
    }
    root.ok_or_else(|| {
        error!("XTSE0165", "{} has no such stylesheet", uri::for_display(location.as_deref().unwrap_or("the input")))
    })
}
