//! Inlining of variables and functions.

use super::evaluation::must_be_evaluated;
use super::optimiser::{Optimiser, when};
use crate::Expr;
use crate::typing::Pass;
use hashbrown::HashMap;
use xslc_format::tree::{Binding, Focus, Op, Slot, Traits, operand, view};

/// `let $a := 1 return $a + $a` → `1 + 1`, and the same for a variable that is another's name.
pub(super) fn substitute_alias(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let Op::Local(slot) = expr.op else { return None };
    *expr = Expr { span: expr.span, ..optimiser.aliases.get(&slot)?.clone() };
    Some(())
}

/// A global variable whose value is a literal → that literal.
pub(super) fn inline_constant(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    *expr = Expr { span: expr.span, ..optimiser.typer.components.constant(expr.op.component()?)? };
    Some(())
}

/// `f(A)` for a small function `f($p)` → `let $p := A return` its body.
pub(super) fn inline_function(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let body = optimiser.typer.components.inline_body(expr.op.component()?)?;
    // A call evaluates each argument and its result whole. Inlined, they are evaluated as far as they are read.
    when(!optimiser.may_emit(expr) && !optimiser.emits_late(body))?;
    let mut inlined = body.clone();
    let mut slots: HashMap<Slot, Slot> = HashMap::new();
    let mut rename = |slot: Slot| *slots.entry(slot).or_insert_with(|| optimiser.locals.fresh());
    inlined.for_each_mut(&mut |node| {
        if let Op::Local(slot) | Op::Let(slot, _) | Op::For(slot) | Op::Some(slot) | Op::Every(slot) = &mut node.op {
            *slot = rename(*slot);
        }
    });
    let view::CallFunction { arguments } = expr.take_view();
    for (index, argument) in arguments.enumerate().rev() {
        inlined = Expr::bind(rename(index as Slot), argument, inlined);
    }
    *expr = inlined;
    optimiser.walk(expr);
    Some(())
}

/// How often the variable is read, up to twice.
fn uses(expr: &Expr, slot: Slot) -> usize {
    let mut count = usize::from(matches!(expr.op, Op::Local(own) if own == slot));
    for operand in expr.operands.iter().filter(|operand| operand.traits.any(Traits::LOCALS)) {
        count += uses(operand, slot);
        if count > 1 {
            break;
        }
    }
    count
}

/// The variable that a `let` binds, if its value may be evaluated elsewhere or not at all.
fn movable(expr: &Expr) -> Option<Slot> {
    let Op::Let(slot, Binding::Eager | Binding::Lazy) = expr.op else { return None };
    let view::Let { value, .. } = expr.view();
    (!must_be_evaluated(value)).then_some(slot)
}

/// In a streamed body, a variable may be evaluated where it is bound, and its messages are then always emitted.
fn emits_at_once(optimiser: &Optimiser, value: &Expr) -> bool {
    optimiser.streamed && value.traits.any(Traits::MESSAGES)
}

/// `let $a := A return B` → `B`, if `B` does not read `$a`.
pub(super) fn drop_unused(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let view::Let { value, body } = expr.view();
    when(!emits_at_once(optimiser, value))?;
    when(uses(body, movable(expr)?) == 0)?;
    expr.reduce_to(operand::Let::body);
    Some(())
}

/// Puts `value` in place of the variable's one use, if it would be evaluated there at most once and in the same way.
fn move_to_use(optimiser: &mut Optimiser, expr: &mut Expr, slot: Slot, value: &mut Expr) -> bool {
    if expr.op == Op::Local(slot) {
        *expr = value.take();
        return true;
    }
    // The use is somewhere below, so the last operand that could hold it need not be searched.
    let last = expr.operands.iter().rposition(|operand| operand.traits.any(Traits::LOCALS));
    let Some(last) = last else { return false };
    let index = expr.operands[..last].iter().position(|operand| uses(operand, slot) > 0).unwrap_or(last);
    let role = expr.role(index);
    let is_barrier = matches!(
        expr.op,
        Op::Try(_) | Op::Sort | Op::Merge | Op::ForEachGroup(_) | Op::ResultDocument(_) | Op::RequireFocus(_)
    );
    let moved = !role.repeated
        && role.focus == Focus::Same
        && !is_barrier
        && move_to_use(optimiser, &mut expr.operands[index], slot, value);
    if moved {
        optimiser.leave(expr);
    }
    moved
}

/// `let $a := A return f($a)` → `f(A)`, so that `A` need not be held.
pub(super) fn inline_single_use(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let slot = movable(expr)?;
    let view::Let { value, body } = expr.view_mut();
    when(!(optimiser.streamed && value.traits.any(Traits::FOCUS)) && uses(body, slot) == 1)?;
    when(!optimiser.emits_late(value) && !emits_at_once(optimiser, value))?;
    when(move_to_use(optimiser, body, slot, value))?;
    expr.reduce_to(operand::Let::body);
    Some(())
}
