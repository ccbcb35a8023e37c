//! Common subexpressions: `f(E, E)` → `let $e := E return f($e, $e)`. The variable is lazy, so no new error can appear.

use super::Optimiser;
use super::early_exit::fails_late;
use super::loops::PINNED;
use crate::Expr;
use std::hash::{BuildHasher, Hash, Hasher};
use xslc_format::tree::{Focus, Op, Traits};
use xslc_model::Axis;

/// The least estimated cost that pays for a variable.
const LEAST_COST: u32 = 6;
/// How many candidates pass up from one node, which keeps the search linear.
const MOST_CANDIDATES: usize = 32;

struct Summary {
    fingerprint: u64,
    cost: u32,
    /// The fingerprints and costs of the parts, itself included, that could be shared from here.
    candidates: Vec<(u64, u32)>,
}

fn own_cost(op: &Op) -> u32 {
    match op {
        Op::Step(Axis::Descendant | Axis::DescendantOrSelf | Axis::Following | Axis::Preceding, _)
        | Op::CallFunction(..) => LEAST_COST,
        Op::Step(Axis::Attribute | Axis::Itself | Axis::Parent, _) => 0,
        Op::Step(..) | Op::Call(_) | Op::Cast(_) => 2,
        Op::Filter | Op::Arithmetic(_) | Op::DocumentOrder => 1,
        _ => 0,
    }
}

fn fingerprint(op: &Op, operands: impl Iterator<Item = u64>) -> u64 {
    let mut hasher = foldhash::fast::FixedState::default().build_hasher();
    std::mem::discriminant(op).hash(&mut hasher);
    match op {
        Op::String(text) | Op::Call(text) => text.hash(&mut hasher),
        Op::Integer(number) => number.hash(&mut hasher),
        Op::Local(id) | Op::Global(id) | Op::CallFunction(id, _) => id.hash(&mut hasher),
        Op::Step(axis, test) => (axis, test).hash(&mut hasher),
        _ => {}
    }
    operands.for_each(|operand| hasher.write_u64(operand));
    hasher.finish()
}

fn whole_fingerprint(expr: &Expr) -> u64 {
    fingerprint(&expr.op, expr.operands.iter().map(whole_fingerprint))
}

/// Whether a variable around the node can stand for something in this operand.
fn is_transparent(expr: &Expr, index: usize) -> bool {
    let is_barrier =
        matches!(expr.op, Op::Try(_) | Op::InlineFunction(_) | Op::RequireFocus(_) | Op::PerDocument | Op::PerNode);
    !is_barrier && expr.role(index).focus == Focus::Same
}

/// Whether the node is an expression of its own, rather than a part of its parent.
fn stands_alone(op: &Op) -> bool {
    !matches!(
        op,
        Op::WithParam(..)
            | Op::SortKey
            | Op::Catch(_)
            | Op::MergeSource(_)
            | Op::OnEmpty
            | Op::OnNonEmpty
            | Op::Parameter(_)
    )
}

/// Only whole values are shared: a sequence may be wanted for its first item alone, and need not be made.
fn is_shareable(expr: &Expr) -> bool {
    expr.is_single() && stands_alone(&expr.op) && !expr.traits.any(PINNED) && !fails_late(expr)
}

fn occurrences<'e>(expr: &'e mut Expr, wanted: u64, found: &mut Vec<&'e mut Expr>) {
    let transparent: Vec<_> = (0..expr.operands.len()).map(|index| is_transparent(expr, index)).collect();
    for (operand, _) in expr.operands.iter_mut().zip(transparent).filter(|(_, is_transparent)| *is_transparent) {
        if is_shareable(operand) && whole_fingerprint(operand) == wanted {
            found.push(operand)
        } else {
            occurrences(operand, wanted, found)
        }
    }
}

fn note_locals(expr: &mut Expr) -> Traits {
    let inner = expr.operands.iter_mut().fold(Traits::NONE, |traits, operand| traits | note_locals(operand));
    expr.traits |= inner;
    expr.traits.and(Traits::LOCALS)
}

fn share(optimiser: &mut Optimiser, expr: &mut Expr, wanted: u64) {
    let mut found = Vec::new();
    occurrences(expr, wanted, &mut found);
    let Some(value) = found.first().map(|first| Expr::clone(first)) else { return };
    found.retain(|other| other.same_as(&value));
    if found.len() < 2 {
        return;
    }
    let slot = optimiser.locals.fresh();
    for occurrence in found {
        let traits = Traits::LOCALS | Traits::ORDERED | Traits::PEERS;
        *occurrence = Expr { ty: value.ty.clone(), traits, ..Expr::leaf(Op::Local(slot), occurrence.span) };
    }
    note_locals(expr);
    optimiser.applied.push((value.span, "share_subexpression"));
    let (ty, traits, span) = (expr.ty.clone(), expr.traits, expr.span);
    *expr = Expr { ty, traits, span, ..Expr::bind(slot, value, expr.take()) };
}

/// The candidates that two operands have, which can both be evaluated; the costliest first.
fn repeated(expr: &Expr, operands: &[Summary]) -> Vec<(u64, u32)> {
    let (mut seen, mut repeated) = (hashbrown::HashMap::new(), Vec::new());
    for (index, operand) in operands.iter().enumerate().filter(|(index, _)| is_transparent(expr, *index)) {
        for candidate in &operand.candidates {
            let first = *seen.entry(candidate.0).or_insert(index);
            let is_exclusive = expr.role(first).choice && matches!(expr.op, Op::If | Op::Switch(_));
            repeated.extend((first != index && !is_exclusive && !repeated.contains(candidate)).then_some(*candidate));
        }
    }
    repeated.sort_by_key(|(_, cost)| std::cmp::Reverse(*cost));
    repeated.truncate(MOST_CANDIDATES);
    repeated
}

fn summarise(optimiser: &mut Optimiser, expr: &mut Expr) -> Summary {
    if expr.operands.is_empty() && own_cost(&expr.op) < LEAST_COST {
        return Summary {
            fingerprint: fingerprint(&expr.op, std::iter::empty()),
            cost: own_cost(&expr.op),
            candidates: Vec::new(),
        };
    }
    let mut operands: Vec<_> = expr.operands.iter_mut().map(|operand| summarise(optimiser, operand)).collect();
    let cost = operands.iter().fold(own_cost(&expr.op), |cost, operand| cost.saturating_add(operand.cost));
    let mut summary = Summary {
        fingerprint: fingerprint(&expr.op, operands.iter().map(|it| it.fingerprint)),
        cost,
        candidates: Vec::new(),
    };
    let has_several = operands.iter().filter(|operand| !operand.candidates.is_empty()).count() > 1;
    let repeated = if has_several && stands_alone(&expr.op) { repeated(expr, &operands) } else { Vec::new() };
    for (_, operand) in
        operands.iter_mut().enumerate().filter(|(index, it)| !it.candidates.is_empty() && is_transparent(expr, *index))
    {
        summary.candidates.append(&mut operand.candidates);
    }
    summary.candidates.truncate(MOST_CANDIDATES);
    summary.candidates.extend((cost >= LEAST_COST && is_shareable(expr)).then_some((summary.fingerprint, cost)));
    repeated.into_iter().for_each(|(wanted, _)| share(optimiser, expr, wanted));
    summary
}

pub(super) fn share_subexpressions(optimiser: &mut Optimiser, body: &mut Expr) {
    let before = optimiser.applied.len();
    summarise(optimiser, body);
    if optimiser.applied.len() > before {
        note_locals(body);
    }
}
