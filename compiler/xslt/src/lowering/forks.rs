//! Makes operands that each read the stream into branches that read it side by side (XSLT 3.0 §16).

use super::absorption::absorb;
use super::marks::{consumes, has_content_ahead, implicit};
use crate::streamability::can_fork;
use xslc_format::tree::{Binding, Extent, Op, Posture, Requirement, Slot, Sweep};
use xslc_xpath::parser::Locals;
use xslc_xpath::{Expr, Written};

/// Whether the operands of `expr` are read in one pass by the engine itself.
pub(super) fn is_lockstep(expr: &Expr) -> bool {
    if expr.posture == Posture::Roaming && matches!(expr.op, Op::DocumentOrder | Op::Union | Op::Intersect | Op::Except)
    {
        return true;
    }
    let is_merged = matches!(expr.op, Op::Union | Op::Intersect | Op::Except) && expr.posture != Posture::Climbing;
    let is_forked = matches!(expr.op, Op::Fork | Op::SquareArray | Op::MapConstructor);
    (is_merged || is_forked) && expr.operands.iter().filter(|operand| consumes(operand)).count() > 1
}

pub(super) fn fork(expr: &mut Expr, is_read: bool, locals: &mut Locals) {
    if expr.op == Op::Sequence {
        return fork_sequence(expr, is_read);
    }
    let is_strict = can_fork(&expr.op) || matches!(expr.op, Op::Union | Op::Intersect | Op::Except);
    if is_strict && !is_lockstep(expr) && expr.operands.iter().filter(|operand| consumes(operand)).count() > 1 {
        gather_operands(expr, locals.fresh());
    }
}

/// `A - B` → `let $both := [A, B] return $both(1) - $both(2)`
fn gather_operands(expr: &mut Expr, slot: Slot) {
    let span = expr.span;
    let outline = implicit(Op::Absent, [], expr);
    let mut members = Vec::new();
    for operand in expr.operands.iter_mut().filter(|operand| consumes(operand)) {
        let position = Expr::leaf(Op::Integer(members.len() as i64 + 1), span);
        let member = Expr::new(Op::Lookup, [Expr::leaf(Op::Local(slot), span), position], span);
        let member = treated_as(member, operand);
        members.push(std::mem::replace(operand, member));
    }
    let array = Expr { posture: Posture::Grounded, ..implicit(Op::SquareArray, members, &outline) };
    let body = Expr { sweep: Sweep::Motionless, ..expr.take() };
    *expr = implicit(Op::Let(slot, Binding::Eager), [array, body], &outline);
}

/// A member of an array, with the type that its parent was checked against.
fn treated_as(member: Expr, original: &Expr) -> Expr {
    let requirement =
        Requirement { required: original.ty.clone(), code: "XPTY0004".into(), subject: "an operand".into() };
    Expr::new(Op::Treat(requirement.into()), [member], original.span).written(Written::Implicitly)
}

/// `(A, B)` → `Fork(A, Absorb(B))`: what a later branch finds must wait for the earlier ones.
fn fork_sequence(expr: &mut Expr, is_read: bool) {
    let reads = |part: &Expr| consumes(part) || (is_read && has_content_ahead(part));
    if expr.operands.iter().filter(|part| reads(part)).count() < 2 {
        return;
    }
    expr.op = Op::Fork;
    expr.sweep = Sweep::Consuming;
    for (index, part) in expr.operands.iter_mut().filter(|part| reads(part)).enumerate() {
        part.sweep = expr.sweep;
        if index > 0 && is_read && has_content_ahead(part) {
            absorb(part, Extent::Subtree);
        }
    }
}
