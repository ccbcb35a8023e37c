//! Marks where a value that is now worked out whole may be left early, so that a late error waits there.
//!
//! Unoptimised, the rest of that value would have been skipped (XPath 3.1 §2.3.4).

use super::early_exit::{fails_late, reads_any};
use crate::Expr;
use hashbrown::HashSet;
use xslc_format::tree::{Binding, Op, Slot, Usage, operand, view};
use xslc_functions::Builtin;

/// `lifted` are the lifted variables whose values may fail late.
pub(super) fn defer_late_errors(body: &mut Expr, lifted: &HashSet<Slot>) {
    Deferral { lifted, left_early: HashSet::new() }.visit(body, true);
}

/// Whether a node may take only the first items of an operand. `is_left_early` says the same of the node itself.
fn may_leave_early(expr: &Expr, index: usize, is_left_early: bool) -> bool {
    let is_input = index == Expr::INPUT;
    match expr.op {
        Op::DocumentOrder | Op::Reverse | Op::Union | Op::Intersect | Op::Except => false,
        Op::Some(_) | Op::Every(_) | Op::ItemAt | Op::Filter | Op::Iterate if is_input => true,
        Op::Call(_) if is_input => !expr.calls(Builtin::Count),
        Op::For(_) | Op::IndexedFilter(_) | Op::Atomize | Op::Convert(_) if is_input => is_left_early,
        Op::FirstString | Op::FirstNumber | Op::InlineFunction(_) => true,
        Op::GeneralCompare(_) | Op::CompatibleCompare(_) | Op::IndexedFilter(_) => true,
        Op::AnalyzeString => is_left_early,
        _ => match expr.role(index).usage {
            Usage::Transmission => is_left_early,
            Usage::Inspection => true,
            _ => false,
        },
    }
}

struct Deferral<'a> {
    lifted: &'a HashSet<Slot>,
    /// Those of the lifted variables that some use may leave early.
    left_early: HashSet<Slot>,
}

impl Deferral<'_> {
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
            expr.wrap_transparently(Op::DeferErrors);
        }
    }

    fn visit_binding(&mut self, binding: &mut Expr, slot: Slot, is_left_early: bool) {
        let view::Let { value, body } = binding.view_mut();
        self.visit(body, is_left_early);
        let is_value_left_early = self.left_early.contains(&slot);
        self.visit(value, is_value_left_early);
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

/// A comparison holds one side whole, and the rewrites can change which.
fn mark_compared_operands(expr: &mut Expr) {
    let compared = match expr.op {
        Op::GeneralCompare(_) | Op::CompatibleCompare(_) => &mut expr.operands[..],
        Op::IndexedFilter(_) => &mut expr.operands[operand::IndexedFilter::key..],
        _ => return,
    };
    if compared.iter().any(Expr::streams) {
        return;
    }
    for mut side in compared {
        if side.op == Op::Atomize && side.input().gives_nodes() {
            side = side.input_mut();
        }
        let is_marked = |it: &Expr| it.op == Op::DeferErrors;
        if !is_marked(side) && !side.is_single() && (fails_late(side) || side.find(&is_marked).is_some()) {
            side.wrap_transparently(Op::DeferErrors);
        }
    }
}
