//! Keeps a sequence that may be left early from failing or speaking otherwise than it does unoptimised.
//!
//! XPath 3.1 §2.3.4 lets `some`, `[1]` and their like skip the rest of a sequence. A rewrite that reads more of one
//! could add an error, and one that reads less could drop a message. The rewrites ask here whether that is so.

use super::Optimiser;
use crate::Expr;
use hashbrown::HashSet;
use xslc_format::tree::{Binding, Op, Slot, Traits, Usage};
use xslc_model::AtomicType;

impl Optimiser<'_> {
    /// Whether it may emit a message, itself or by being the first to read a variable.
    pub(super) fn may_speak(&self, expr: &Expr) -> bool {
        let is_speaking_variable = |part: &Expr| match part.op {
            Op::Local(slot) => self.speaking_variables.contains(&slot),
            Op::Global(id) => self.typer.components.traits(Some(id)).any(Traits::MESSAGES),
            _ => false,
        };
        let reads_variables = expr.traits.any(Traits::LOCALS | Traits::RUN);
        expr.traits.any(Traits::EFFECTS) || (reads_variables && expr.find(&is_speaking_variable).is_some())
    }

    /// Whether it may emit a message after it has given its first item.
    pub(super) fn speaks_late(&self, expr: &Expr) -> bool {
        happens_late(expr, &|part| self.may_speak(part))
    }
}

/// Whether it may fail after it has given its first item.
pub(super) fn fails_late(expr: &Expr) -> bool {
    happens_late(expr, &may_fail)
}

fn happens_late(expr: &Expr, may_happen: &dyn Fn(&Expr) -> bool) -> bool {
    let is_late = |part: &Expr| happens_late(part, may_happen);
    let Some((first, others)) = expr.operands.split_first() else {
        return false;
    };
    let in_transmitted = || {
        let mut operands = expr.operands.iter().enumerate();
        operands.any(|(index, operand)| expr.role(index).usage == Usage::Transmission && is_late(operand))
    };
    match &expr.op {
        Op::Sequence | Op::Fork => is_late(first) || others.iter().any(may_happen),
        Op::Path | Op::Map | Op::For(_) | Op::ForEach if first.is_single() => is_late(first) || is_late(&others[0]),
        Op::Filter if first.is_single() => is_late(first),
        Op::Path | Op::Map | Op::For(_) | Op::ForEach | Op::Filter => is_late(first) || may_happen(&others[0]),
        Op::Atomize if first.gives_nodes() => is_late(first),
        Op::Atomize | Op::Convert(_) | Op::Treat(_) | Op::RequireNodes(_) => {
            is_late(first) || (!first.is_single() && may_happen(expr))
        }
        Op::Let(..) | Op::If | Op::Switch(_) | Op::Temporary | Op::RequireFocus(_) => in_transmitted(),
        Op::SourceDocument(_) | Op::PerDocument | Op::PerNode | Op::Break => in_transmitted(),
        Op::IndexedFilter(_) | Op::Iterate | Op::ForEachGroup(_) | Op::AnalyzeString | Op::Merge => may_happen(expr),
        Op::Call(_) if passes_items_on(expr) => is_late(first),
        _ => false,
    }
}

fn passes_items_on(expr: &Expr) -> bool {
    expr.is_call("fn:subsequence") || expr.is_call("fn:tail")
}

/// Only plain paths and comparisons of text are known to be safe. Even a variable may fail, when it is lazy.
fn may_fail(expr: &Expr) -> bool {
    let is_text = |it: &Expr| matches!(it.atomic_type(), Some(AtomicType::String | AtomicType::Untyped));
    let is_safe = match &expr.op {
        Op::ContextItem | Op::Position | Op::Last | Op::Root | Op::Step(..) | Op::Matches(_) => true,
        Op::PerDocument | Op::PerNode | Op::Reverse | Op::Union | Op::Sequence => true,
        Op::Path | Op::Filter | Op::DocumentOrder | Op::Atomize => expr.operands[0].gives_nodes(),
        Op::And | Op::Or => expr.operands.iter().all(|test| test.gives_nodes() || test.is_single()),
        Op::GeneralCompare(_) | Op::CompatibleCompare(_) => expr.operands.iter().all(is_text),
        _ => expr.is_literal(),
    };
    !is_safe || expr.operands.iter().any(may_fail)
}

/// Whether the runtime finds its items one by one, whatever takes them.
pub(super) fn is_loop(expr: &Expr) -> bool {
    match expr.op {
        Op::Path | Op::Filter | Op::Map | Op::For(_) | Op::ForEach => true,
        Op::PerDocument | Op::PerNode | Op::IndexedFilter(_) => true,
        Op::Let(..) => is_loop(&expr.operands[1]),
        _ => passes_items_on(expr) && is_loop(&expr.operands[0]),
    }
}

/// Whether it counts through a range, which may be far too long to hold.
pub(super) fn runs_over_range(expr: &Expr) -> bool {
    match expr.op {
        Op::Range => true,
        Op::Let(..) => runs_over_range(&expr.operands[1]),
        Op::Filter | Op::Map | Op::For(_) | Op::ForEach | Op::Sequence => expr.operands.iter().any(runs_over_range),
        _ => passes_items_on(expr) && runs_over_range(&expr.operands[0]),
    }
}

/// Whether a node may take only the first items of an operand. `is_left_early` says the same of the node itself.
fn may_leave_early(expr: &Expr, index: usize, is_left_early: bool) -> bool {
    match (&expr.op, index) {
        (Op::DocumentOrder | Op::Reverse | Op::Union | Op::Intersect | Op::Except, _) => false,
        (Op::Some(_) | Op::Every(_) | Op::ItemAt | Op::Filter | Op::Iterate, 0) => true,
        (Op::FirstString | Op::FirstNumber | Op::InlineFunction(_), _) => true,
        (Op::GeneralCompare(_) | Op::CompatibleCompare(_), _) | (Op::IndexedFilter(_), 1 | 2) => true,
        (Op::Call(name), 0) => name != "fn:count",
        (Op::For(_) | Op::IndexedFilter(_) | Op::Atomize | Op::Convert(_), 0) => is_left_early,
        (Op::AnalyzeString, _) => is_left_early,
        _ => match expr.role(index).usage {
            Usage::Transmission => is_left_early,
            Usage::Inspection => true,
            _ => false,
        },
    }
}

/// Marks where a value that is now worked out whole may be left early, so that a late error waits there.
pub(super) struct Deferral<'a> {
    /// The lifted variables whose values may fail late.
    lifted: &'a HashSet<Slot>,
    /// Those of them that some use may leave early.
    left_early: HashSet<Slot>,
}

impl Deferral<'_> {
    pub(super) fn mark(body: &mut Expr, lifted: &HashSet<Slot>) {
        Deferral { lifted, left_early: HashSet::new() }.visit(body, true);
    }

    fn visit(&mut self, expr: &mut Expr, is_left_early: bool) {
        let needs_mark = is_left_early && self.is_held_and_fails_late(expr);
        if let Op::Let(slot, _) = expr.op {
            self.visit_binding(expr, slot, is_left_early);
        } else {
            for index in 0..expr.operands.len() {
                let is_operand_left_early = may_leave_early(expr, index, is_left_early);
                self.visit(&mut expr.operands[index], is_operand_left_early);
            }
            mark_compared_operands(expr);
        }
        if needs_mark {
            if let Op::Local(slot) = expr.op {
                self.left_early.insert(slot);
            }
            defer_errors(expr);
        }
    }

    fn visit_binding(&mut self, binding: &mut Expr, slot: Slot, is_left_early: bool) {
        self.visit(&mut binding.operands[1], is_left_early);
        let is_value_left_early = self.left_early.contains(&slot);
        self.visit(&mut binding.operands[0], is_value_left_early);
        if is_value_left_early {
            binding.op = Op::Let(slot, Binding::Lifted);
        }
    }

    fn is_held_and_fails_late(&self, expr: &Expr) -> bool {
        match expr.op {
            Op::Local(slot) => self.lifted.contains(&slot),
            Op::PerDocument | Op::PerNode | Op::IndexedFilter(_) => fails_late(expr) || reads_any(expr, self.lifted),
            _ => false,
        }
    }
}

/// Whether it reads one of these variables.
pub(super) fn reads_any(expr: &Expr, slots: &HashSet<Slot>) -> bool {
    let is_one_of_them = |it: &Expr| matches!(it.op, Op::Local(slot) if slots.contains(&slot));
    !slots.is_empty() && expr.find(&is_one_of_them).is_some()
}

/// A comparison holds one side whole, and the rewrites can change which.
fn mark_compared_operands(expr: &mut Expr) {
    let compared = match expr.op {
        Op::GeneralCompare(_) | Op::CompatibleCompare(_) => &mut expr.operands[..],
        Op::IndexedFilter(_) => &mut expr.operands[1..],
        _ => return,
    };
    if compared.iter().any(Expr::streams) {
        return;
    }
    for mut side in compared {
        if side.op == Op::Atomize && side.operands[0].gives_nodes() {
            side = &mut side.operands[0];
        }
        let is_marked = |it: &Expr| it.op == Op::DeferErrors;
        if !is_marked(side) && !side.is_single() && (fails_late(side) || side.find(&is_marked).is_some()) {
            defer_errors(side);
        }
    }
}

fn defer_errors(expr: &mut Expr) {
    let ty = expr.ty.clone();
    let traits = expr.traits;
    expr.wrap(Op::DeferErrors);
    expr.ty = ty;
    expr.traits = traits;
}
