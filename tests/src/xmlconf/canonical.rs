//! James Clark's canonical XML, in which the suite gives its expected output.

use xslc_model::{Node, NodeKind};

pub(super) fn form(document: &Node) -> String {
    let mut out = String::new();
    write_children(document, &mut out);
    out
}

/// Drops what the suite reports from the DTD, its instructions and then its notations: the data model has neither.
pub(super) fn without_dtd(expected: &str) -> &str {
    let after_doctype = expected.split_once("<!DOCTYPE ").and_then(|(_, rest)| rest.split_once("\n]>\n"));
    after_doctype.map_or(expected, |(_, rest)| rest)
}

fn write_children(parent: &Node, out: &mut String) {
    for child in parent.children() {
        match child.kind() {
            NodeKind::Element => write_element(&child, parent, out),
            NodeKind::Text => escape(child.string_value(), out),
            NodeKind::ProcessingInstruction => out.extend(["<?", child.local_name(), " ", child.string_value(), "?>"]),
            _ => {}
        }
    }
}

fn write_element(element: &Node, parent: &Node, out: &mut String) {
    let declared = element.namespaces().iter().filter(|(prefix, uri)| parent.namespaces().uri(prefix) != Some(uri));
    let mut attributes: Vec<(String, &str)> = declared
        .map(|(prefix, uri)| (if prefix.is_empty() { "xmlns".into() } else { format!("xmlns:{prefix}") }, uri))
        .chain(element.attributes().map(|attribute| (attribute.name.lexical().into(), attribute.value)))
        .collect();
    attributes.sort();
    out.extend(["<", element.lexical_name()]);
    for (name, value) in attributes {
        out.extend([" ", &name, "=\""]);
        escape(value, out);
        out.push('"');
    }
    out.push('>');
    write_children(element, out);
    out.extend(["</", element.lexical_name(), ">"]);
}

fn escape(text: &str, out: &mut String) {
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\t' | '\n' | '\r' => out.push_str(&format!("&#{};", c as u32)),
            _ => out.push(c),
        }
    }
}
