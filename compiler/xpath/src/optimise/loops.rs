//! Rewrites that keep work out of loops.

use super::early_exit;
use super::optimiser::{Optimiser, when};
use crate::Expr;
use crate::tree::Locals;
use xslc_format::tree::{Binding, Focus, Op, Slot, Traits, operand, view};
use xslc_model::Axis;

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
            is_worth_a_variable(expr.input())
        }
        _ => !expr.operands.is_empty(),
    }
}

fn reads_any(expr: &Expr, slots: &[Slot]) -> bool {
    expr.traits.any(Traits::LOCALS)
        && (matches!(expr.op, Op::Local(slot) if slots.contains(&slot))
            || expr.operands.iter().any(|it| reads_any(it, slots)))
}

/// The parts of one loop's body that are the same each time round.
struct Invariants {
    /// The variables that are bound inside the loop.
    inner_variables: Vec<Slot>,
    /// Each part, with the variable that now stands for it.
    lifted: Vec<(Slot, Expr)>,
}

impl Invariants {
    /// Replaces each largest invariant part of an operand with a variable. What has a `pinned` trait stays.
    fn extract_from(&mut self, parent: &mut Expr, index: usize, mut pinned: Traits, locals: &mut Locals) {
        if parent.role(index).focus != Focus::Same {
            pinned |= Traits::FOCUS;
        }
        let expr = &mut parent.operands[index];
        if !expr.traits.any(pinned) && is_worth_a_variable(expr) && !reads_any(expr, &self.inner_variables) {
            return self.lift(expr, locals);
        }
        if matches!(expr.op, Op::InlineFunction(_) | Op::Try(_)) {
            return;
        }
        if let Some(slot) = expr.op.bound_slot() {
            self.inner_variables.push(slot);
        }
        for index in 0..expr.operands.len() {
            self.extract_from(expr, index, pinned, locals);
            expr.traits |= expr.operands[index].traits.and(Traits::LOCALS);
        }
    }

    fn lift(&mut self, expr: &mut Expr, locals: &mut Locals) {
        let known = self.lifted.iter().find(|(_, earlier)| earlier.same_as(expr)).map(|(slot, _)| *slot);
        let slot = known.unwrap_or_else(|| locals.fresh());
        let traits = expr.traits.and(Traits::ORDERED | Traits::PEERS) | Traits::LOCALS;
        let variable = Expr { ty: expr.ty.clone(), traits, ..Expr::leaf(Op::Local(slot), expr.span) };
        let value = std::mem::replace(expr, variable);
        if known.is_none() {
            self.lifted.push((slot, value));
        }
    }
}

/// `for $i in I return f($i, E)` → `let $e := E return for $i in I return f($i, $e)`. The variable is lazy, so `E`
/// is evaluated only if the loop would do so. It is then evaluated whole, and a late error waits until `f` reaches it.
pub(super) fn lift_invariant(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    when(!expr.input().is_single() && !expr.traits.any(Traits::WRITES) && !optimiser.streamed)?;
    let mut invariants = Invariants { inner_variables: Vec::from_iter(expr.op.bound_slot()), lifted: Vec::new() };
    for index in 0..expr.operands.len() {
        if expr.role(index).repeated {
            invariants.extract_from(expr, index, PINNED, optimiser.locals);
        }
    }
    when(!invariants.lifted.is_empty())?;
    optimiser.typer.infer(expr);
    for (slot, value) in invariants.lifted {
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
    let view::Path { step, .. } = expr.view_mut();
    let Op::Let(slot, Binding::Eager | Binding::Lazy) = step.op else { return None };
    let view::Let { value, .. } = step.view_mut();
    when(!value.traits.any(PINNED | Traits::FOCUS) && !optimiser.streamed)?;
    let value = value.take();
    step.reduce_to(operand::Let::body);
    *expr = Expr::bind(slot, value, optimiser.build(expr.take()));
    Some(())
}

pub(super) fn starts_at_root(expr: &Expr) -> bool {
    match expr.op {
        Op::Root | Op::PerDocument => true,
        Op::Path | Op::DocumentOrder | Op::Filter => starts_at_root(expr.input()),
        _ => false,
    }
}

/// `/a//b` → the same, worked out once for each document.
pub(super) fn remember_per_document(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let view::Path { step, .. } = expr.view();
    let is_descent = matches!(step.op, Op::Step(Axis::DescendantOrSelf, _));
    when(starts_at_root(expr) && expr.gives_nodes() && !is_descent && !optimiser.streamed)?;
    when(!expr.traits.any(PINNED | Traits::LOCALS | Traits::POSITION | Traits::SIZE))?;
    expr.wrap(Op::PerDocument);
    Some(())
}

/// Sorting of a remembered path → the sorted path, remembered.
pub(super) fn remember_sorted(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    when(expr.op == Op::DocumentOrder && expr.input().op == Op::PerDocument)?;
    expr.op = Op::PerDocument;
    let path = expr.input_mut();
    path.op = Op::DocumentOrder;
    optimiser.typer.infer(path);
    Some(())
}
