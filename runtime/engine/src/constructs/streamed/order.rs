//! Document order, where the stream gives the order.
//!
//! Streamed nodes precede all others, so they can pass as they come while the others wait.

#![allow(clippy::mutable_key_type, reason = "the order of nodes does not depend on what their trees cache")]

use crate::core::{AnyClosure, Closure, Each, Expr, Located, Sink};
use std::collections::BTreeSet;
use xslc_format::tree::{Op, Posture};
use xslc_model::{Flow, Item, Node, Result, error};

pub(super) fn hand_over(nodes: impl IntoIterator<Item = Node>, sink: &mut Sink) -> Result<Flow> {
    for node in nodes {
        if sink(&node.into())?.is_stop() {
            return Ok(Flow::Stop);
        }
    }
    Ok(Flow::Continue)
}

/// Only the distinct nodes that cannot pass at once are held.
pub(crate) fn sort(expr: Expr) -> Result<AnyClosure> {
    let items = expr.items()?.compile::<Each>();
    let keeps_pace = *expr.op() == Op::StreamOrder;
    let may_repeat = expr.posture() == Posture::Climbing;
    let place = expr.place();
    Ok(AnyClosure::each(move |cx, sink| {
        let mut held = BTreeSet::new();
        let mut first_is_node = None;
        let mut last_passed: Option<Node> = None;
        let flow = items.each(cx, |item| {
            let is_node = item.as_node().is_some();
            first_is_node.get_or_insert(is_node);
            if first_is_node != Some(is_node) {
                return Err(error!("XPTY0018", "the last step of a path gives both nodes and other items"))
                    .at(cx, place);
            }
            let Item::Node(node) = item else { return sink(item) };
            if !(keeps_pace && node.is_streamed()) {
                held.insert(node.clone());
                return Ok(Flow::Continue);
            }
            if may_repeat {
                if last_passed.as_ref().is_some_and(|last| node <= last) {
                    return Ok(Flow::Continue);
                }
                last_passed = Some(node.clone());
            }
            sink(item)
        })?;
        if flow.is_stop() { Ok(flow) } else { hand_over(held, sink) }
    }))
}

fn is_at_or_under(node: &Node, top: &Node) -> bool {
    node.ancestors_or_self().take_while(|ancestor| ancestor >= top).any(|ancestor| ancestor == *top)
}

/// `fn:outermost` of nodes that keep pace with the stream.
pub(super) fn outermost(items: Closure<Each>) -> AnyClosure {
    AnyClosure::each(move |cx, sink| {
        let mut last_passed: Option<Node> = None;
        let mut offer = |item: &Item| {
            let Item::Node(node) = item else { return Ok(Flow::Continue) };
            if last_passed.as_ref().is_some_and(|last| is_at_or_under(node, last)) {
                return Ok(Flow::Continue);
            }
            last_passed = Some(node.clone());
            sink(item)
        };
        let mut held = BTreeSet::new();
        let flow = items.each(cx, |item| match item {
            Item::Node(node) if !node.is_streamed() => {
                held.insert(node.clone());
                Ok(Flow::Continue)
            }
            _ => offer(item),
        })?;
        if flow.is_stop() { Ok(flow) } else { hand_over(held, &mut offer) }
    })
}
