//! Rewrites that keep work out of loops.

use super::{Optimiser, early_exit, when};
use crate::Expr;
use crate::typing::Pass;
use xslc_format::tree::{Binding, Focus, Op, Slot, Traits};
use xslc_model::{AtomicType, Axis, Comparison};

/// What stops an expression from being evaluated earlier, or once for several uses.
pub(super) const PINNED: Traits = Traits::CREATES_NODES.or(Traits::EFFECTS).or(Traits::STATE);

/// Whether remembering its value costs less than working it out again.
fn is_worth_a_variable(expr: &Expr) -> bool {
    match expr.op {
        Op::Absent
        | Op::WithParam(..)
        | Op::SortKey
        | Op::Catch(_)
        | Op::MergeSource(_)
        | Op::OnEmpty
        | Op::OnNonEmpty => false,
        Op::Fail(_) | Op::InlineFunction(_) => false,
        _ if early_exit::runs_over_range(expr) => false,
        Op::RequireNodes(_) | Op::Convert(_) | Op::FirstString | Op::FirstNumber | Op::Atomize => {
            is_worth_a_variable(&expr.operands[0])
        }
        _ => !expr.operands.is_empty(),
    }
}

fn reads_any(expr: &Expr, slots: &[Slot]) -> bool {
    expr.traits.any(Traits::LOCALS)
        && (matches!(expr.op, Op::Local(slot) if slots.contains(&slot))
            || expr.operands.iter().any(|it| reads_any(it, slots)))
}

/// Replaces each largest invariant part of `expr` with a new variable.
fn extract(
    optimiser: &mut Optimiser,
    expr: &mut Expr,
    inner: &mut Vec<Slot>,
    pinned: Traits,
    lifted: &mut Vec<(Slot, Expr)>,
) {
    if !expr.traits.any(pinned) && is_worth_a_variable(expr) && !reads_any(expr, inner) {
        let known = lifted.iter().find(|(_, earlier)| earlier.same_as(expr)).map(|(slot, _)| *slot);
        let slot = known.unwrap_or_else(|| optimiser.locals.fresh());
        let traits = expr.traits.and(Traits::ORDERED | Traits::PEERS) | Traits::LOCALS;
        let value =
            std::mem::replace(expr, Expr { ty: expr.ty.clone(), traits, ..Expr::leaf(Op::Local(slot), expr.span) });
        lifted.extend(known.is_none().then_some((slot, value)));
        return;
    }
    if matches!(expr.op, Op::InlineFunction(_) | Op::Try(_)) {
        return;
    }
    inner.extend(expr.op.bound_slot());
    for index in 0..expr.operands.len() {
        let pinned = if expr.role(index).focus == Focus::Same { pinned } else { pinned | Traits::FOCUS };
        extract(optimiser, &mut expr.operands[index], inner, pinned, lifted);
        expr.traits |= expr.operands[index].traits.and(Traits::LOCALS);
    }
}

/// `for $i in I return f($i, E)` → `let $e := E return for $i in I return f($i, $e)`. The variable is lazy, so `E`
/// is evaluated only if the loop would do so. It is then evaluated whole, and a late error waits until `f` reaches it.
pub(super) fn lift_invariant(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    when(!expr.operands[0].is_single() && !expr.traits.any(Traits::WRITES) && !optimiser.streamed)?;
    let (mut inner, mut lifted) = (Vec::from_iter(expr.op.bound_slot()), Vec::new());
    for index in 1..expr.operands.len() {
        let role = expr.role(index);
        if role.repeated {
            let pinned = if role.focus == Focus::Same { PINNED } else { PINNED | Traits::FOCUS };
            extract(optimiser, &mut expr.operands[index], &mut inner, pinned, &mut lifted);
        }
    }
    when(!lifted.is_empty())?;
    optimiser.typer.infer(expr);
    for (slot, value) in lifted {
        let failing_late = &mut optimiser.lifted_and_failing_late;
        if early_exit::fails_late(&value) || (!value.is_single() && early_exit::reads_any(&value, failing_late)) {
            failing_late.insert(slot);
        }
        optimiser.typer.declare(slot, value.ty.clone(), value.traits.and(Traits::ORDERED | Traits::PEERS));
        *expr = optimiser.typer.typed(Expr::bind(slot, value, expr.take()));
    }
    Some(())
}

/// `A/(let $v := V return B)` → `let $v := V return A/B`, which shows `B` to the rewrites of paths.
pub(super) fn float_variable(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let step = &mut expr.operands[1];
    let Op::Let(slot, Binding::Eager | Binding::Lazy) = step.op else { return None };
    when(!step.operands[0].traits.any(PINNED | Traits::FOCUS) && !optimiser.streamed)?;
    let value = step.operands[0].take();
    step.reduce_to(1);
    *expr = Expr::bind(slot, value, optimiser.build(expr.take()));
    Some(())
}

fn starts_at_root(expr: &Expr) -> bool {
    match expr.op {
        Op::Root | Op::PerDocument => true,
        Op::Path | Op::DocumentOrder | Op::Filter => starts_at_root(&expr.operands[0]),
        _ => false,
    }
}

/// `/a//b` → the same, worked out once for each document.
pub(super) fn remember_per_document(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let is_descent = matches!(&expr.operands[1].op, Op::Step(Axis::DescendantOrSelf, _));
    when(starts_at_root(expr) && expr.gives_nodes() && !is_descent && !optimiser.streamed)?;
    when(!expr.traits.any(PINNED | Traits::LOCALS | Traits::POSITION | Traits::SIZE))?;
    expr.wrap(Op::PerDocument);
    Some(())
}

/// Sorting of a remembered path → the sorted path, remembered.
pub(super) fn remember_sorted(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    when(expr.op == Op::DocumentOrder && expr.operands[0].op == Op::PerDocument)?;
    (expr.op, expr.operands[0].op) = (Op::PerDocument, Op::DocumentOrder);
    optimiser.typer.infer(&mut expr.operands[0]);
    Some(())
}

/// Whether it gives the very same sequence again and again, so that an index on it can be reused.
fn is_stable(expr: &Expr) -> bool {
    match expr.op {
        Op::Local(_) | Op::Global(_) | Op::PerDocument | Op::PerNode => true,
        Op::RequireNodes(_) | Op::DocumentOrder => is_stable(&expr.operands[0]),
        _ => false,
    }
}

/// The side of an equality that reads only the context item, if the other side does not read the focus.
pub(super) fn key_side(predicate: &Expr) -> Option<usize> {
    when(matches!(predicate.op, Op::GeneralCompare(Comparison::Equal) | Op::CompatibleCompare(Comparison::Equal)))?;
    when(predicate.scope.as_ref().is_none_or(|scope| scope.default_collation.is_none()))?;
    let is_text = |it: &Expr| {
        it.gives_nodes()
            || it
                .atomic_type()
                .is_some_and(|it| matches!(it, AtomicType::String | AtomicType::Untyped | AtomicType::AnyAtomic))
    };
    let is_key = |it: &Expr| it.traits.without(Traits::RESULT) == Traits::ITEM && is_text(it);
    let is_probe = |it: &Expr| {
        !it.traits.any(Traits::FOCUS | Traits::EFFECTS) && !it.is_literal() && !it.is_one(AtomicType::Numeric)
    };
    (0..2).find(|side| is_key(&predicate.operands[*side]) && is_probe(&predicate.operands[1 - side]))
}

/// `$items[@key = $probe]` → a lookup in a hash index, which is built when the same items come a second time.
pub(super) fn equality_to_index(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let side = key_side(&expr.operands[1]).filter(|_| is_stable(&expr.operands[0]) && !expr.operands[0].is_single())?;
    let mut predicate = expr.operands.pop()?;
    predicate.operands.rotate_left(side);
    expr.op = Op::IndexedFilter(matches!(predicate.op, Op::CompatibleCompare(_)));
    expr.operands.extend(predicate.operands);
    Some(())
}

/// `/a/b[@key = $probe]` → `(/a/b)[@key = $probe]`, where an index can serve it.
pub(super) fn hoist_filter(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let [origin, step] = &mut expr.operands[..] else { return None };
    when(step.op == Op::Filter && step.gives_nodes() && key_side(&step.operands[1]).is_some() && !optimiser.streamed)?;
    when(starts_at_root(origin) && !(origin.traits | step.operands[0].traits).any(PINNED | Traits::LOCALS))?;
    let predicate = step.operands.pop()?;
    step.reduce_to(0);
    let items = optimiser.build(expr.take());
    *expr = Expr::new(Op::Filter, [items, predicate], expr.span);
    Some(())
}

/// The variable at which a path of plain steps starts, if it holds at most one node.
fn starting_variable(path: &mut Expr) -> Option<&mut Expr> {
    match path.op {
        Op::Path if matches!(path.operands[1].op, Op::Step(..)) => starting_variable(&mut path.operands[0]),
        Op::DocumentOrder => starting_variable(&mut path.operands[0]),
        Op::Local(_) | Op::Global(_) if path.is_single() && path.gives_nodes() => Some(path),
        _ => None,
    }
}

/// `$v/a/b[@key = $probe]` → `$v/(a/b)[@key = $probe]`, with `a/b` remembered for the node so that an index can serve it.
pub(super) fn index_from_variable(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let [origin, step] = &mut expr.operands[..] else { return None };
    when(step.op == Op::Filter && matches!(step.operands[0].op, Op::Step(Axis::Child | Axis::Descendant, _)))?;
    when(
        key_side(&step.operands[1]).is_some()
            && origin.traits.all(Traits::ORDERED | Traits::PEERS)
            && !optimiser.streamed,
    )?;
    let start = starting_variable(origin)?;
    let variable = std::mem::replace(start, Expr::leaf(Op::ContextItem, start.span));
    let (span, predicate) = (step.span, step.operands.pop()?);
    step.reduce_to(0);
    let items = Expr::new(Op::PerNode, [expr.take()], span);
    *expr = Expr::new(Op::Path, [variable, Expr::new(Op::Filter, [items, predicate], span)], span);
    optimiser.walk(expr);
    Some(())
}
