//! The xml method.

use super::page::{Page, markup_reference};
use super::tree::{Element, Node, TextForm};
use super::xhtml;
use crate::output::parameters::OutputParameters;
use xslc_model::{QName, Result, with_stack};

/// Deeper elements are indented no further.
const DEEPEST_INDENT: usize = 30;

struct XmlWriter<'p, 'a> {
    page: &'p mut Page<'a>,
    cdata_elements: Vec<QName>,
    /// With no declared encoding, attribute values are written in ASCII.
    has_encoding: bool,
    is_xhtml: bool,
}

fn text_reference(byte: u8) -> Option<&'static str> {
    if byte == b'\r' { Some("&#13;") } else { markup_reference(byte) }
}

fn attribute_reference(byte: u8) -> Option<&'static str> {
    match byte {
        b'"' => Some("&quot;"),
        b'\n' => Some("&#10;"),
        b'\t' => Some("&#9;"),
        _ => text_reference(byte),
    }
}

impl XmlWriter<'_, '_> {
    fn attribute(&mut self, name: &QName, mut value: &str) -> Result<()> {
        self.page.put(&[" ", name.lexical(), "=\""])?;
        while !self.has_encoding
            && let Some((at, c)) = value.char_indices().find(|(_, c)| !c.is_ascii())
        {
            self.page.put_escaped(&value[..at], attribute_reference)?;
            self.page.put(&[&format!("&#x{:X};", c as u32)])?;
            value = &value[at + c.len_utf8()..];
        }
        self.page.put_escaped(value, attribute_reference)?;
        self.page.put(&["\""])
    }

    fn new_line(&mut self, depth: Option<usize>) -> Result<()> {
        let Some(depth) = depth else { return Ok(()) };
        self.page.put(&["\n"])?;
        self.page.put(&["  "; DEEPEST_INDENT][..depth.min(DEEPEST_INDENT)])
    }

    /// One section holds adjacent texts, whether their escaping is disabled or not.
    fn cdata_section(&mut self, texts: &[Node]) -> Result<()> {
        let mut whole = String::new();
        for node in texts {
            if let Node::Text(text, _) = node {
                whole.push_str(text);
            }
        }
        self.page.put(&["<![CDATA[", &whole.replace("]]>", "]]]]><![CDATA[>"), "]]>"])
    }

    /// `depth` is `None` where nothing is indented.
    fn element(&mut self, element: &Element, depth: Option<usize>) -> Result<()> {
        self.page.open_tag(element)?;
        for (name, value) in &element.attributes {
            self.attribute(name, value)?;
        }
        match (element.children.is_empty(), self.is_xhtml) {
            (true, false) => return self.page.put(&["/>"]),
            (true, true) if xhtml::is_void(element) => return self.page.put(&[" />"]),
            _ => self.page.put(&[">"])?,
        }
        let depth = depth.filter(|_| !element.children.is_empty() && !element.children.iter().any(Node::is_text));
        let inner = depth.map(|depth| depth + 1);
        let is_cdata = self.cdata_elements.contains(&element.name);
        for run in element.children.chunk_by(|a, b| is_cdata && a.is_text() && b.is_text()) {
            self.new_line(inner)?;
            match &run[0] {
                Node::Text(..) if is_cdata => self.cdata_section(run)?,
                child => self.node(child, inner)?,
            }
        }
        self.new_line(depth)?;
        self.page.put(&["</", element.name.lexical(), ">"])
    }

    fn node(&mut self, node: &Node, depth: Option<usize>) -> Result<()> {
        match node {
            Node::Element(element) => with_stack(|| self.element(element, depth)),
            Node::Text(text, TextForm::Escaped) => self.page.put_escaped(text, text_reference),
            Node::Text(text, TextForm::Unescaped) => self.page.put(&[text]),
            Node::Comment(text) => self.page.put(&["<!--", text, "-->"]),
            Node::Instruction(target, data) => self.page.instruction(target, data, "?>"),
        }
    }
}

fn write_declaration(parameters: &OutputParameters, page: &mut Page) -> Result<()> {
    page.put(&["<?xml version=\"", parameters.value("version").unwrap_or("1.0"), "\""])?;
    for name in ["encoding", "standalone"] {
        if let Some(value) = parameters.value(name).filter(|value| *value != "omit") {
            page.put(&[" ", name, "=\"", value, "\""])?;
        }
    }
    page.put(&["?>\n"])
}

pub(super) fn write(nodes: &mut [Node], parameters: &OutputParameters, page: &mut Page) -> Result<()> {
    if !parameters.flag("omit-xml-declaration", false) {
        write_declaration(parameters, page)?;
    }
    // The top level has line breaks unless they are turned off, and elements only if they are turned on.
    let line_break = if parameters.flag("indent", true) { "\n" } else { "" };
    let depth = parameters.flag("indent", false).then_some(0);
    let public_id = parameters.value("doctype-public");
    let system_id = parameters.value("doctype-system");
    if let Some(root) = nodes.iter().find_map(Node::element).filter(|_| public_id.or(system_id).is_some()) {
        page.doctype(root.name.lexical(), public_id, Some(system_id.unwrap_or_default()))?;
        page.put(&[line_break])?;
    }
    let is_xhtml = xhtml::is_doctype(public_id, system_id);
    if is_xhtml {
        for root in nodes.iter_mut().filter_map(Node::element_mut) {
            xhtml::adapt(root, parameters.encoding());
        }
    }
    let cdata_elements = parameters.names("cdata-section-elements");
    let has_encoding = parameters.value("encoding").is_some();
    let mut writer = XmlWriter { page, cdata_elements, has_encoding, is_xhtml };
    for (index, node) in nodes.iter().enumerate() {
        writer.node(node, depth)?;
        if matches!(node, Node::Comment(_)) || index + 1 == nodes.len() {
            writer.page.put(&[line_break])?;
        }
    }
    Ok(())
}
