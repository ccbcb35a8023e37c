//! EXSLT sets.

use crate::nodes::in_document_order;
use xslc_macros::{builtin, builtins};
use xslc_model::Node;

builtins![difference, intersection, distinct, has_same_node, leading, trailing];

fn filtered<'a>(nodes: Vec<&'a Node>, keeps: impl Fn(&'a Node) -> bool) -> Vec<Node> {
    in_document_order(nodes).into_iter().filter(|node| keeps(node)).cloned().collect()
}

#[builtin("set:difference($nodes as node()*, $others as node()*) as node()*")]
fn difference(nodes: Vec<&Node>, others: Vec<&Node>) -> Vec<Node> {
    let others = in_document_order(others);
    filtered(nodes, |node| others.binary_search(&node).is_err())
}

#[builtin("set:intersection($nodes as node()*, $others as node()*) as node()*")]
fn intersection(nodes: Vec<&Node>, others: Vec<&Node>) -> Vec<Node> {
    let others = in_document_order(others);
    filtered(nodes, |node| others.binary_search(&node).is_ok())
}

#[builtin("set:distinct($nodes as node()*) as node()*")]
fn distinct(nodes: Vec<&Node>) -> Vec<Node> {
    let mut seen = foldhash::HashSet::default();
    let mut kept = Vec::new();
    for node in in_document_order(nodes) {
        if seen.insert(node.string_value()) {
            kept.push(node.clone());
        }
    }
    kept
}

#[builtin("set:has-same-node($nodes as node()*, $others as node()*) as xs:boolean")]
fn has_same_node(nodes: Vec<&Node>, others: Vec<&Node>) -> bool {
    !intersection(nodes, others).is_empty()
}

/// The nodes on one side of the first of the others, if that is among them; all if there are no others.
fn beside(nodes: Vec<&Node>, others: Vec<&Node>, is_on_side: fn(&Node, &Node) -> bool) -> Vec<Node> {
    match others.into_iter().min() {
        Some(first) if !nodes.contains(&first) => Vec::new(),
        first => filtered(nodes, |node| first.is_none_or(|first| is_on_side(node, first))),
    }
}

#[builtin("set:leading($nodes as node()*, $others as node()*) as node()*")]
fn leading(nodes: Vec<&Node>, others: Vec<&Node>) -> Vec<Node> {
    beside(nodes, others, Node::lt)
}

#[builtin("set:trailing($nodes as node()*, $others as node()*) as node()*")]
fn trailing(nodes: Vec<&Node>, others: Vec<&Node>) -> Vec<Node> {
    beside(nodes, others, Node::gt)
}
