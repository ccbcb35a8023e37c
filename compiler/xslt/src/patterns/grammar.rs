//! Which expressions are patterns (XSLT 3.0 §5.5.2).

use xslc_format::tree::{Op, view};
use xslc_functions::Builtin;
use xslc_model::Axis;
use xslc_xpath::typing::filter_base;
use xslc_xpath::{Diagnostic, Expr, Written};

/// Where a part stands in a pattern.
#[derive(Clone, Copy)]
struct Place {
    /// Whether a path starts here, perhaps inside parentheses.
    is_first: bool,
    /// Whether it is somewhere to the right of a `/`.
    follows_step: bool,
}

impl Place {
    const WHOLE: Place = Place { is_first: true, follows_step: false };
    const LATER_STEP: Place = Place { is_first: false, follows_step: true };

    fn start_of_branch(self) -> Place {
        Place { is_first: true, ..self }
    }
}

fn is_allowed_argument(argument: &Expr) -> bool {
    (argument.is_literal() && !matches!(argument.op, Op::Boolean(_)))
        || matches!(argument.op, Op::Local(_) | Op::Global(_))
        || argument.written == Written::Implicitly
}

/// The first part of an expression that a pattern cannot have.
fn offender(expr: &Expr, place: Place) -> Option<&Expr> {
    match &expr.op {
        Op::Step(
            Axis::Child | Axis::Descendant | Axis::Attribute | Axis::Itself | Axis::DescendantOrSelf | Axis::Namespace,
            _,
        ) => None,
        Op::Union | Op::Intersect | Op::Except => {
            expr.operands.iter().find_map(|branch| offender(branch, place.start_of_branch()))
        }
        Op::Path => {
            let view::Path { origin, step } = expr.view();
            offender(origin, place).or_else(|| offender(step, Place::LATER_STEP))
        }
        // Beyond the grammar, but Saxon takes `a/(.//b)`, and generated stylesheets have it.
        Op::ContextItem if place.follows_step => None,
        Op::Filter => offender(expr.input(), place),
        Op::Sequence if let Some(parenthesized) = expr.only_part() => offender(parenthesized, place.start_of_branch()),
        Op::Root | Op::Local(_) | Op::Global(_) if place.is_first => None,
        Op::Call(_) if place.is_first => offender_in_call(expr),
        _ => Some(expr),
    }
}

fn offender_in_call(call: &Expr) -> Option<&Expr> {
    match call.builtin() {
        Some(Builtin::Root) if call.input().written == Written::Implicitly => None,
        Some(Builtin::Doc | Builtin::Id | Builtin::ElementWithId | Builtin::Key) => {
            call.operands.iter().find(|argument| !is_allowed_argument(argument))
        }
        _ => Some(call),
    }
}

/// The functions that no pattern may call, each with its error code.
const FORBIDDEN: [(Builtin, &str); 4] = [
    (Builtin::CurrentGroup, "XTSE1060"),
    (Builtin::CurrentGroupingKey, "XTSE1070"),
    (Builtin::CurrentMergeGroup, "XTSE3470"),
    (Builtin::CurrentMergeKey, "XTSE3500"),
];

/// What is wrong with an expression as a pattern.
pub(crate) fn check(expr: &Expr) -> Option<Diagnostic> {
    // The parser binds `fn:current` around the whole.
    let pattern = match expr.try_view() {
        Some(view::Let { body, .. }) if expr.written == Written::Implicitly => body,
        _ => expr,
    };
    let is_predicate_pattern = filter_base(pattern).op == Op::ContextItem;
    if !is_predicate_pattern && let Some(part) = offender(pattern, Place::WHOLE) {
        let error = Diagnostic::error("XTSE0340", part.span, "a pattern cannot have this");
        return Some(error.with_hint("only downward steps can; put the rest in a predicate"));
    }
    for (function, code) in FORBIDDEN {
        if let Some(call) = pattern.find(&|it| it.calls(function)) {
            return Some(Diagnostic::error(code, call.span, format!("a pattern cannot call {function}")));
        }
    }
    None
}

/// In a pattern there are no captured substrings.
pub(crate) fn without_captures(mut pattern: Expr) -> Expr {
    pattern.for_each_mut(&mut |expr| {
        if expr.calls(Builtin::RegexGroup) {
            *expr = Expr::string("", expr.span);
        }
    });
    pattern
}
