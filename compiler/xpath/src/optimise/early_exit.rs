//! Keeps a sequence that may be left early from failing or emitting messages otherwise than it does unoptimised.
//!
//! XPath 3.1 §2.3.4 lets `some`, `[1]` and their like skip the rest of a sequence. A rewrite that reads more of one
//! could add an error, and one that reads less could drop a message. The rewrites ask here whether that is so.

use super::optimiser::Optimiser;
use crate::Expr;
use hashbrown::HashSet;
use xslc_format::tree::{Op, Slot, Traits, Usage, view};
use xslc_functions::Builtin;
use xslc_model::AtomicType;

impl Optimiser<'_> {
    /// Whether it may emit a message, itself or by being the first to read a variable.
    pub(super) fn may_emit(&self, expr: &Expr) -> bool {
        let is_variable_with_messages = |part: &Expr| match part.op {
            Op::Local(slot) => self.variables_with_messages.contains(&slot),
            Op::Global(id) => self.typer.components.traits(Some(id)).any(Traits::MESSAGES),
            _ => false,
        };
        let reads_variables = expr.traits.any(Traits::LOCALS | Traits::RUN);
        expr.traits.any(Traits::EFFECTS) || (reads_variables && expr.find(&is_variable_with_messages).is_some())
    }

    /// Whether it may emit a message after it has given its first item.
    pub(super) fn emits_late(&self, expr: &Expr) -> bool {
        happens_late(expr, &|part| self.may_emit(part))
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
    let body = || expr.view::<view::Loop<_>>().body;
    let in_transmitted = || {
        let mut operands = expr.operands.iter().enumerate();
        operands.any(|(index, operand)| expr.role(index).usage == Usage::Transmission && is_late(operand))
    };
    match &expr.op {
        Op::Sequence | Op::Fork => is_late(first) || others.iter().any(may_happen),
        Op::Path | Op::Map | Op::For(_) | Op::ForEach if first.is_single() => is_late(first) || is_late(body()),
        Op::Filter if first.is_single() => is_late(first),
        Op::Path | Op::Map | Op::For(_) | Op::ForEach | Op::Filter => is_late(first) || may_happen(body()),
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
    expr.calls(Builtin::Subsequence) || expr.calls(Builtin::Tail)
}

/// Only plain paths and comparisons of text are known to be safe. Even a variable may fail, when it is lazy.
fn may_fail(expr: &Expr) -> bool {
    let is_text = |it: &Expr| matches!(it.atomic_type(), Some(AtomicType::String | AtomicType::Untyped));
    let is_safe = match &expr.op {
        Op::ContextItem | Op::Position | Op::Last | Op::Root | Op::Step(..) | Op::Matches(_) => true,
        Op::PerDocument | Op::PerNode | Op::Reverse | Op::Union | Op::Sequence => true,
        Op::Path | Op::Filter | Op::DocumentOrder | Op::Atomize => expr.input().gives_nodes(),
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
        Op::Let(..) => is_loop(expr.view::<view::Let<_>>().body),
        _ => passes_items_on(expr) && is_loop(expr.input()),
    }
}

/// Whether it counts through a range, which may be far too long to hold.
pub(super) fn runs_over_range(expr: &Expr) -> bool {
    match expr.op {
        Op::Range => true,
        Op::Let(..) => runs_over_range(expr.view::<view::Let<_>>().body),
        Op::Filter | Op::Map | Op::For(_) | Op::ForEach | Op::Sequence => expr.operands.iter().any(runs_over_range),
        _ => passes_items_on(expr) && runs_over_range(expr.input()),
    }
}

/// Whether it reads one of these variables.
pub(super) fn reads_any(expr: &Expr, slots: &HashSet<Slot>) -> bool {
    let is_one_of_them = |it: &Expr| matches!(it.op, Op::Local(slot) if slots.contains(&slot));
    !slots.is_empty() && expr.find(&is_one_of_them).is_some()
}
