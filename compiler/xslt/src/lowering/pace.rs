//! Whether an expression gives its nodes in the order in which the stream reaches them (XPath 3.1 §2.4.1).

use super::marks::{consumes, is_streamed};
use xslc_format::tree::{Op, Posture, Traits, view};
use xslc_functions::Builtin;
use xslc_model::{AtomicType, Axis};
use xslc_xpath::Expr;

/// The operand whose items a node passes on, one at a time and in their order.
fn passed_on(expr: &Expr) -> Option<&Expr> {
    match expr.op {
        Op::Filter | Op::ItemAt | Op::Convert(_) | Op::Treat(_) | Op::RequireNodes(_) | Op::StreamOrder => {
            Some(expr.input())
        }
        Op::Let(..) => Some(expr.view::<view::Let<_>>().body),
        _ => match expr.builtin()? {
            Builtin::Head
            | Builtin::Tail
            | Builtin::Subsequence
            | Builtin::Remove
            | Builtin::Unordered
            | Builtin::Trace
            | Builtin::ExactlyOne
            | Builtin::ZeroOrOne
            | Builtin::OneOrMore
            | Builtin::Outermost => Some(expr.input()),
            _ => None,
        },
    }
}

/// Whether the streamed nodes of `expr` all lie at or under the node that it starts from.
pub(super) fn stays_below(expr: &Expr) -> bool {
    if expr.find(&|part| part.posture == Posture::Climbing).is_none() {
        return true;
    }
    let sources = passed_on(expr).map_or(&expr.operands[..], std::slice::from_ref);
    expr.posture != Posture::Climbing && sources.iter().filter(|it| is_streamed(it)).all(stays_below)
}

/// Whether `expr` returns each streamed node once, as soon as the stream reaches it.
pub(super) fn keeps_pace(expr: &Expr) -> bool {
    let mut streamed = expr.operands.iter().filter(|operand| is_streamed(operand));
    match &expr.op {
        _ if !is_streamed(expr) => true,
        _ if matches!(expr.posture, Posture::Climbing | Posture::Roaming) => false,
        Op::DocumentOrder if consumes(expr) => false,
        Op::Step(..) | Op::Watch(_) | Op::ContextItem | Op::Root | Op::Local(_) => true,
        Op::DocumentOrder | Op::Union | Op::Intersect | Op::Except => consumes(expr) || stays_below(expr),
        Op::Path | Op::Map => {
            let view::Loop { items, body } = expr.view();
            let nests = items.posture == Posture::Crawling && consumes(body);
            !nests && is_streamed(items) && streamed.all(keeps_pace)
        }
        Op::If => expr
            .operands
            .iter()
            .enumerate()
            .all(|(index, operand)| if expr.role(index).choice { keeps_pace(operand) } else { !consumes(operand) }),
        Op::Sequence | Op::Call(_) | Op::CallFunction(..) if passed_on(expr).is_none() => {
            streamed.next().is_none_or(keeps_pace) && streamed.next().is_none()
        }
        _ => passed_on(expr).is_some_and(keeps_pace),
    }
}

/// Whether all the nodes of `expr` are at one depth.
fn is_level(expr: &Expr) -> bool {
    match expr.op {
        Op::ContextItem | Op::Root | Op::Step(Axis::Child | Axis::Attribute | Axis::Itself | Axis::Parent, _) => true,
        Op::Path => expr.operands.iter().all(is_level),
        _ => passed_on(expr).is_some_and(is_level),
    }
}

/// The axis of a step whose predicates judge each node alone.
fn axis_of(step: &Expr) -> Option<Axis> {
    match (&step.op, &step.operands[..]) {
        (Op::Step(axis, _), _) => Some(*axis),
        (Op::Filter, [base, test]) if test.gives_nodes() || test.is_one(AtomicType::Boolean) => {
            axis_of(base).filter(|_| !test.traits.any(Traits::POSITION | Traits::SIZE))
        }
        _ => None,
    }
}

/// Whether a path that ends by climbing gives each node for the first time in document order. Parents do so only
/// among peers: that of a later node may be further out.
pub(super) fn climbs_in_order(path: &Expr) -> bool {
    let view::Path { origin, step } = path.view();
    let is_ordered = match step.op {
        Op::Reverse => matches!(axis_of(step.input()), Some(Axis::Ancestor | Axis::AncestorOrSelf)),
        _ => axis_of(step) == Some(Axis::Parent) && is_level(origin),
    };
    is_ordered && (keeps_pace(origin) || origin.op == Op::StreamOrder)
}

/// Whether each item is in a tree of its own, made after those before it.
pub(super) fn is_fresh(expr: &Expr) -> bool {
    match &expr.op {
        Op::Call(name)
            if let Builtin::CopyOf | Builtin::Snapshot | Builtin::ParseXml | Builtin::JsonToXml =
                Builtin::named(name) =>
        {
            true
        }
        Op::Path | Op::Map => is_fresh(expr.view::<view::Loop<_>>().body),
        _ => passed_on(expr).is_some_and(is_fresh),
    }
}

/// Whether the nodes of `expr` are all in the tree of its context node.
pub(super) fn stays_in_tree(expr: &Expr) -> bool {
    match expr.op {
        Op::Step(..) | Op::ContextItem | Op::Root => true,
        Op::Path | Op::Union | Op::Intersect | Op::Except | Op::Sequence | Op::DocumentOrder | Op::Reverse => {
            expr.operands.iter().all(stays_in_tree)
        }
        _ => passed_on(expr).is_some_and(stays_in_tree),
    }
}
