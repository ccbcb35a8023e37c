//! Which namespaces libxslt gives a literal result element, and in what order.
//!
//! The element has those that it declares itself, and then that of its name. Only the child of a template also has those
//! of the template and then those of its module.

use crate::diagnostics::Sources;
use crate::stylesheet::{Child, Element};
use std::sync::Arc;
use xslc_model::{Namespaces, Str, lexical, ns};

/// The namespaces that the modules of one stylesheet level have excluded so far. They hold for all that follow.
#[derive(Default)]
pub(crate) struct Exclusions(Vec<Str>);

impl Exclusions {
    pub fn add_those_of(&mut self, root: &Element) {
        self.0.extend(root.settings.excluded_namespaces.iter().chain(&root.settings.extension_namespaces).cloned());
    }

    fn apply_to(&self, uri: &str, element: &Element) -> bool {
        let lists = [&self.0, &element.settings.excluded_namespaces, &element.settings.extension_namespaces];
        uri == ns::XSL || lists.into_iter().flatten().any(|excluded| excluded == uri)
    }
}

/// The prefixes that the start tag at the front of a text declares.
fn written_prefixes(mut tag: &str) -> Vec<&str> {
    let mut prefixes = Vec::new();
    while let Some(at) = tag.find(['>', '"', '\'']).filter(|at| !tag[*at..].starts_with('>')) {
        let name = tag[..at].split(|c| c == '=' || lexical::is_space(c)).rfind(|word| !word.is_empty());
        if name == Some("xmlns") {
            prefixes.push("");
        } else if let Some(prefix) = name.and_then(|name| name.strip_prefix("xmlns:")) {
            prefixes.push(prefix);
        }
        let quote = &tag[at..=at];
        tag = tag[at + 1..].split_once(quote).map_or("", |(_value, rest)| rest);
    }
    prefixes
}

/// A declaration that repeats an outer one shows only in the text.
fn declarations(element: &Element, outer: &Namespaces, sources: &Sources) -> Vec<(Str, Str)> {
    let text = sources.module(element.span).and_then(|module| module.text.as_deref());
    let tag = text.and_then(|it| it.text.get(element.span.start as usize..)).filter(|tag| tag.starts_with('<'));
    let written = written_prefixes(tag.unwrap_or_default()).into_iter();
    let written = written.filter_map(|prefix| Some((prefix.into(), element.namespaces.uri(prefix)?.into())));
    written.chain(element.namespaces.bindings().iter().filter(|it| !outer.bindings().contains(it)).cloned()).collect()
}

/// Those of some bindings that hold for an element, and that are not excluded.
fn kept<'a>(
    bindings: &'a [(Str, Str)],
    element: &'a Element,
    excluded: &'a Exclusions,
) -> impl Iterator<Item = (&'a str, &'a str)> {
    let bindings = bindings.iter().map(|(prefix, uri)| (prefix.as_str(), uri.as_str()));
    bindings.filter(|(prefix, uri)| element.namespaces.uri(prefix) == Some(uri) && !excluded.apply_to(uri, element))
}

fn choose(parent: &mut Element, inherited: &[(Str, Str)], excluded: &Exclusions, sources: &Sources) {
    for child in &mut parent.children {
        let Child::Element(child) = child else { continue };
        if !child.is_xslt {
            let declared = declarations(child, &parent.namespaces, sources);
            let own = (child.name.prefix(), child.name.uri());
            let chosen =
                kept(&declared, child, excluded).chain([own]).chain(kept(inherited, child, excluded)).collect();
            Arc::make_mut(&mut child.settings).result_namespaces = Some(chosen);
        }
        choose(child, &[], excluded, sources);
    }
}

pub(super) fn choose_result_namespaces(
    declaration: &mut Element,
    root: &Element,
    excluded: &Exclusions,
    sources: &Sources,
) {
    let mut inherited = Vec::new();
    if declaration.kind() == "template" && declaration.elements().any(|child| !child.is_xslt) {
        inherited = declarations(declaration, &root.namespaces, sources);
        inherited.extend_from_slice(root.namespaces.bindings());
    }
    choose(declaration, &inherited, excluded, sources);
}
