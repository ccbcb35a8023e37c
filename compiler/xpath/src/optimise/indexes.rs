//! Rewrites that let a hash index serve a filter by equality.

use super::loops::{PINNED, starts_at_root};
use super::optimiser::{Optimiser, when};
use crate::Expr;
use crate::typing::Pass;
use xslc_format::tree::{Op, Traits, view};
use xslc_model::{AtomicType, Axis, Comparison};

/// Whether it gives the very same sequence again and again, so that an index on it can be reused.
fn is_stable(expr: &Expr) -> bool {
    match expr.op {
        Op::Local(_) | Op::Global(_) | Op::PerDocument | Op::PerNode => true,
        Op::RequireNodes(_) | Op::DocumentOrder => is_stable(expr.input()),
        _ => false,
    }
}

/// Whether it may give text, and reads nothing but the context item.
fn is_key(side: &Expr) -> bool {
    let may_be_text = side.gives_nodes()
        || matches!(side.atomic_type(), Some(AtomicType::String | AtomicType::Untyped | AtomicType::AnyAtomic));
    may_be_text && side.traits.without(Traits::RESULT) == Traits::ITEM
}

fn is_probe(side: &Expr) -> bool {
    !side.traits.any(Traits::FOCUS | Traits::EFFECTS) && !side.is_literal() && !side.is_one(AtomicType::Numeric)
}

/// Whether it is a filter such as `E[@key = $probe]`, with the two sides in either order.
fn is_filter_by_key(expr: &Expr) -> bool {
    let Some(view::Filter { predicate, .. }) = expr.try_view() else { return false };
    let is_equality =
        matches!(predicate.op, Op::GeneralCompare(Comparison::Equal) | Op::CompatibleCompare(Comparison::Equal));
    if !is_equality || !predicate.compares_codepoints() {
        return false;
    }
    let view::Binary { left, right } = predicate.view();
    (is_key(left) && is_probe(right)) || (is_key(right) && is_probe(left))
}

/// `E[P]` → `E`. Gives `P`.
fn take_predicate(filter: &mut Expr) -> Expr {
    let view::Filter { items, predicate } = filter.take_view();
    *filter = items;
    predicate
}

/// `$items[@key = $probe]` → a lookup in a hash index, which is built when the same items come a second time.
pub(super) fn equality_to_index(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    when(is_filter_by_key(expr) && is_stable(expr.input()) && !expr.input().is_single())?;
    let view::Filter { items, mut predicate } = expr.take_view();
    let view::Binary { left, right } = predicate.take_view();
    expr.op = Op::IndexedFilter(matches!(predicate.op, Op::CompatibleCompare(_)));
    expr.operands = if is_key(&left) { vec![items, left, right] } else { vec![items, right, left] };
    Some(())
}

/// `/a/b[@key = $probe]` → `(/a/b)[@key = $probe]`, where an index can serve it.
pub(super) fn hoist_filter(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let view::Path { origin, step } = expr.view_mut();
    when(is_filter_by_key(step) && step.gives_nodes() && !optimiser.streamed)?;
    when(starts_at_root(origin) && !(origin.traits | step.input().traits).any(PINNED | Traits::LOCALS))?;
    let predicate = take_predicate(step);
    let items = optimiser.build(expr.take());
    *expr = Expr::new(Op::Filter, [items, predicate], expr.span);
    Some(())
}

/// The variable at which a path of plain steps starts, if it holds at most one node.
fn starting_variable(path: &mut Expr) -> Option<&mut Expr> {
    match path.op {
        Op::Path => {
            let view::Path { origin, step } = path.view_mut();
            when(matches!(step.op, Op::Step(..)))?;
            starting_variable(origin)
        }
        Op::DocumentOrder => starting_variable(path.input_mut()),
        Op::Local(_) | Op::Global(_) if path.is_single() && path.gives_nodes() => Some(path),
        _ => None,
    }
}

/// `$v/a/b[@key = $probe]` → `$v/(a/b)[@key = $probe]`, with `a/b` remembered for the node so that an index can serve it.
pub(super) fn index_from_variable(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let view::Path { origin, step } = expr.view_mut();
    when(is_filter_by_key(step) && matches!(step.input().op, Op::Step(Axis::Child | Axis::Descendant, _)))?;
    when(origin.traits.all(Traits::ORDERED | Traits::PEERS) && !optimiser.streamed)?;
    let start = starting_variable(origin)?;
    let variable = std::mem::replace(start, Expr::leaf(Op::ContextItem, start.span));
    let span = step.span;
    let predicate = take_predicate(step);
    let items = Expr::new(Op::PerNode, [expr.take()], span);
    *expr = Expr::new(Op::Path, [variable, Expr::new(Op::Filter, [items, predicate], span)], span);
    optimiser.walk(expr);
    Some(())
}
