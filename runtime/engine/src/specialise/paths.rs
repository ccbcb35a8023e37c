//! Steps, document order, and the operators on sets of nodes.

use super::{Boolean, Closure, Each, Expr, First, Native, Operand, Value};
use crate::context::Located;
use std::cmp::Ordering;
use std::sync::Arc;
use xslc_format::tree::{Op, Traits};
use xslc_model::{Axis, Flow, Item, KindSet, NameTest, NodeKind, NodeTest, QName, Result, Sequence, bail, error};

/// The axis and test of a step that reads no stream.
pub(crate) fn plain_step<'p>(expr: Expr<'p>) -> Option<(Axis, &'p Arc<NodeTest>)> {
    match expr.op() {
        Op::Step(axis, test) if !expr.consumes() => Some((*axis, test)),
        _ => None,
    }
}

/// The name in `@name`.
pub(super) fn attribute_name<'p>(expr: Expr<'p>) -> Option<&'p QName> {
    match expr.op() {
        Op::Step(Axis::Attribute, test) => match &**test {
            NodeTest { name: NameTest::Name(name), kinds, refinement: None }
                if *kinds == KindSet::of(NodeKind::Attribute) =>
            {
                Some(name)
            }
            _ => None,
        },
        _ => None,
    }
}

pub(super) fn root(expr: Expr) -> Result<Native> {
    let place = expr.place();
    Ok(Native::item(move |cx| match cx.node().at(cx, place)?.root() {
        root if root.kind() == NodeKind::Document => Ok(Some(root.into())),
        root => Err(error!(
            "XPDY0050",
            "`/` needs a document, but the root of this tree is {}",
            Item::Node(root).describe()
        ))
        .at(cx, place),
    }))
}

pub(super) fn step(expr: Expr, axis: Axis, test: &Arc<NodeTest>) -> Result<Native> {
    let (test, place) = (NodeTest::clone(test), expr.place());
    if expr.is_single() {
        return Ok(Native::item(move |cx| Ok(cx.node().at(cx, place)?.first(axis, &test).map(Item::Node))));
    }
    Ok(Native::each(move |cx, sink| cx.node().at(cx, place)?.walk(axis, &test, sink)))
}

pub(super) fn first(expr: Expr) -> Option<Closure<First>> {
    let ((axis, test), place) = (plain_step(expr)?, expr.place());
    let test = NodeTest::clone(test);
    Some(Closure::new(move |cx, _| Ok(cx.node().at(cx, place)?.first(axis, &test).map(Item::Node))))
}

/// Whether there are any nodes, without taking hold of one.
pub(super) fn exists(expr: Expr) -> Option<Closure<Boolean>> {
    let place = expr.place();
    if let Some((axis, test)) = plain_step(expr) {
        let test = NodeTest::clone(test);
        return Some(Closure::new(move |cx, _| Ok(cx.node().at(cx, place)?.has(axis, &test))));
    }
    if let Some(route) = super::routes::exists(expr) {
        return Some(route);
    }
    let has_nodes_twice = matches!(expr.op(), Op::Path) && expr.gives_nodes() && !expr.consumes();
    if !has_nodes_twice || expr.operand(1).has(Traits::POSITION | Traits::SIZE) {
        return None;
    }
    let (origins, step) = (expr.operand(0).compile::<Each>(), expr.operand(1).compile::<Boolean>());
    Some(Closure::new(move |cx, _| {
        origins.each(cx, |item| step.get(&cx.with_focus(item, 1, 1)).map(Flow::stop_if)).map(Flow::is_stop)
    }))
}

pub(super) fn matches(test: &Arc<NodeTest>) -> Result<Native> {
    let test = NodeTest::clone(test);
    Ok(Native::boolean(move |cx| Ok(cx.item()?.as_node().is_some_and(|node| node.matches(&test)))))
}

pub(super) fn among(expr: Expr) -> Result<Native> {
    let nodes = expr.operand(0);
    if nodes.has(Traits::ORDERED) && nodes.gives_nodes() && !nodes.is_iterated() {
        let nodes = Operand::new(nodes);
        return Ok(Native::boolean(move |cx| {
            let wanted = cx.item()?.as_node();
            Ok(wanted.is_some()
                && nodes.borrow(cx)?.items()?.binary_search_by(|item| item.as_node().cmp(&wanted)).is_ok())
        }));
    }
    let nodes = nodes.compile::<Each>();
    Ok(Native::boolean(move |cx| {
        let wanted = cx.item()?.as_node();
        Ok(wanted.is_some() && nodes.each(cx, |item| Ok(Flow::stop_if(item.as_node() == wanted)))?.is_stop())
    }))
}

#[inline]
fn order(a: &Item, b: &Item) -> Ordering {
    a.as_node().cmp(&b.as_node())
}

fn is_in_order(items: &[Item]) -> bool {
    items.first().is_none_or(|first| first.as_node().is_some()) && items.is_sorted_by(|a, b| order(a, b).is_lt())
}

/// Sorts nodes and drops duplicates. Other items stay as they are.
pub(crate) fn in_document_order(mut items: Vec<Item>) -> Result<Sequence> {
    match items.iter().filter(|item| item.as_node().is_some()).count() {
        0 => {}
        nodes if nodes < items.len() => bail!("XPTY0018", "the last step of a path gives both nodes and other items"),
        _ => {
            items.sort_by(order);
            items.dedup_by(|a, b| order(a, b).is_eq());
        }
    }
    Ok(items.into())
}

fn sorted(value: Sequence) -> Result<Sequence> {
    if value.len() < 2 || value.as_slice().is_none_or(is_in_order) {
        Ok(value)
    } else {
        in_document_order(value.into_vec()?)
    }
}

pub(super) fn reorder(expr: Expr) -> Result<Native> {
    let (items, place) = (expr.operand(0).compile::<Value>(), expr.place());
    if *expr.op() == Op::DocumentOrder {
        return Ok(Native::value(move |cx| sorted(items.get(cx)?).at(cx, place)));
    }
    Ok(Native::value(move |cx| {
        let items = items.get(cx)?;
        if items.len() < 2 {
            return Ok(items);
        }
        let mut items = items.into_vec()?;
        items.reverse();
        Ok(items.into())
    }))
}

pub(super) fn combine(expr: Expr) -> Result<Native> {
    let side = |index| {
        let (operand, is_ordered) = (Operand::new(expr.operand(index)), expr.operand(index).has(Traits::ORDERED));
        move |cx: &crate::context::Context| {
            operand.get(cx).and_then(|value| if is_ordered { Ok(value) } else { sorted(value) })
        }
    };
    let (left, right) = (side(0), side(1));
    if *expr.op() == Op::Union {
        return Ok(Native::value(move |cx| union(left(cx)?, right(cx)?)));
    }
    let keeps_shared = *expr.op() == Op::Intersect;
    Ok(Native::value(move |cx| {
        let (left, right) = (left(cx)?, right(cx)?);
        if right.is_empty() {
            return Ok(if keeps_shared { right } else { left });
        }
        let right = right.items()?;
        let is_kept = |item: &&Item| right.binary_search_by(|other| order(other, item)).is_ok() == keeps_shared;
        Ok(left.items()?.iter().filter(is_kept).cloned().collect())
    }))
}

fn union(left: Sequence, right: Sequence) -> Result<Sequence> {
    if left.is_empty() || right.is_empty() {
        return Ok(if left.is_empty() { right } else { left });
    }
    let (left, right) = (left.items()?, right.items()?);
    let (mut left, mut right) = (&left[..], &right[..]);
    let mut merged = Vec::with_capacity(left.len() + right.len());
    while let ([a, ..], [b, ..]) = (left, right) {
        let order = order(a, b);
        merged.push(if order.is_le() { a } else { b }.clone());
        (left, right) = (&left[usize::from(order.is_le())..], &right[usize::from(order.is_ge())..]);
    }
    merged.extend(left.iter().chain(right).cloned());
    Ok(merged.into())
}
