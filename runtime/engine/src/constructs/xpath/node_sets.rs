//! Document order, and the operators on sets of nodes (XPath 3.1 §3.4.2).

use crate::core::{AnyClosure, Context, Each, Expr, Located, Operand, Value, compare_nodes, in_document_order};
use xslc_format::tree::{Op, Traits, view};
use xslc_model::{Flow, Item, Result, Sequence};

fn is_in_order(items: &[Item]) -> bool {
    let starts_with_node = items.first().is_none_or(|first| first.as_node().is_some());
    starts_with_node && items.is_sorted_by(|a, b| compare_nodes(a, b).is_lt())
}

fn sorted(value: Sequence) -> Result<Sequence> {
    if value.len() < 2 || value.as_slice().is_none_or(is_in_order) {
        return Ok(value);
    }
    in_document_order(value.into_vec()?)
}

pub(crate) fn document_order(expr: Expr) -> Result<AnyClosure> {
    let items = expr.items()?.compile::<Value>();
    let place = expr.place();
    Ok(AnyClosure::value(move |cx| sorted(items.get(cx)?).at(cx, place)))
}

pub(crate) fn reverse(expr: Expr) -> Result<AnyClosure> {
    let items = expr.items()?.compile::<Value>();
    Ok(AnyClosure::value(move |cx| {
        let items = items.get(cx)?;
        if items.len() < 2 {
            return Ok(items);
        }
        let mut items = items.into_vec()?;
        items.reverse();
        Ok(items.into())
    }))
}

/// Whether the context item is one of some nodes.
pub(crate) fn among(expr: Expr) -> Result<AnyClosure> {
    let view::Among { nodes } = expr.view()?;
    if nodes.has(Traits::ORDERED) && nodes.gives_nodes() && !nodes.is_iterated() {
        let nodes = Operand::new(nodes);
        return Ok(AnyClosure::boolean(move |cx| {
            let wanted @ Item::Node(_) = cx.item()? else { return Ok(false) };
            Ok(contains(&nodes.borrow(cx)?.items()?, wanted))
        }));
    }
    let nodes = nodes.compile::<Each>();
    Ok(AnyClosure::boolean(move |cx| {
        let Item::Node(wanted) = cx.item()? else { return Ok(false) };
        let search = nodes.each(cx, |item| Ok(Flow::stop_if(item.as_node() == Some(wanted))))?;
        Ok(search.is_stop())
    }))
}

fn contains(sorted_nodes: &[Item], wanted: &Item) -> bool {
    sorted_nodes.binary_search_by(|node| compare_nodes(node, wanted)).is_ok()
}

/// An operand whose nodes are needed in document order.
struct SortedNodes {
    nodes: Operand,
    is_ordered: bool,
}

impl SortedNodes {
    fn new(expr: Expr) -> SortedNodes {
        SortedNodes { nodes: Operand::new(expr), is_ordered: expr.has(Traits::ORDERED) }
    }

    #[inline]
    fn get(&self, cx: &Context) -> Result<Sequence> {
        let nodes = self.nodes.get(cx)?;
        if self.is_ordered { Ok(nodes) } else { sorted(nodes) }
    }
}

/// `union`, `intersect` and `except`.
pub(crate) fn combine(expr: Expr) -> Result<AnyClosure> {
    let view::Binary { left, right } = expr.view()?;
    let left = SortedNodes::new(left);
    let right = SortedNodes::new(right);
    if *expr.op() == Op::Union {
        return Ok(AnyClosure::value(move |cx| union(left.get(cx)?, right.get(cx)?)));
    }
    let keeps_shared = *expr.op() == Op::Intersect;
    Ok(AnyClosure::value(move |cx| {
        let left = left.get(cx)?;
        let right = right.get(cx)?;
        if right.is_empty() {
            return Ok(if keeps_shared { right } else { left });
        }
        let right = right.items()?;
        Ok(left.items()?.iter().filter(|node| contains(&right, node) == keeps_shared).cloned().collect())
    }))
}

fn union(left: Sequence, right: Sequence) -> Result<Sequence> {
    if left.is_empty() {
        return Ok(right);
    }
    if right.is_empty() {
        return Ok(left);
    }
    Ok(merge(&left.items()?, &right.items()?).into())
}

fn merge(mut left: &[Item], mut right: &[Item]) -> Vec<Item> {
    let mut merged = Vec::with_capacity(left.len() + right.len());
    while let ([a, after_a @ ..], [b, after_b @ ..]) = (left, right) {
        let order = compare_nodes(a, b);
        merged.push(if order.is_le() { a.clone() } else { b.clone() });
        if order.is_le() {
            left = after_a;
        }
        if order.is_ge() {
            right = after_b;
        }
    }
    merged.extend_from_slice(left);
    merged.extend_from_slice(right);
    merged
}
