//! A stylesheet that only imports others and sets constants. xmlto writes one under a new name for each page.
//!
//! Nothing in such a module can see its own URI or fail at run time, so its content and its folder are all that a
//! package takes from it. The folder counts only if a reference is relative.

use super::reads::read_small_file;
use xslc_model::{Host, Node, NodeKind, TreeBuilder, lexical, ns, uri};
use xslc_xml::{ClosedHost, ParseOptions, Parser};

/// A longer stylesheet is not looked at.
const LONGEST: u64 = 16 << 10;

pub(super) struct Wrapper {
    pub hash: blake3::Hash,
    pub folder: Option<String>,
}

fn is_literal(expression: &str) -> bool {
    let expression = lexical::trim(expression);
    let is_quoted = |quote| {
        expression.strip_prefix(quote).and_then(|it| it.strip_suffix(quote)).is_some_and(|it| !it.contains(quote))
    };
    is_quoted('\'') || is_quoted('"') || expression.parse::<u32>().is_ok() || matches!(expression, "true()" | "false()")
}

fn is_inert_attribute(element: &str, name: &str, value: &str) -> bool {
    match (element, name) {
        // A shadow attribute is an expression.
        _ if name.starts_with('_') => false,
        ("stylesheet" | "transform", "version" | "exclude-result-prefixes") => true,
        ("import" | "include", "href") => true,
        ("param" | "variable", "name") => true,
        ("param" | "variable", "select") => is_literal(value),
        ("strip-space" | "preserve-space", "elements") => true,
        ("output", _) => !matches!(name, "parameter-document" | "use-when" | "xml:base"),
        _ => false,
    }
}

fn child_elements(parent: &Node) -> impl Iterator<Item = Node> {
    parent.children().filter(|child| child.kind() == NodeKind::Element)
}

fn is_inert(element: &Node) -> bool {
    let Some(name) = element.name().filter(|name| name.uri() == ns::XSL) else { return false };
    // Text in a variable is a tree, which has the module's URI as its base.
    element.attributes().all(|it| is_inert_attribute(name.local(), it.name.lexical(), it.value))
        && lexical::is_blank(&element.string_value())
}

impl Wrapper {
    pub fn at(location: &str, host: &dyn Host) -> Option<Wrapper> {
        let bytes = read_small_file(location, LONGEST, host)?;
        let text = xslc_xml::decode_xml(&bytes, location).ok().filter(|text| !text.contains("<!DOCTYPE"))?;
        let mut builder = TreeBuilder::new(None);
        Parser::from_text(&text, None, &ClosedHost, &ParseOptions::default()).run(&mut builder).ok()?;
        let root = child_elements(&builder.build().ok()?).next().filter(is_inert)?;

        let mut needs_folder = false;
        for declaration in child_elements(&root) {
            if !is_inert(&declaration) || child_elements(&declaration).next().is_some() {
                return None;
            }
            let is_relative = |href: &str| !uri::is_absolute(href) && !href.starts_with('/');
            needs_folder |= declaration.attributes().any(|it| it.name.lexical() == "href" && is_relative(it.value));
        }
        Some(Wrapper { hash: blake3::hash(&bytes), folder: needs_folder.then(|| uri::resolve(".", location)) })
    }
}
