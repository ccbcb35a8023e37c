//! With a DOCTYPE of XHTML 1.0, the xml method follows that standard's guidelines for HTML browsers (appendix C).

use super::html;
use super::tree::{Element, Node};
use xslc_model::{QName, ns, with_stack};

/// Where `name` also stands for `id`.
const ANCHORS: [&str; 9] = ["a", "applet", "div", "form", "frame", "iframe", "img", "map", "p"];

pub(super) fn is_doctype(public_id: Option<&str>, system_id: Option<&str>) -> bool {
    ["Strict", "Transitional", "Frameset"].iter().any(|variant| {
        public_id == Some(&format!("-//W3C//DTD XHTML 1.0 {variant}//EN"))
            || system_id == Some(&format!("http://www.w3.org/TR/xhtml1/DTD/xhtml1-{}.dtd", variant.to_lowercase()))
    })
}

pub(super) fn is_void(Element { name, .. }: &Element) -> bool {
    !name.has_prefix() && ["", ns::XHTML].contains(&name.uri()) && html::VOID.contains(&name.local())
}

fn add_twin_attributes(element: &mut Element) {
    let is_anchor = ANCHORS.contains(&element.name.local());
    for (given, twin) in [("name", "id"), ("lang", "xml:lang"), ("xml:lang", "lang")] {
        if let (Some(value), None) = (element.attribute(given).cloned(), element.attribute(twin))
            && (is_anchor || given != "name")
        {
            let name = if twin == "xml:lang" { QName::new("xml", ns::XML, "lang") } else { QName::plain(twin) };
            element.attributes.push((name, value));
        }
    }
}

fn declares_content_type(node: &Node) -> bool {
    let meta = node.element().filter(|element| element.name.local() == "meta");
    meta.and_then(|meta| meta.attribute("http-equiv")).is_some_and(|name| name.eq_ignore_ascii_case("Content-Type"))
}

pub(super) fn adapt(element: &mut Element, encoding: &str) {
    for (name, value) in &mut element.attributes {
        if value.is_empty() && html::is_boolean(name) {
            *value = name.local().into();
        }
    }
    add_twin_attributes(element);
    let is_html = element.name.local() == "html";
    if is_html && !element.name.has_uri() && element.declarations.is_empty() {
        element.declarations.push(("".into(), ns::XHTML.into()));
    }
    for child in element.children.iter_mut().filter_map(Node::element_mut) {
        if is_html && child.name.local() == "head" && !child.children.iter().any(declares_content_type) {
            child.children.insert(0, Element::content_type(encoding));
        }
        with_stack(|| adapt(child, encoding));
    }
}
