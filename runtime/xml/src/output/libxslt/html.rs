//! The html method, which knows HTML 4.

use super::page::{Page, markup_reference};
use super::tree::{Element, Node, TextForm};
use crate::output::parameters::OutputParameters;
use xslc_model::{QName, Result, lexical, with_stack};

pub(super) const VOID: &[&str] =
    &["area", "base", "basefont", "br", "col", "frame", "hr", "img", "input", "isindex", "link", "meta", "param"];

#[rustfmt::skip]
const BLOCKS: &[&str] = &[
    "address", "area", "base", "blockquote", "body", "caption", "center", "col", "colgroup", "dd", "dir", "div", "dl",
    "dt", "fieldset", "form", "frame", "frameset", "h1", "h2", "h3", "h4", "h5", "h6", "head", "hr", "html", "isindex",
    "legend", "li", "link", "menu", "meta", "noframes", "noscript", "ol", "optgroup", "option", "p", "param", "pre",
    "style", "table", "tbody", "td", "tfoot", "th", "thead", "title", "tr", "ul",
];

#[rustfmt::skip]
const BOOLEANS: &[&str] = &[
    "checked", "compact", "declare", "defer", "disabled", "ismap", "multiple", "nohref", "noresize", "noshade",
    "nowrap", "readonly", "selected",
];

fn is_among(name: &QName, locals: &[&str]) -> bool {
    locals.iter().any(|local| local.eq_ignore_ascii_case(name.local()))
}

pub(super) fn is_boolean(attribute: &QName) -> bool {
    is_among(attribute, BOOLEANS)
}

/// The identifiers of a DOCTYPE. That of HTML5 has none.
#[derive(Default)]
struct Doctype {
    public_id: Option<String>,
    system_id: Option<String>,
}

impl Doctype {
    fn public(public_id: &str, system_id: Option<&str>) -> Doctype {
        Doctype { public_id: Some(public_id.into()), system_id: system_id.map(String::from) }
    }

    /// What a `version` stands for, if it is a known one.
    fn of_version(version: &str) -> Option<Doctype> {
        match version {
            "5" => return Some(Doctype::default()),
            "3.2" => return Some(Doctype::public("-//W3C//DTD HTML 3.2//EN", None)),
            _ => {}
        }
        let place = if version.starts_with("4.01") { "1999/REC-html401-19991224" } else { "html4" };
        let html4 = |title: &str, file: &str| {
            let system_id = format!("http://www.w3.org/TR/{place}/{file}.dtd");
            Some(Doctype::public(&format!("-//W3C//DTD HTML 4.01{title}//EN"), Some(&system_id)))
        };
        match version.strip_prefix("4.01").or(version.strip_prefix("4.0"))? {
            "strict" => html4("", "strict"),
            "frame" => html4(" Frameset", "frameset"),
            "trans" | "" => html4(" Transitional", "loose"),
            _ => None,
        }
    }

    fn of(parameters: &OutputParameters, is_declared_html: bool) -> Option<Doctype> {
        let public_id = parameters.get("doctype-public");
        let system_id = parameters.get("doctype-system");
        if public_id.is_none() && system_id.as_deref() == Some("about:legacy-compat") {
            return Some(Doctype::default());
        }
        if public_id.is_some() || system_id.is_some() {
            return Some(Doctype { public_id, system_id });
        }
        match Doctype::of_version(parameters.value("version")?) {
            None if is_declared_html => {
                let system_id = "http://www.w3.org/TR/REC-html40/loose.dtd";
                Some(Doctype::public("-//W3C//DTD HTML 4.0 Transitional//EN", Some(system_id)))
            }
            known => known,
        }
    }
}

fn write_doctype(nodes: &[Node], parameters: &OutputParameters, page: &mut Page) -> Result<()> {
    let is_declared_html = parameters.value("method") == Some("html");
    let Some(Doctype { public_id, system_id }) = Doctype::of(parameters, is_declared_html) else { return Ok(()) };
    let name = match nodes.iter().find_map(Node::element) {
        Some(root) if !is_declared_html => root.name.lexical(),
        _ => "html",
    };
    page.doctype(name, public_id.as_deref(), system_id.as_deref())?;
    page.put(&["\n"])
}

fn find<'n>(nodes: &'n mut [Node], locals: &[&str]) -> Option<&'n mut Element> {
    nodes.iter_mut().filter_map(Node::element_mut).find(|element| is_among(&element.name, locals))
}

/// Adds a `meta` element to the head, or corrects the one that is there.
fn declare_encoding(nodes: &mut [Node], encoding: &str) -> Option<()> {
    let outer = find(nodes, &["html", "head"])?;
    let head = if outer.is("head") { outer } else { find(&mut outer.children, &["head"])? };
    let is_content_type = |(name, value): &(QName, xslc_model::Str)| {
        is_among(name, &["http-equiv"]) && value.eq_ignore_ascii_case("Content-Type")
    };
    let declared = (head.children.iter_mut().filter_map(Node::element_mut))
        .filter(|child| child.is("meta") && child.attributes.iter().any(is_content_type))
        .find_map(|meta| meta.attributes.iter_mut().find(|(name, _)| is_among(name, &["content"])));
    match declared {
        Some((_, content)) if content.to_lowercase().contains(&encoding.to_lowercase()) => {}
        Some((_, content)) => *content = format!("text/html; charset={encoding}").into(),
        None => head.children.insert(0, Element::content_type(encoding)),
    }
    Some(())
}

/// Server-side includes and script entities pass as they are.
fn escape_attribute(mut value: &str) -> String {
    let mut escaped = String::with_capacity(value.len());
    while let Some(at) = value.find(['<', '>', '&']) {
        escaped.push_str(&value[..at]);
        value = &value[at..];
        let end_of = |start: &str, end: &str| {
            if value.starts_with(start) { Some(value.find(end)? + end.len()) } else { None }
        };
        if let Some(end) = end_of("<!--", "-->").or(end_of("&{", "}")) {
            escaped.push_str(&value[..end]);
            value = &value[end..];
        } else {
            escaped.push_str(markup_reference(value.as_bytes()[0]).unwrap_or_default());
            value = &value[1..];
        }
    }
    escaped + value
}

fn escape_uri(uri: &str) -> String {
    let mut escaped = String::with_capacity(uri.len());
    for byte in uri.trim_start_matches(lexical::is_space).bytes() {
        if byte.is_ascii_alphanumeric() || b"-_.!~*'()@/:=?;#%&,+<>".contains(&byte) {
            escaped.push(byte as char);
        } else {
            escaped.push_str(&format!("%{byte:02X}"));
        }
    }
    escaped
}

fn write_start_tag(element: &Element, page: &mut Page) -> Result<()> {
    page.open_tag(element)?;
    for (name, value) in &element.attributes {
        page.put(&[" ", name.lexical()])?;
        if !is_boolean(name) {
            let is_uri = (!name.has_uri() && !element.name.has_uri())
                && (is_among(name, &["href", "action", "src"]) || (is_among(name, &["name"]) && element.is("a")));
            let value = escape_attribute(value);
            page.put(&["="])?;
            page.put_quoted(&if is_uri { escape_uri(&value) } else { value })?;
        }
    }
    page.put(&[">"])
}

struct HtmlWriter<'p, 'a> {
    page: &'p mut Page<'a>,
    indents: bool,
}

/// No line is broken inside `p` and `pre`, nor inside any other element that starts with their letter.
fn allows_breaks(element: &Element) -> bool {
    !element.name.local().starts_with('p')
}

impl HtmlWriter<'_, '_> {
    fn is_block(&self, element: &Element) -> bool {
        self.indents && !element.name.has_uri() && is_among(&element.name, BLOCKS)
    }

    fn element(&mut self, element: &Element) -> Result<()> {
        write_start_tag(element, self.page)?;
        let children = &element.children;
        if !element.name.has_uri() && (is_among(&element.name, VOID) || (element.is("li") && children.is_empty())) {
            return Ok(());
        }
        let is_spread = children.len() > 1 && self.is_block(element) && allows_breaks(element);
        let break_at = |end: Option<&Node>| if is_spread && !end.is_some_and(Node::is_text) { "\n" } else { "" };
        self.page.put(&[break_at(children.first())])?;
        with_stack(|| self.nodes(children, Some(element)))?;
        self.page.put(&[break_at(children.last()), "</", element.name.lexical(), ">"])
    }

    fn nodes(&mut self, nodes: &[Node], parent: Option<&Element>) -> Result<()> {
        let is_script = parent.is_some_and(|parent| is_among(&parent.name, &["script", "style"]));
        for (index, node) in nodes.iter().enumerate() {
            match node {
                Node::Element(element) => {
                    self.element(element)?;
                    let precedes_markup = nodes.get(index + 1).is_some_and(|next| !next.is_text());
                    if precedes_markup && parent.is_some_and(allows_breaks) && self.is_block(element) {
                        self.page.put(&["\n"])?;
                    }
                }
                Node::Text(text, TextForm::Escaped) if !is_script => self.page.put_escaped(text, markup_reference)?,
                Node::Text(text, _) => self.page.put(&[text])?,
                Node::Comment(text) => self.page.put(&["<!--", text, "-->"])?,
                Node::Instruction(target, data) => self.page.instruction(target, data, ">")?,
            }
        }
        Ok(())
    }
}

pub(super) fn write(nodes: &mut [Node], parameters: &OutputParameters, page: &mut Page) -> Result<()> {
    write_doctype(nodes, parameters, page)?;
    declare_encoding(nodes, parameters.encoding());
    HtmlWriter { page, indents: parameters.flag("indent", true) }.nodes(nodes, None)?;
    page.put(&["\n"])
}
