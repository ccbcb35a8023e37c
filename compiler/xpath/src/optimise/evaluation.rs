//! Evaluation modes: which variables are lazy and which calls take no stack. These hold with `-O0` too.

use crate::Expr;
use xslc_format::tree::{Binding, CallSite, ComponentId, Op, Traits, view};

/// Whether a variable with this value is evaluated even if nothing reads it.
pub(super) fn must_be_evaluated(value: &Expr) -> bool {
    let is_checked_parameter = match &value.op {
        Op::Parameter(parameter) => {
            !parameter.required.is_any() || matches!(value.view::<view::Parameter<_>>().default.op, Op::Fail(_))
        }
        _ => false,
    };
    is_checked_parameter || value.traits.any(Traits::WRITES) || value.streams()
}

fn is_trivial(value: &Expr) -> bool {
    match value.op {
        Op::Parameter(_) => is_trivial(value.view::<view::Parameter<_>>().default),
        Op::Position => false,
        _ => value.is_literal() || value.is_empty_sequence(),
    }
}

/// Makes variables lazy. In a `streamed` body, what reads the focus is evaluated while the stream is still there.
pub fn choose_bindings(body: &mut Expr, streamed: bool) {
    body.for_each_mut(&mut |expr| {
        let Op::Let(slot, Binding::Eager | Binding::Lazy) = expr.op else { return };
        let view::Let { value, .. } = expr.view();
        let is_eager = must_be_evaluated(value)
            || is_trivial(value)
            || (streamed && value.traits.any(Traits::FOCUS | Traits::STATE));
        expr.op = Op::Let(slot, if is_eager { Binding::Eager } else { Binding::Lazy });
    });
}

/// The kinds of component that can end in a tail call, each to its own kind.
#[derive(Clone, Copy, PartialEq)]
pub enum Callable {
    Template,
    Function,
}

/// Visits the nodes whose result ends the result of `expr`. In a function they must be the whole result.
fn visit_tails(expr: &mut Expr, caller: Callable, visit: &mut dyn FnMut(&mut Expr)) {
    match expr.op {
        Op::If | Op::Switch(_) | Op::Let(..) => {}
        Op::Sequence if caller == Callable::Template => {}
        _ => return visit(expr),
    }
    for index in 0..expr.operands.len() {
        if expr.is_outcome(index) {
            visit_tails(&mut expr.operands[index], caller, visit);
        }
    }
}

/// The templates, or the functions, that a body calls in tail position.
pub fn tail_calls(body: &mut Expr, caller: Callable) -> Vec<ComponentId> {
    let mut targets = Vec::new();
    visit_tails(body, caller, &mut |expr| match (caller, &expr.op) {
        (Callable::Template, Op::CallTemplate(id, _)) | (Callable::Function, Op::CallFunction(id, _)) => {
            targets.push(*id)
        }
        _ => {}
    });
    targets
}

/// Marks the tail calls that `may_recur`. The others keep their callers on the stack, for error messages.
pub fn mark_tail_calls(body: &mut Expr, caller: Callable, may_recur: &dyn Fn(ComponentId) -> bool) {
    visit_tails(body, caller, &mut |expr| {
        let moves_on =
            !expr.streams() && expr.operands.first().is_some_and(|items| items.is_single() && !items.streams());
        match (caller, &mut expr.op) {
            (Callable::Template, Op::CallTemplate(id, site)) if may_recur(*id) => *site = CallSite::Tail,
            (Callable::Function, Op::CallFunction(id, site)) if may_recur(*id) => *site = CallSite::Tail,
            (Callable::Template, Op::ApplyTemplates(_, site)) if moves_on => *site = CallSite::Tail,
            _ => {}
        }
    });
}
