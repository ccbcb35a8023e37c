//! The closures for nodes that read a stream, where they differ from those for trees.

use super::scans::Scan;
use super::{fork, functions, groups, order};
use crate::context::Located;
use crate::gate::{Arrival, through_gate};
use crate::output::Output;
use crate::specialise::conversions::mismatch;
use crate::specialise::{Closure, Each, Emit, Expr, Native, Push, Textual, recovery};
use std::sync::Arc;
use xslc_format::tree::{CopyOptions, Escaping, Extent, Grouping, Op, Posture, Requirement, Traits};
use xslc_model::{Axis, Flow, Item, ItemType, NodeKind, NodeTest, Result, conversion};

pub(crate) fn specialise(expr: Expr) -> Result<Option<Native>> {
    let place = expr.place();
    Ok(Some(match expr.op() {
        &Op::Local(slot) => Native::each(move |cx, sink| match cx.unread_argument(slot) {
            Some((items, context)) => items.call(context, sink),
            None => { cx.local(slot)?.clone() }.try_each(sink),
        }),
        &Op::Absorb(extent) => absorb(expr, extent),
        Op::StreamOrder => order::sort(expr),
        Op::Call(name) if name == "fn:current-group" && expr.is_streamed() => {
            Native::each(move |cx, sink| cx.group_items().at(cx, place)?.each(sink))
        }
        _ if !expr.consumes() => return Ok(None),
        _ if let Some(scan) = Scan::of(expr) => scan.into_native(expr),
        Op::Step(Axis::Child, test) => {
            let test = NodeTest::clone(test);
            Native::each(move |cx, sink| match cx.node().at(cx, place)? {
                node if node.has_streamed_content() => cx.streamed_children(node, &test, sink).at(cx, place),
                node => node.walk(Axis::Child, &test, sink),
            })
        }
        Op::DocumentOrder => order::sort(expr),
        Op::Union | Op::Intersect | Op::Except if expr.is_streamed() && expr.posture() != Posture::Climbing => {
            order::combine(expr)
        }
        _ => return Ok(None),
    }))
}

/// What reads only text can read it where it is. A subtree may be kept, and must not keep its window.
fn absorb(expr: Expr, extent: Extent) -> Native {
    let (items, place) = (expr.operand(0).compile::<Each>(), expr.place());
    Native::each(move |cx, sink| {
        items.each(cx, |item| match item {
            Item::Node(node)
                if node.has_streamed_content()
                    || (extent == Extent::Subtree && node.is_streamed() && node.kind() == NodeKind::Element) =>
            {
                sink(&cx.absorb(node, extent).at(cx, place)?.into())
            }
            other => sink(other),
        })
    })
}

pub(crate) fn emitting<E: Emit>(expr: Expr) -> Result<Option<Closure<E>>> {
    Ok(match expr.op() {
        Op::Fork => fork::fork(expr),
        Op::ForEachGroup(Grouping::By | Grouping::CompositeBy) => None,
        Op::ForEachGroup(method)
            if expr.operand(0).consumes() && expr.count() == 4 && !expr.operands().any(|it| it.has(Traits::SIZE)) =>
        {
            Some(if expr.operand(0).is_streamed() {
                groups::streamed(expr, *method)
            } else {
                groups::grounded(expr, *method)
            }?)
        }
        Op::CallFunction(id, _) if expr.count() > 0 && expr.operand(0).is_streamed() => {
            Some(functions::call_function(expr, *id))
        }
        _ => None,
    })
}

pub(crate) fn push(expr: Expr) -> Result<Option<Closure<Push>>> {
    Ok(match expr.op() {
        Op::Try(false) => Some(recovery::attempt_without_rollback(expr)?),
        _ if !expr.consumes() => None,
        Op::Call(name) if matches!(name.as_str(), "fn:copy-of" | "fn:snapshot") => {
            Some(copies(expr, name == "fn:snapshot"))
        }
        Op::Convert(to) => checked(expr, to),
        Op::Text(Escaping::Enabled) if *expr.operand(0).op() == Op::SimpleContent => value_of(expr),
        _ => None,
    })
}

/// A copy that goes straight to the output is not built.
fn copies(expr: Expr, with_ancestors: bool) -> Closure<Push> {
    let (items, place) = (expr.operand(0).compile::<Each>(), expr.place());
    Closure::<Push>::new(move |cx, out| {
        items.each(cx, |item| {
            match item {
                Item::Node(node) if out.starts_tree() => {
                    cx.copy(node, with_ancestors).and_then(|copy| out.append(&copy.into()))
                }
                Item::Node(node) => cx.copy_into(node, CopyOptions::DEFAULT, out),
                other => out.append(other),
            }
            .at(cx, place)
            .map(|()| Flow::Continue)
        })
    })
}

/// Checks the type of each node as it starts, so that a declared type does not cause the result to be held.
fn checked(expr: Expr, to: &Arc<Requirement>) -> Option<Closure<Push>> {
    let test = match &to.required.item {
        ItemType::Item => NodeTest::ANY,
        ItemType::Node(test) if test.refinement.is_none() => NodeTest::clone(test),
        _ => return None,
    };
    let (body, to, place) = (expr.operand(0).compile::<Push>(), to.clone(), expr.place());
    Some(Closure::<Push>::new(move |cx, out| {
        let mut count = 0;
        let check = |arrival: Arrival, _: &mut Output| {
            count += 1;
            match arrival {
                _ if count > 1 && !to.required.cardinality.allows_many() => Err(mismatch(&to, "several items")),
                Arrival::Item(item) if !conversion::item_matches(item, &to.required.item) => {
                    Err(mismatch(&to, &item.describe()))
                }
                Arrival::Node { kind, name, .. }
                    if !test.kinds.contains(kind) || name.is_some_and(|name| !test.name.matches(name)) =>
                {
                    Err(mismatch(&to, &format!("another {} node", kind.keyword())))
                }
                _ => Ok(true),
            }
            .at(cx, place)
        };
        let flow = through_gate(out, check, |out| body.call(cx, out))?;
        if to.required.cardinality.allows(count) {
            Ok(flow)
        } else {
            Err(mismatch(&to, &format!("{count} items"))).at(cx, place)
        }
    }))
}

/// `xsl:value-of` writes the text of streamed elements as it comes.
fn value_of(expr: Expr) -> Option<Closure<Push>> {
    let (content, place) = (expr.operand(0), expr.place());
    let absorbed =
        Some(content.operand(0)).filter(|items| *items.op() == Op::Absorb(Extent::Text) && items.gives_nodes())?;
    let (nodes, separator, whole) =
        (absorbed.operand(0).compile::<Each>(), Textual::new(content.operand(1)), Textual::new(content));
    Some(Closure::<Push>::new(move |cx, out| {
        if out.is_top_level() {
            return out.add_text(&whole.get(cx)?).map(|()| Flow::Continue);
        }
        let (separator, mut after_text) = (separator.get(cx)?, None);
        out.add_text("")?;
        let write = |item: &Item| {
            let is_text = item.as_node().is_some_and(|node| node.kind() == NodeKind::Text);
            if is_text && item.as_node().is_some_and(|text| text.string_value().is_empty()) {
                return Ok(Flow::Continue);
            }
            if after_text.replace(is_text).is_some_and(|after_text| !(after_text && is_text)) {
                out.add_text(&separator)?;
            }
            match item {
                Item::Node(node) if node.has_streamed_content() => cx.streamed_text(node, |piece| out.add_text(piece)),
                other => out.add_text(&other.string_value()?),
            }
            .map(|()| Flow::Continue)
        };
        nodes.each(cx, write).at(cx, place)
    }))
}
