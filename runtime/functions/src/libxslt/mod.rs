//! What the compiler calls to give a stylesheet libxslt's habits.

pub(crate) mod availability;
mod names;
pub(crate) mod numbering;
pub(crate) mod numbers;
pub(crate) mod saxon;

pub use availability::has_function;
pub(crate) use names::is_extension_instruction;
pub use names::{builtin_for, file_attributes};

use crate::Call;
use xslc_macros::{builtin, builtins};
use xslc_model::{
    Attributes, Collation, Item, Namespaces, Node, NodeKind, QName, Receiver, Result, Sequence, StartTag, Str,
    TreeBuilder,
};

builtins![copied, declared_namespaces, as_given, value_as_text, sort_collation];

fn declarations(node: &Node) -> Vec<(Str, Str)> {
    let own = node.namespaces();
    let parent = node.parent();
    let outer = parent.as_ref().map(Node::namespaces).cloned().unwrap_or_default();
    if own.same(&outer) {
        return Vec::new();
    }
    own.bindings().iter().filter(|binding| !outer.bindings().contains(binding)).cloned().collect()
}

/// The namespaces of an element with the nearest declarations first, unless that is their order already.
fn inside_out(element: &Node) -> Option<Namespaces> {
    let in_scope =
        Some(element.namespaces()).filter(|it| element.kind() == NodeKind::Element && it.bindings().len() > 1)?;
    let mut ordered = Namespaces::NONE;
    for (prefix, uri) in element.ancestors_or_self().flat_map(|ancestor| declarations(&ancestor)) {
        if in_scope.uri(&prefix) == Some(&uri) {
            ordered.bind(&prefix, &uri);
        }
    }
    Some(ordered).filter(|ordered| ordered != in_scope)
}

fn with_namespaces(element: &Node, name: &QName, namespaces: &Namespaces) -> Result<Node> {
    let mut attributes = Attributes::new();
    for attribute in element.attributes() {
        attributes.push(attribute.name.clone(), attribute.value, attribute.role);
    }
    let mut builder = TreeBuilder::new(element.base_uri());
    builder.start_element(&StartTag::new(name, namespaces, &attributes))?;
    for child in element.children() {
        child.copy_to(&mut builder)?;
    }
    builder.end_element()?;
    builder.build()
}

/// What `xsl:copy-of` copies. A value becomes text, so that no space parts it from the next.
#[builtin("xslc:copied($items as item()*) as item()*", usage = "T", reads = CREATES_NODES)]
fn copied(items: &Sequence) -> Result<Sequence> {
    if items.iter().all(|item| item.as_node().is_some_and(|node| inside_out(node).is_none())) {
        return Ok(items.clone());
    }
    let adapted = |item: &Item| match item {
        Item::Atomic(value) => Ok(TreeBuilder::leaf(NodeKind::Text, None, &numbers::text_of(value), None)?.into()),
        Item::Node(node) => match node.name().zip(inside_out(node)) {
            Some((name, namespaces)) => with_namespaces(node, name, &namespaces).map(Item::from),
            None => Ok(item.clone()),
        },
        _ => Ok(item.clone()),
    };
    items.items()?.iter().map(adapted).collect::<Result<Vec<Item>>>().map(Sequence::from)
}

/// The namespaces that `xsl:copy` copies: those that the element itself declares.
#[builtin("xslc:declared-namespaces($item as item()?) as node()*", usage = "N", reads = CREATES_NODES)]
fn declared_namespaces(item: Option<&Item>) -> Result<Vec<Node>> {
    let element = item.and_then(Item::as_node).filter(|node| node.kind() == NodeKind::Element);
    let as_node =
        |(prefix, uri): (Str, Str)| TreeBuilder::leaf(NodeKind::Namespace, Some(&QName::plain(&prefix)), &uri, None);
    element.map(declarations).unwrap_or_default().into_iter().map(as_node).collect()
}

#[builtin("xslc:as-given($uri as xs:anyURI) as xs:string", reads = RUN)]
fn as_given(call: &Call, uri: &str) -> String {
    call.context.host().as_given(uri)
}

/// A string for an atomic value. Nodes stay as they are.
#[builtin("xslc:value-as-text($items as item()*) as item()*", usage = "T")]
fn value_as_text(items: &Sequence) -> Sequence {
    match items.as_one() {
        Some(Item::Atomic(value)) => Sequence::one(numbers::text_of(value)),
        _ => items.clone(),
    }
}

/// Whether libxslt would look for a locale, as it does for `de` and `de-AT`.
fn names_locale(lang: &str) -> bool {
    let mut parts = lang.split('-');
    parts.all(|part| (2..=8).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_alphanumeric()))
}

/// The collation for the attributes of `xsl:sort`. As in glibc's locales, punctuation counts only to break a tie.
#[builtin("xslc:sort-collation($lang as xs:string, $case-order as xs:string) as xs:string")]
fn sort_collation(lang: &str, case_order: &str) -> String {
    if !names_locale(lang) {
        return Collation::CODEPOINT_URI.into();
    }
    let first = if case_order == "upper-first" { "upper" } else { "lower" };
    format!("http://www.w3.org/2013/collation/UCA?lang={lang};alternate=shifted;strength=4;caseFirst={first}")
}
