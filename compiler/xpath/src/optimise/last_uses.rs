//! Marks where `map:put` may take its map out of a variable, because nothing reads that variable again.
//!
//! No other value then shares the map, so a loop that builds one copies nothing. This holds with `-O0` too.
//! It is the last pass over a tree: no rewrite knows that a [`Op::LastUse`] must stay where it is.

use crate::Expr;
use crate::tree::Locals;
use std::sync::Arc;
use xslc_format::tree::{Op, Slot, Sweep, Traits, operand, view};
use xslc_functions::Builtin;

/// The variables that nothing reads after an expression.
#[derive(Clone, Copy)]
enum Dead {
    /// A parameter of `xsl:iterate`, in the expression for its next value.
    Parameter(Slot),
    /// All of them, in the expression for the result of a function or of an accumulator rule.
    Frame,
}

impl Dead {
    fn includes(self, slot: Slot) -> bool {
        match self {
            Dead::Parameter(parameter) => parameter == slot,
            Dead::Frame => true,
        }
    }
}

/// Marks the last uses in the loops and inline functions of `body`.
pub fn mark_last_uses(body: &mut Expr, locals: &mut Locals) {
    mark_within(body, false, locals);
}

/// Marks the last uses in an expression after which its frame is given up.
pub fn mark_last_uses_in_result(result: &mut Expr, locals: &mut Locals) {
    mark_tails(result, Dead::Frame, locals);
}

/// `may_be_caught` says whether an `xsl:catch` inside the nearest `xsl:iterate` may yet read that loop's parameters.
fn mark_within(expr: &mut Expr, may_be_caught: bool, locals: &mut Locals) {
    for (index, child) in expr.operands.iter_mut().enumerate() {
        let may_be_caught = match expr.op {
            Op::Try(_) if index == operand::Try::body => true,
            Op::Iterate if index == operand::Iterate::body => false,
            _ => may_be_caught,
        };
        mark_within(child, may_be_caught, locals);
    }
    match expr.op {
        Op::InlineFunction(_) => {
            let view::InlineFunction { body } = expr.view_mut();
            mark_tails(body, Dead::Frame, locals);
        }
        Op::NextIteration(_) if !may_be_caught => mark_next_iteration(expr, locals),
        _ => {}
    }
}

/// Whether a node evaluates nothing after this operand.
fn is_tail(expr: &Expr, index: usize) -> bool {
    match expr.op {
        Op::If | Op::Switch(_) => expr.role(index).choice,
        Op::Let(..) => index == operand::Let::body,
        Op::Convert(_) | Op::Treat(_) | Op::Temporary => true,
        _ => false,
    }
}

/// The variable from which a call of `map:put` gets its map.
fn updated_variable(call: &Expr) -> Option<Slot> {
    // The operands of a call that moves a stream are evaluated in the stream's order.
    if !call.calls(Builtin::MapPut) || call.sweep != Sweep::Motionless {
        return None;
    }
    let mut map = call.operands.first()?;
    if let Some(view::Convert { items }) = map.try_view() {
        map = items;
    }
    if let Op::Local(slot) = map.op { Some(slot) } else { None }
}

fn ends_in_update(expr: &Expr, dead: Dead) -> bool {
    if let Some(slot) = updated_variable(expr) {
        return dead.includes(slot);
    }
    expr.operands.iter().enumerate().any(|(index, operand)| is_tail(expr, index) && ends_in_update(operand, dead))
}

fn mark_tails(expr: &mut Expr, dead: Dead, locals: &mut Locals) {
    if let Some(slot) = updated_variable(expr).filter(|slot| dead.includes(*slot)) {
        mark_variable(expr.input_mut(), slot);
    } else if let Op::CallFunction(..) = expr.op {
        mark_call(expr, dead, locals);
    } else {
        for index in 0..expr.operands.len() {
            if is_tail(expr, index) {
                mark_tails(&mut expr.operands[index], dead, locals);
            }
        }
    }
}

fn mark_variable(map: &mut Expr, slot: Slot) {
    match map.try_view_mut() {
        Some(view::Convert { items }) => items.op = Op::LastUse(slot),
        None => map.op = Op::LastUse(slot),
    }
}

/// The first operand that ends in an update, and that may wait until the others have been evaluated.
fn updating_operand(expr: &Expr, dead_after: impl Fn(usize) -> Dead) -> Option<usize> {
    if expr.sweep != Sweep::Motionless {
        return None;
    }
    expr.operands.iter().enumerate().position(|(index, operand)| {
        let may_wait = index + 1 == expr.operands.len() || !operand.traits.any(Traits::EFFECTS);
        may_wait && ends_in_update(operand, dead_after(index))
    })
}

/// Moves the parameter whose map is updated to the end, because the other values may still read it.
fn mark_next_iteration(expr: &mut Expr, locals: &mut Locals) {
    let Op::NextIteration(slots) = &expr.op else { return };
    let Some(index) = updating_operand(expr, |index| Dead::Parameter(slots[index])) else { return };

    let mut slots = slots.to_vec();
    mark_tails(&mut expr.operands[index], Dead::Parameter(slots[index]), locals);
    slots[index..].rotate_left(1);
    expr.operands[index..].rotate_left(1);
    expr.op = Op::NextIteration(Arc::new(slots));
}

/// `f(map:put($m, K, V), E)` → `let $e := E return f(map:put($m, K, V), $e)`, because `E` may still read `$m`.
fn mark_call(call: &mut Expr, dead: Dead, locals: &mut Locals) {
    // A streamed argument cannot be held in a variable.
    if call.operands.iter().any(Expr::streams) {
        return;
    }
    let Some(update) = updating_operand(call, |_| dead) else { return };
    mark_tails(&mut call.operands[update], dead, locals);
    if call.operands[update + 1..].iter().all(Expr::is_literal) {
        return;
    }

    let mut bindings = Vec::new();
    for (index, argument) in call.operands.iter_mut().enumerate() {
        if index == update || argument.is_literal() {
            continue;
        }
        let slot = locals.fresh();
        let mut variable = Expr::leaf(Op::LastUse(slot), argument.span);
        variable.ty = argument.ty.clone();
        variable.traits = argument.traits.and(Traits::RESULT) | Traits::LOCALS;
        bindings.push((slot, std::mem::replace(argument, variable)));
    }
    for (slot, value) in bindings.into_iter().rev() {
        call.bind_around(slot, value);
    }
}
