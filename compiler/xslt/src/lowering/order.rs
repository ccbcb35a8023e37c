//! Gets document order from the stream, where a sort would hold every node (XPath 3.1 §3.3.1.1, §3.4.2).

use super::marks::{consumes, has_content_ahead, implicit, is_streamed};
use super::pace::{climbs_in_order, is_fresh, keeps_pace, stays_below, stays_in_tree};
use xslc_format::tree::{Op, Posture, Sweep, Traits, operand, view};
use xslc_functions::Builtin;
use xslc_model::{Axis, NodeTest};
use xslc_xpath::{Expr, Written};

/// `sort(copies/a/b)` → `copies/sort(a/b)`; `sort(E)` → `StreamOrder(E)`.
///
/// Nodes that come out of order are gathered. If their content is then read, the sort is marked as roaming, and the
/// engine keeps all that the stream passes meanwhile.
pub(super) fn avoid_sorting(sort: &mut Expr, is_read: bool) {
    let view::DocumentOrder { items: path } = sort.view_mut();
    if !consumes(path) || path.op != Op::Path {
        return;
    }
    if !is_streamed(path) {
        if sort_within_copies(path) {
            sort.reduce_to(operand::DocumentOrder::items);
        }
        return;
    }
    let view::Path { step, .. } = path.view_mut();
    if !consumes(step) && !keeps_pace(step) && stays_below(step) {
        step.wrap(Op::DocumentOrder);
    }
    if keeps_pace(path) || climbs_in_order(path) {
        sort.op = Op::StreamOrder;
    } else if is_read && has_content_ahead(sort) && sort.gives_nodes() {
        sort.posture = Posture::Roaming;
    }
}

/// Gives whether the path is now in document order without a sort around it.
fn sort_within_copies(path: &mut Expr) -> bool {
    let view::Path { origin, step } = path.view_mut();
    if is_fresh(step) && step.gives_nodes() {
        return true;
    }
    if !stays_in_tree(step) {
        return false;
    }
    if !is_fresh(origin) {
        let Some(view::Path { origin: copies, step: first }) = origin.try_view_mut() else { return false };
        if !is_fresh(copies) || !stays_in_tree(first) || step.traits.any(Traits::POSITION | Traits::SIZE) {
            return false;
        }
        let second = step.take();
        *step = implicit(Op::Path, [first.take(), second.clone()], &second);
        origin.reduce_to(operand::Path::origin);
    }
    step.wrap(Op::DocumentOrder);
    true
}

/// The test that a child must pass to be selected, if `expr` selects only children and by their names alone.
fn child_test(expr: &Expr) -> Option<Expr> {
    if let Op::Step(Axis::Child, test) = &expr.op {
        return Some(Expr::leaf(Op::Matches(test.clone()), expr.span));
    }
    let view::Filter { items, predicate } = expr.try_view()?;
    let is_combined = items.op == Op::Step(Axis::Child, NodeTest::ANY.into()) && expr.written == Written::Implicitly;
    is_combined.then(|| predicate.clone())
}

/// `a | b` → `node()[self::a or self::b]`. Other operands that keep pace are merged by the engine as they come;
/// the rest are gathered first, as ancestors are.
pub(super) fn combine_in_passing(expr: &mut Expr, is_read: bool) {
    if !consumes(expr) {
        return;
    }
    let view::Binary { left, right } = expr.view();
    if let (Some(left), Some(right)) = (child_test(left), child_test(right)) {
        let test = match expr.op {
            Op::Union => Expr::new(Op::Or, [left, right], expr.span),
            Op::Intersect => Expr::new(Op::And, [left, right], expr.span),
            _ => Expr::new(Op::And, [left, Expr::call(Builtin::Not, [right], expr.span)], expr.span),
        };
        let children =
            Expr { posture: Posture::Striding, ..implicit(Op::Step(Axis::Child, NodeTest::ANY.into()), [], expr) };
        *expr = implicit(Op::Filter, [children.clone(), test], &children);
    } else if is_streamed(expr) {
        mark_merge(expr, is_read);
    }
}

/// Tells the engine, by their marks, whether the operands are merged as they come or gathered.
fn mark_merge(expr: &mut Expr, is_read: bool) {
    let is_paced = expr.operands.iter().filter(|operand| consumes(operand)).all(keeps_pace);
    if !is_paced {
        expr.posture = if is_read && has_content_ahead(expr) { Posture::Roaming } else { Posture::Climbing };
    }
    if expr.posture == Posture::Climbing || expr.op == Op::Intersect {
        return;
    }
    // Nodes that are known from the start, and may be kept, must not wait for those of the other operand.
    let keeps_right = expr.op == Op::Union;
    let view::Binary { left, right } = expr.view_mut();
    if is_streamed(left) {
        left.sweep = Sweep::Consuming;
    }
    if keeps_right && is_streamed(right) {
        right.sweep = Sweep::Consuming;
    }
}

/// `outermost(a//b)` → `a/outermost(descendant::b)`, so that the scan itself passes over nested matches.
pub(super) fn skip_nested(call: &mut Expr, is_read: bool) {
    let nodes = call.input_mut();
    if !consumes(nodes) || !is_streamed(nodes) {
        return;
    }
    if !keeps_pace(nodes) {
        let is_recorded = is_read && has_content_ahead(nodes);
        let ty = nodes.ty.clone();
        nodes.wrap(Op::DocumentOrder);
        nodes.ty = ty;
        if is_recorded {
            nodes.posture = Posture::Roaming;
        }
        call.posture = if is_recorded { Posture::Roaming } else { Posture::Climbing };
        return;
    }
    let is_per_origin = match nodes.try_view() {
        Some(view::Path { origin, .. }) => origin.posture == Posture::Striding,
        None => matches!(nodes.op, Op::Let(..) | Op::StreamOrder),
    };
    if is_per_origin
        && nodes.posture == Posture::Crawling
        && let Some(last) = nodes.operands.last_mut().filter(|last| consumes(last))
    {
        last.wrap(Builtin::Outermost.call());
        skip_nested(last, is_read);
    }
}
