//! Evaluation modes: which variables are lazy and which calls take no stack. These hold with `-O0` too.

use crate::Expr;
use xslc_format::tree::{Binding, CallSite, ComponentId, Op, Traits};

/// Whether a variable with this value is evaluated even if nothing reads it.
pub(super) fn must_be_evaluated(value: &Expr) -> bool {
    let is_checked_parameter = match &value.op {
        Op::Parameter(parameter) => !parameter.required.is_any() || matches!(value.operands[0].op, Op::Fail(_)),
        _ => false,
    };
    is_checked_parameter || value.traits.any(Traits::WRITES) || value.streams()
}

fn is_trivial(value: &Expr) -> bool {
    match value.op {
        Op::Parameter(_) => is_trivial(&value.operands[0]),
        Op::Position => false,
        _ => value.is_literal() || value.is_empty_sequence(),
    }
}

/// Makes variables lazy. In a `streamed` body, what reads the focus is evaluated while the stream is still there.
pub fn choose_bindings(body: &mut Expr, streamed: bool) {
    body.for_each_mut(&mut |expr| {
        if let Op::Let(_, binding @ (Binding::Eager | Binding::Lazy)) = &mut expr.op {
            let value = &expr.operands[0];
            let is_eager = must_be_evaluated(value)
                || is_trivial(value)
                || (streamed && value.traits.any(Traits::FOCUS | Traits::STATE));
            *binding = if is_eager { Binding::Eager } else { Binding::Lazy };
        }
    });
}

/// Visits the nodes whose result ends the result of `expr`. In a function they must be the whole result.
fn visit_tails(expr: &mut Expr, in_template: bool, visit: &mut dyn FnMut(&mut Expr)) {
    let count = expr.operands.len();
    match expr.op {
        Op::If | Op::Switch(_) | Op::Let(..) => {}
        Op::Sequence if in_template => {}
        _ => return visit(expr),
    }
    for index in 0..count {
        if index + 1 == count || expr.role(index).choice {
            visit_tails(&mut expr.operands[index], in_template, visit);
        }
    }
}

/// The templates, or the functions, that a body calls in tail position.
pub fn tail_calls(body: &mut Expr, in_template: bool) -> Vec<ComponentId> {
    let mut targets = Vec::new();
    visit_tails(body, in_template, &mut |expr| match expr.op {
        Op::CallTemplate(id, _) if in_template => targets.push(id),
        Op::CallFunction(id, _) if !in_template => targets.push(id),
        _ => {}
    });
    targets
}

/// Marks the tail calls that `may_recur`. The others keep their callers on the stack, for error messages.
pub fn mark_tail_calls(body: &mut Expr, in_template: bool, may_recur: &dyn Fn(ComponentId) -> bool) {
    visit_tails(body, in_template, &mut |expr| {
        let moves_on =
            !expr.streams() && expr.operands.first().is_some_and(|items| items.is_single() && !items.streams());
        match &mut expr.op {
            Op::CallTemplate(id, site) if in_template && may_recur(*id) => *site = CallSite::Tail,
            Op::CallFunction(id, site) if !in_template && may_recur(*id) => *site = CallSite::Tail,
            Op::ApplyTemplates(_, site) if in_template && moves_on => *site = CallSite::Tail,
            _ => {}
        }
    });
}
