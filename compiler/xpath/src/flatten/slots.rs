//! Gives variables their places in the frame. Until now each binding has had a slot of its own.

use crate::Expr;
use hashbrown::HashMap;
use std::collections::BTreeSet;
use std::sync::Arc;
use xslc_format::tree::{Op, Slot, operand};

/// Renumbers the variables of a component, and gives the size of its frame.
pub(super) fn assign_slots(roots: &mut [Expr], arguments: u32) -> Slot {
    let mut slots = Slots { assigned: (0..arguments).map(|slot| (slot, slot)).collect() };
    let mut frame_size = arguments;
    for root in roots {
        frame_size = frame_size.max(slots.assign(root, arguments));
    }
    frame_size
}

struct Slots {
    /// From the slot of a binding to its place in the frame.
    assigned: HashMap<Slot, Slot>,
}

impl Slots {
    /// Moves a binding to the place `next`, and gives the place after that.
    fn bind(&mut self, slot: &mut Slot, next: Slot) -> Slot {
        self.assigned.insert(*slot, next);
        *slot = next;
        next + 1
    }

    /// Renumbers the variables from `start` up, and gives the first slot that stays unused.
    fn assign(&mut self, expr: &mut Expr, start: Slot) -> Slot {
        let mut next = start;
        match &mut expr.op {
            Op::Local(slot) | Op::LastUse(slot) => *slot = self.assigned[slot],
            Op::Let(slot, _) | Op::For(slot) | Op::Some(slot) | Op::Every(slot) => next = self.bind(slot, next),
            Op::NextIteration(slots) => {
                for slot in Arc::make_mut(slots) {
                    *slot = self.assigned[slot];
                }
            }
            Op::InlineFunction(closure) => {
                for slot in &mut Arc::make_mut(closure).parameters {
                    next = self.bind(slot, next);
                }
            }
            _ => {}
        }
        // The operands of these never run at the same time. Those of any other kind may, as one feeds another.
        let shares_slots = matches!(expr.op, Op::Sequence | Op::If | Op::Switch(_) | Op::And | Op::Or | Op::Concat);
        let first_free = next;
        for operand in &mut expr.operands {
            next = next.max(self.assign(operand, if shares_slots { first_free } else { next }));
        }
        if let Op::InlineFunction(closure) = &mut expr.op {
            Arc::make_mut(closure).captures = variables_below(&expr.operands[operand::InlineFunction::body], start);
        }
        next
    }
}

/// The slots below `limit` that a body reads.
fn variables_below(body: &Expr, limit: Slot) -> Vec<Slot> {
    let mut slots = BTreeSet::new();
    body.for_each(&mut |node| {
        if let Op::Local(slot) | Op::LastUse(slot) = node.op
            && slot < limit
        {
            slots.insert(slot);
        }
    });
    slots.into_iter().collect()
}
