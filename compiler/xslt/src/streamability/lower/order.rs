//! Gets document order from the stream, where a sort would hold every node.

use super::absorption::has_content_ahead;
use super::{consumes, implicit, is_streamed};
use xslc_format::tree::{Op, Posture, Sweep, Traits};
use xslc_model::{AtomicType, Axis, NodeTest};
use xslc_xpath::Expr;

/// The operands whose items a node passes on, one at a time and in their order.
fn passed_on(expr: &Expr) -> Option<&[Expr]> {
    match &expr.op {
        Op::Filter | Op::ItemAt | Op::Convert(_) | Op::Treat(_) | Op::RequireNodes(_) | Op::StreamOrder => {
            Some(&expr.operands[..1])
        }
        Op::Let(..) => Some(&expr.operands[1..]),
        Op::Call(name) => match name.as_str() {
            "fn:head" | "fn:tail" | "fn:subsequence" | "fn:remove" | "fn:unordered" | "fn:trace" => {
                Some(&expr.operands[..1])
            }
            "fn:exactly-one" | "fn:zero-or-one" | "fn:one-or-more" | "fn:outermost" => Some(&expr.operands[..1]),
            _ => None,
        },
        _ => None,
    }
}

/// Whether the streamed nodes of `expr` all lie at or under the node that it starts from.
fn stays_below(expr: &Expr) -> bool {
    expr.find(&|part| part.posture == Posture::Climbing).is_none()
        || (expr.posture != Posture::Climbing
            && passed_on(expr).unwrap_or(&expr.operands).iter().filter(|it| is_streamed(it)).all(stays_below))
}

/// Whether `expr` returns each streamed node once, as soon as the stream reaches it.
fn keeps_pace(expr: &Expr) -> bool {
    let mut streamed = expr.operands.iter().filter(|operand| is_streamed(operand));
    match &expr.op {
        _ if !is_streamed(expr) => true,
        _ if matches!(expr.posture, Posture::Climbing | Posture::Roaming) => false,
        Op::DocumentOrder if consumes(expr) => false,
        Op::Step(..) | Op::Watch(_) | Op::ContextItem | Op::Root | Op::Local(_) => true,
        Op::DocumentOrder | Op::Union | Op::Intersect | Op::Except => consumes(expr) || stays_below(expr),
        Op::Path | Op::Map => {
            let nests = expr.operands[0].posture == Posture::Crawling && consumes(&expr.operands[1]);
            !nests && is_streamed(&expr.operands[0]) && streamed.all(keeps_pace)
        }
        Op::If => expr
            .operands
            .iter()
            .enumerate()
            .all(|(index, operand)| if expr.role(index).choice { keeps_pace(operand) } else { !consumes(operand) }),
        Op::Sequence | Op::Call(_) | Op::CallFunction(..) if passed_on(expr).is_none() => {
            streamed.next().is_none_or(keeps_pace) && streamed.next().is_none()
        }
        _ => passed_on(expr).is_some_and(|operands| operands.iter().all(keeps_pace)),
    }
}

/// Whether all the nodes of `expr` are at one depth.
fn is_level(expr: &Expr) -> bool {
    match expr.op {
        Op::ContextItem | Op::Root | Op::Step(Axis::Child | Axis::Attribute | Axis::Itself | Axis::Parent, _) => true,
        Op::Path => expr.operands.iter().all(is_level),
        _ => passed_on(expr).is_some_and(|operands| operands.iter().all(is_level)),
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
fn climbs_in_order(path: &Expr) -> bool {
    let [origin, step] = &path.operands[..] else { return false };
    let is_ordered = match step.op {
        Op::Reverse => matches!(axis_of(&step.operands[0]), Some(Axis::Ancestor | Axis::AncestorOrSelf)),
        _ => axis_of(step) == Some(Axis::Parent) && is_level(origin),
    };
    is_ordered && (keeps_pace(origin) || origin.op == Op::StreamOrder)
}

/// Whether each item is in a tree of its own, made after those before it.
fn is_fresh(expr: &Expr) -> bool {
    match &expr.op {
        Op::Call(name) if matches!(name.as_str(), "fn:copy-of" | "fn:snapshot" | "fn:parse-xml" | "fn:json-to-xml") => {
            true
        }
        Op::Path | Op::Map => is_fresh(&expr.operands[1]),
        _ => passed_on(expr).is_some_and(|operands| operands.iter().all(is_fresh)),
    }
}

/// Whether the nodes of `expr` are all in the tree of its context node.
fn stays_in_tree(expr: &Expr) -> bool {
    match expr.op {
        Op::Step(..) | Op::ContextItem | Op::Root => true,
        Op::Path | Op::Union | Op::Intersect | Op::Except | Op::Sequence | Op::DocumentOrder | Op::Reverse => {
            expr.operands.iter().all(stays_in_tree)
        }
        _ => passed_on(expr).is_some_and(|operands| operands.iter().all(stays_in_tree)),
    }
}

/// `sort(copies/a/b)` → `copies/sort(a/b)`; `sort(E)` → `StreamOrder(E)`.
///
/// Nodes that come out of order are gathered. If their content is then read, the sort is marked as roaming, and the
/// engine keeps all that the stream passes meanwhile.
pub(super) fn avoid_sorting(sort: &mut Expr, is_read: bool) {
    let path = &mut sort.operands[0];
    if !consumes(path) || path.op != Op::Path {
        return;
    }
    if !is_streamed(path) {
        if sort_within_copies(path) {
            sort.reduce_to(0);
        }
        return;
    }
    let step = &mut path.operands[1];
    if !consumes(step) && !keeps_pace(step) && stays_below(step) {
        step.wrap(Op::DocumentOrder);
    }
    if keeps_pace(path) || climbs_in_order(path) {
        sort.op = Op::StreamOrder;
    } else if is_read && has_content_ahead(sort) && sort.gives_nodes() {
        sort.posture = Posture::Roaming;
    }
}

fn sort_within_copies(path: &mut Expr) -> bool {
    let [origin, step] = &mut path.operands[..] else { return false };
    if is_fresh(step) && step.gives_nodes() {
        return true;
    }
    if !stays_in_tree(step) {
        return false;
    }
    if !is_fresh(origin) {
        let is_path_from_copies =
            origin.op == Op::Path && is_fresh(&origin.operands[0]) && stays_in_tree(&origin.operands[1]);
        if !is_path_from_copies || step.traits.any(Traits::POSITION | Traits::SIZE) {
            return false;
        }
        let (first, second) = (origin.operands[1].take(), step.take());
        *step = implicit(Op::Path, [first, second.clone()], &second);
        origin.reduce_to(0);
    }
    step.wrap(Op::DocumentOrder);
    true
}

/// The test that a child must pass to be selected, if `expr` selects only children and by their names alone.
fn child_test(expr: &Expr) -> Option<Expr> {
    match &expr.op {
        Op::Step(Axis::Child, test) => Some(Expr::leaf(Op::Matches(test.clone()), expr.span)),
        Op::Filter
            if expr.operands[0].op == Op::Step(Axis::Child, NodeTest::ANY.into())
                && expr.written == xslc_xpath::Written::Implicitly =>
        {
            Some(expr.operands[1].clone())
        }
        _ => None,
    }
}

/// `a | b` → `node()[self::a or self::b]`. Other operands that keep pace are merged by the engine as they come;
/// the rest are gathered first, as ancestors are.
pub(super) fn combine_in_passing(expr: &mut Expr, is_read: bool) {
    if let (true, Some(left), Some(right)) =
        (consumes(expr), child_test(&expr.operands[0]), child_test(&expr.operands[1]))
    {
        let test = match expr.op {
            Op::Union => Expr::new(Op::Or, [left, right], expr.span),
            Op::Intersect => Expr::new(Op::And, [left, right], expr.span),
            _ => Expr::new(Op::And, [left, Expr::call("fn:not", [right], expr.span)], expr.span),
        };
        let children =
            Expr { posture: Posture::Striding, ..implicit(Op::Step(Axis::Child, NodeTest::ANY.into()), [], expr) };
        *expr = implicit(Op::Filter, [children.clone(), test], &children);
    } else if consumes(expr) && is_streamed(expr) {
        let is_paced = expr.operands.iter().filter(|operand| consumes(operand)).all(keeps_pace);
        if !is_paced {
            expr.posture = if is_read && has_content_ahead(expr) { Posture::Roaming } else { Posture::Climbing };
        }
        // Nodes that are known from the start, and may be kept, must not wait for those of the other operand.
        let kept = match expr.op {
            _ if expr.posture == Posture::Climbing => 0,
            Op::Union => 2,
            Op::Except => 1,
            _ => 0,
        };
        expr.operands[..kept]
            .iter_mut()
            .filter(|operand| is_streamed(operand))
            .for_each(|operand| operand.sweep = Sweep::Consuming);
    }
}

/// `outermost(a//b)` → `a/outermost(descendant::b)`, so that the scan itself passes over nested matches.
pub(super) fn skip_nested(call: &mut Expr, is_read: bool) {
    let nodes = &mut call.operands[0];
    let is_per_origin = match nodes.op {
        Op::Path => nodes.operands[0].posture == Posture::Striding && keeps_pace(nodes),
        _ => matches!(nodes.op, Op::Let(..) | Op::StreamOrder),
    };
    if !consumes(nodes) || !is_streamed(nodes) {
        return;
    }
    if !keeps_pace(nodes) {
        let (is_recorded, ty) = (is_read && has_content_ahead(nodes), nodes.ty.clone());
        nodes.wrap(Op::DocumentOrder);
        (nodes.ty, nodes.posture) = (ty, if is_recorded { Posture::Roaming } else { nodes.posture });
        call.posture = if is_recorded { Posture::Roaming } else { Posture::Climbing };
    } else if is_per_origin
        && nodes.posture == Posture::Crawling
        && let Some(last) = nodes.operands.last_mut().filter(|last| consumes(last))
    {
        last.wrap(call.op.clone());
        skip_nested(last, is_read);
    }
}
