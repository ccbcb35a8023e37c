//! Accessors and other functions on nodes (Functions 3.1 §2 and §13).

pub(crate) mod identifiers;
pub(crate) mod result_tree;

use xslc_macros::{builtin, builtins};
use xslc_model::{Atomic, Item, Node, NodeKind, QName, Result, Sequence, Str, ns};

builtins![
    node_name,
    nilled,
    string,
    data,
    base_uri,
    document_uri,
    name,
    local_name,
    namespace_uri,
    lang,
    root,
    path,
    has_children,
    innermost,
    outermost
];

#[builtin("fn:node-name($node as node()? := .) as xs:QName?", usage = "I")]
fn node_name(node: Option<&Node>) -> Option<QName> {
    Some(node?.node_name()?.into_owned())
}

#[builtin("fn:nilled($node as node()? := .) as xs:boolean?", usage = "I")]
fn nilled(node: Option<&Node>) -> Option<bool> {
    (node?.kind() == NodeKind::Element).then_some(false)
}

#[builtin("fn:string($value as item()? := .) as xs:string", usage = "A")]
fn string(value: Option<&Item>) -> Result<Str> {
    Ok(match value {
        None => Str::new(),
        Some(Item::Atomic(value)) => value.to_str(),
        Some(other) => Str::from(&*other.string_value()?),
    })
}

#[builtin("fn:data($input as item()* := .) as xs:anyAtomicType*", usage = "A")]
fn data(input: &Sequence) -> Result<Sequence> {
    input.atomized()
}

#[builtin("fn:base-uri($node as node()? := .) as xs:anyURI?", usage = "I")]
fn base_uri(node: Option<&Node>) -> Option<Atomic> {
    node?.base_uri().map(Atomic::AnyUri)
}

#[builtin("fn:document-uri($node as node()? := .) as xs:anyURI?", usage = "I")]
fn document_uri(node: Option<&Node>) -> Option<Atomic> {
    node?.document_uri().cloned().map(Atomic::AnyUri)
}

#[builtin("fn:name($node as node()? := .) as xs:string", usage = "I")]
fn name(node: Option<&Node>) -> &str {
    node.map_or("", Node::lexical_name)
}

#[builtin("fn:local-name($node as node()? := .) as xs:string", usage = "I")]
fn local_name(node: Option<&Node>) -> &str {
    node.map_or("", Node::local_name)
}

#[builtin("fn:namespace-uri($node as node()? := .) as xs:anyURI", usage = "I")]
fn namespace_uri(node: Option<&Node>) -> Atomic {
    Atomic::AnyUri(node.and_then(Node::name).map_or("", QName::uri).into())
}

#[builtin("fn:lang($language as xs:string?, $node as node() := .) as xs:boolean", usage = "AI")]
fn lang(language: &str, node: &Node) -> bool {
    let declared = node.ancestors_or_self().find_map(|node| node.attribute(ns::XML, "lang").map(str::to_lowercase));
    declared.is_some_and(|declared| {
        declared.strip_prefix(&language.to_lowercase()).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
    })
}

#[builtin("fn:root($node as node()? := .) as node()?", usage = "T")]
fn root(node: Option<&Node>) -> Option<Node> {
    node.map(Node::root)
}

#[builtin("fn:path($node as node()? := .) as xs:string?")]
fn path(node: Option<&Node>) -> Option<String> {
    let node = node?;
    let mut steps: Vec<String> = node.ancestors_or_self().map(|node| step_to(&node)).collect();
    steps.reverse();
    Some(if node.kind() == NodeKind::Document { "/".into() } else { steps.join("/") })
}

fn step_to(node: &Node) -> String {
    let Some(parent) = node.parent() else {
        return if node.kind() == NodeKind::Document { String::new() } else { format!("Q{{{}}}root()", ns::FN) };
    };
    let is_alike = |sibling: &Node| sibling.kind() == node.kind() && sibling.name() == node.name();
    let position = || parent.children().take_while(|sibling| sibling < node).filter(is_alike).count() + 1;
    match (node.kind(), node.node_name()) {
        (NodeKind::Element, Some(name)) => format!("{}[{}]", name.expanded(), position()),
        (NodeKind::Attribute, Some(name)) if name.has_uri() => format!("@{}", name.expanded()),
        (NodeKind::Attribute, _) => format!("@{}", node.local_name()),
        (NodeKind::Namespace, Some(prefix)) => format!("namespace::{prefix}"),
        (NodeKind::Namespace, None) => format!("namespace::*[Q{{{}}}local-name()=\"\"]", ns::FN),
        (kind, _) => format!("{}({})[{}]", kind.keyword(), node.local_name(), position()),
    }
}

#[builtin("fn:has-children($node as node()? := .) as xs:boolean", usage = "I")]
fn has_children(node: Option<&Node>) -> bool {
    node.is_some_and(|node| node.children().next().is_some())
}

/// Sorted, and without duplicates.
pub(crate) fn in_document_order<N: Ord>(mut nodes: Vec<N>) -> Vec<N> {
    nodes.sort();
    nodes.dedup();
    nodes
}

/// `later` comes after `node` in document order.
fn is_ancestor(node: &Node, later: &Node) -> bool {
    if node.has_streamed_content() {
        return later.ancestors_or_self().any(|ancestor| ancestor == *node);
    }
    matches!(node.kind(), NodeKind::Document | NodeKind::Element)
        && node.key().tree == later.key().tree
        && later.index() < node.subtree_end()
}

#[builtin("fn:innermost($nodes as node()*) as node()*")]
fn innermost(nodes: Vec<&Node>) -> Vec<Node> {
    let nodes = in_document_order(nodes);
    let is_inner = |index: &usize| nodes.get(index + 1).is_none_or(|next| !is_ancestor(nodes[*index], next));
    (0..nodes.len()).filter(is_inner).map(|index| nodes[index].clone()).collect()
}

#[builtin("fn:outermost($nodes as node()*) as node()*", usage = "T")]
fn outermost(nodes: Vec<&Node>) -> Vec<Node> {
    let mut nodes = in_document_order(nodes);
    nodes.dedup_by(|later, kept| is_ancestor(kept, later));
    nodes.into_iter().cloned().collect()
}
