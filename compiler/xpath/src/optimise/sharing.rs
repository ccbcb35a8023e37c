//! Common subexpressions: `f(E, E)` → `let $e := E return f($e, $e)`. The variable is lazy, so no new error can appear.

use super::early_exit::fails_late;
use super::loops::PINNED;
use super::optimiser::{Applied, Optimiser};
use crate::Expr;
use hashbrown::HashMap;
use std::hash::{BuildHasher, Hash, Hasher};
use xslc_format::tree::{Focus, Op, Traits};
use xslc_model::Axis;

/// The least estimated cost that pays for a variable.
const LEAST_COST: u32 = 6;
/// How many candidates pass up from one node, which keeps the search linear.
const MOST_CANDIDATES: usize = 32;

/// A subexpression that could be shared.
#[derive(Clone, Copy, PartialEq)]
struct Candidate {
    fingerprint: u64,
    cost: u32,
}

/// What the search has learnt of a node and all under it.
struct Summary {
    fingerprint: u64,
    cost: u32,
    /// The parts, itself included, that could be shared from here.
    candidates: Vec<Candidate>,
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
    for operand in operands {
        hasher.write_u64(operand);
    }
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

/// Gives the trait of reading a variable to each node above one that has it.
fn note_locals(expr: &mut Expr) {
    for operand in &mut expr.operands {
        note_locals(operand);
        expr.traits |= operand.traits.and(Traits::LOCALS);
    }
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
    optimiser.applied.push(Applied { span: value.span, name: "share_subexpression" });
    expr.bind_around(slot, value);
}

/// The candidates that two operands have, which can both be evaluated; the costliest first.
fn repeated(expr: &Expr, operands: &[Summary]) -> Vec<Candidate> {
    let mut first_operands = HashMap::new();
    let mut repeated = Vec::new();
    for (index, operand) in operands.iter().enumerate().filter(|(index, _)| is_transparent(expr, *index)) {
        for candidate in &operand.candidates {
            let first = *first_operands.entry(candidate.fingerprint).or_insert(index);
            let is_exclusive = expr.role(first).choice && matches!(expr.op, Op::If | Op::Switch(_));
            if first != index && !is_exclusive && !repeated.contains(candidate) {
                repeated.push(*candidate);
            }
        }
    }
    repeated.sort_by_key(|candidate| std::cmp::Reverse(candidate.cost));
    repeated.truncate(MOST_CANDIDATES);
    repeated
}

/// Shares what is repeated under a node, from the leaves up.
fn summarise(optimiser: &mut Optimiser, expr: &mut Expr) -> Summary {
    let mut cost = own_cost(&expr.op);
    if expr.operands.is_empty() && cost < LEAST_COST {
        return Summary { fingerprint: fingerprint(&expr.op, std::iter::empty()), cost, candidates: Vec::new() };
    }
    let mut operands = Vec::with_capacity(expr.operands.len());
    for operand in &mut expr.operands {
        let summary = summarise(optimiser, operand);
        cost = cost.saturating_add(summary.cost);
        operands.push(summary);
    }
    let fingerprint = fingerprint(&expr.op, operands.iter().map(|it| it.fingerprint));
    let has_several = operands.iter().filter(|operand| !operand.candidates.is_empty()).count() > 1;
    let repeated = if has_several && stands_alone(&expr.op) { repeated(expr, &operands) } else { Vec::new() };

    let mut candidates = Vec::new();
    for (index, operand) in operands.iter_mut().enumerate() {
        if !operand.candidates.is_empty() && is_transparent(expr, index) {
            candidates.append(&mut operand.candidates);
        }
    }
    candidates.truncate(MOST_CANDIDATES);
    if cost >= LEAST_COST && is_shareable(expr) {
        candidates.push(Candidate { fingerprint, cost });
    }
    for candidate in repeated {
        share(optimiser, expr, candidate.fingerprint);
    }
    Summary { fingerprint, cost, candidates }
}

pub(super) fn share_subexpressions(optimiser: &mut Optimiser, body: &mut Expr) {
    let before = optimiser.applied.len();
    summarise(optimiser, body);
    if optimiser.applied.len() > before {
        note_locals(body);
    }
}
