//! A stylesheet that only imports others and sets constants. For each page, xmlto writes one under a new name,
//! with one or two more beside it for the encoding and the size of the paper.
//!
//! Such a module has no expression that could see its own name or fail, so a package takes from it only its content
//! and, at most, its folder.

use super::reads::read_small_file;
use xslc_model::{Host, Node, NodeKind, TreeBuilder, lexical, ns, uri};
use xslc_xml::{ClosedHost, ParseOptions, Parser};

/// A longer stylesheet is not looked at.
const LONGEST: u64 = 16 << 10;

pub(super) struct Wrapper {
    /// The same for wrappers that differ only in the names of `files`.
    pub identity: blake3::Hash,
    /// The wrapper, and the modules of the same kind that it includes from its folder.
    pub files: Vec<File>,
}

pub(super) struct File {
    pub uri: String,
    pub hash: blake3::Hash,
}

/// A module with only what a wrapper may have.
struct Module {
    file: File,
    text: String,
    references: Vec<String>,
    needs_folder: bool,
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
        ("param" | "variable" | "template", "name") => true,
        ("value-of", "select") => value.strip_prefix('$').is_some_and(lexical::is_ncname),
        ("param" | "variable", "select") => is_literal(value),
        ("strip-space" | "preserve-space", "elements") => true,
        ("output", _) => !matches!(name, "parameter-document" | "use-when" | "xml:base"),
        _ => false,
    }
}

fn is_inert(element: &Node) -> bool {
    const ELEMENTS: &str = "stylesheet transform import include param variable strip-space preserve-space output template message text value-of";
    let Some(name) = element.name().filter(|name| name.uri() == ns::XSL) else { return false };
    lexical::tokens(ELEMENTS).any(|local| local == name.local())
        && element.attributes().all(|it| is_inert_attribute(name.local(), it.name.lexical(), it.value))
}

fn attribute<'n>(element: &'n Node, name: &str) -> Option<&'n str> {
    element.attributes().find(|it| it.name.lexical() == name).map(|it| it.value)
}

fn is_relative(reference: &str) -> bool {
    !uri::is_absolute(reference) && !reference.starts_with('/')
}

impl Module {
    fn read(location: &str, written: &str, host: &dyn Host) -> Option<Module> {
        let bytes = read_small_file(location, written, LONGEST, host)?;
        let text = xslc_xml::decode_xml(&bytes, location).ok().filter(|text| !text.contains("<!DOCTYPE"))?;
        let mut builder = TreeBuilder::new(None);
        Parser::from_text(&text, None, &ClosedHost, &ParseOptions::default()).run(&mut builder).ok()?;
        let document = builder.build().ok()?;
        let nodes = (0..document.subtree_end()).map(|index| document.at(index));
        let elements = Vec::from_iter(nodes.filter(|node| node.kind() == NodeKind::Element));

        // A tree that the module makes has its URI as its base, of which XSLT 1.0 can use only the folder.
        let has_content = |element: &Node| element.children().next().is_some();
        let makes_trees = elements.iter().skip(1).any(has_content);
        if !elements.iter().all(is_inert) || (makes_trees && attribute(elements.first()?, "version") != Some("1.0")) {
            return None;
        }
        let references = Vec::from_iter(elements.iter().filter_map(|it| attribute(it, "href")).map(String::from));
        Some(Module {
            file: File { uri: location.into(), hash: blake3::hash(&bytes) },
            text,
            needs_folder: makes_trees || references.iter().any(|reference| is_relative(reference)),
            references,
        })
    }
}

impl Wrapper {
    pub fn at(location: &str, host: &dyn Host) -> Option<Wrapper> {
        let Module { file, mut text, references, mut needs_folder } = Module::read(location, location, host)?;
        let folder = uri::resolve(".", location);
        let mut files = vec![file];
        for reference in references.iter().filter(|reference| !is_relative(reference)) {
            let target = uri::resolve(reference, location);
            if uri::resolve(".", &target) != folder || text.matches(reference.as_str()).count() != 1 {
                continue;
            }
            if let Some(module) = Module::read(&target, reference, host) {
                // No document has a null character, so this is like no reference.
                text = text.replace(reference, &format!("\0{}", module.file.hash));
                needs_folder |= module.needs_folder;
                files.push(module.file);
            }
        }
        let identity = format!("{:?}", (text, needs_folder.then_some(folder)));
        Some(Wrapper { identity: blake3::hash(identity.as_bytes()), files })
    }
}
