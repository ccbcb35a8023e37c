//! Turns a pattern around, into a test that starts from the item to be matched (XSLT 3.0 §5.5.3).

use super::outline::step_kinds;
use std::sync::Arc;
use xslc_format::tree::{Op, Slot, Traits, view};
use xslc_functions::Builtin;
use xslc_model::{AtomicType, Axis, ItemType, KindSet, NodeKind, NodeTest};
use xslc_xpath::parser::Locals;
use xslc_xpath::typing::{filter_base, lattice};
use xslc_xpath::{Expr, Span, Written};

/// The test of whether the context item matches a pattern, until [`lower`] replaces it.
pub(crate) fn test_of(pattern: Expr) -> Expr {
    let span = pattern.span;
    Expr::new(Op::Among, [pattern], span).written(Written::AsInstruction)
}

/// Replaces every checked pattern under `expr`. The new nodes have no types yet. Gives whether there was any.
pub(crate) fn lower(expr: &mut Expr, locals: &mut Locals) -> bool {
    if expr.op == Op::Among && expr.written == Written::AsInstruction {
        *expr = invert(expr.input_mut().take(), None, locals);
        return true;
    }
    let mut has_pattern = false;
    for operand in &mut expr.operands {
        has_pattern |= lower(operand, locals);
    }
    has_pattern
}

fn both(first: Expr, second: Expr) -> Expr {
    let span = first.span;
    Expr::new(Op::And, [first, second], span)
}

fn not(test: Expr) -> Expr {
    let span = test.span;
    Expr::call(Builtin::Not, [test], span)
}

/// What `intersect` or `except` asks of the test of its right operand.
fn right_condition(operator: &Expr, test: Expr) -> Expr {
    let function = if operator.op == Op::Except { Builtin::Not } else { Builtin::Boolean };
    Expr::call(function, [test], operator.span)
}

fn matches(test: NodeTest, span: Span) -> Expr {
    Expr::leaf(Op::Matches(Arc::new(test)), span)
}

/// The nodes on an axis that pass a condition.
fn along(axis: Axis, condition: Option<Expr>, span: Span) -> Expr {
    match condition {
        Some(Expr { op: Op::Matches(test), .. }) => Expr::leaf(Op::Step(axis, test), span),
        Some(condition) => Expr::new(Op::Filter, [Expr::step(axis, NodeTest::ANY, span), condition], span),
        None => Expr::step(axis, NodeTest::ANY, span),
    }
}

fn is_positional(predicate: &Expr) -> bool {
    predicate.traits.any(Traits::POSITION | Traits::SIZE)
        || lattice::overlap(&predicate.ty.item, &ItemType::Atomic(AtomicType::Numeric))
}

fn is_own_step(expr: &Expr) -> bool {
    matches!(filter_base(expr).op, Op::Step(Axis::Child | Axis::Attribute, _))
}

/// A test of whether `pattern` selects the context item from some node, which must pass `origin` if that is given.
pub(crate) fn invert(mut pattern: Expr, origin: Option<Expr>, locals: &mut Locals) -> Expr {
    let span = pattern.span;
    match &pattern.op {
        Op::Let(..) => {
            let view::Let { body, .. } = pattern.view_mut();
            *body = invert(body.take(), origin, locals);
            pattern
        }
        Op::DocumentOrder | Op::RequireNodes(_) => invert(pattern.input_mut().take(), origin, locals),
        Op::ContextItem => origin.unwrap_or_else(|| Expr::leaf(Op::Boolean(true), span)),
        Op::Root => matches(NodeTest::of_kind(NodeKind::Document), span),
        Op::Step(axis, test) => invert_step(&pattern, *axis, test, origin),
        Op::Path => {
            let view::Path { origin: start, step } = pattern.take_view();
            let start = invert(start, origin, locals);
            invert(step, Some(start), locals)
        }
        Op::Union => {
            let view::Union { left, right } = pattern.take_view();
            let left = invert(left, origin.clone(), locals);
            let right = invert(right, origin, locals);
            Expr::new(Op::Or, [left, right], span)
        }
        Op::Intersect | Op::Except if pattern.operands.iter().all(is_own_step) => {
            let view::Binary { left, right } = pattern.take_view();
            let left = invert(left, origin, locals);
            let right = invert(right, None, locals);
            both(left, right_condition(&pattern, right))
        }
        Op::Intersect | Op::Except if looks_only_up(&pattern) => from_same_origin(pattern, origin, locals),
        Op::Filter | Op::ItemAt if filter_base(&pattern).op == Op::ContextItem => {
            let holds = Expr::call(Builtin::Exists, [pattern], span);
            match origin {
                Some(origin) => both(origin, holds),
                None => holds,
            }
        }
        Op::Filter if !is_positional(pattern.view::<view::Filter<_>>().predicate) => {
            let view::Filter { items, predicate } = pattern.take_view();
            let predicate_span = predicate.span;
            both(invert(items, origin, locals), Expr::call(Builtin::Boolean, [predicate], predicate_span))
        }
        Op::Filter | Op::ItemAt if is_own_step(&pattern) => among_siblings(pattern, origin, locals),
        _ if matches!(filter_base(&pattern).op, Op::Local(_) | Op::Global(_) | Op::Call(_)) => {
            Expr::new(Op::Among, [pattern], span)
        }
        _ => from_each_ancestor(pattern, origin),
    }
}

fn invert_step(step: &Expr, axis: Axis, test: &NodeTest, origin: Option<Expr>) -> Expr {
    let span = step.span;
    // An attribute is under its element, but is no descendant of it.
    if axis == Axis::DescendantOrSelf && step.written != Written::Abbreviated && origin.is_some() {
        let is_child = matches(NodeTest::of_kinds(KindSet::CHILDREN), span);
        let from_above = along(Axis::AncestorOrSelf, origin.clone(), span);
        let from_itself = along(Axis::Itself, origin, span);
        return both(matches(test.clone(), span), Expr::new(Op::If, [is_child, from_above, from_itself], span));
    }
    let itself = matches(NodeTest { kinds: step_kinds(axis, test, step.written), ..test.clone() }, span);
    let above = match (axis, origin) {
        (Axis::Descendant, origin) => along(Axis::Ancestor, origin, span),
        (_, None) => return itself,
        (Axis::Itself, Some(origin)) => origin,
        (Axis::DescendantOrSelf, origin) => along(Axis::AncestorOrSelf, origin, span),
        (_, origin) => along(Axis::Parent, origin, span),
    };
    both(itself, above)
}

/// The standard's own definition, for what cannot be turned around: the pattern is evaluated from each ancestor.
fn from_each_ancestor(pattern: Expr, origin: Option<Expr>) -> Expr {
    let span = pattern.span;
    let starts_anywhere = origin.is_none();
    let mut selections = vec![Expr::new(Op::Path, [along(Axis::AncestorOrSelf, origin, span), pattern.clone()], span)];
    if starts_anywhere {
        selections.push(from_itself(pattern));
    }
    Expr::new(Op::Among, [Expr::new(Op::Sequence, selections, span)], span)
}

/// Whether a pattern can be tested from the ancestors of a node alone, as it must be in a stream.
fn looks_only_up(pattern: &Expr) -> bool {
    match pattern.op {
        Op::Step(..) | Op::Root => true,
        Op::Filter => {
            let view::Filter { items, predicate } = pattern.view();
            !is_positional(predicate) && looks_only_up(items)
        }
        Op::Path | Op::Union | Op::Intersect | Op::Except | Op::DocumentOrder => {
            pattern.operands.iter().all(looks_only_up)
        }
        _ => false,
    }
}

/// Whether the context item is the node in a variable.
pub(crate) fn is_variable(slot: Slot, span: Span) -> Expr {
    Expr::new(Op::Among, [Expr::leaf(Op::Local(slot), span)], span)
}

/// `A except B` → `some $origin in ancestor-or-self::node() satisfies (A from $origin) and not(B from $origin)`
fn from_same_origin(pattern: Expr, origin: Option<Expr>, locals: &mut Locals) -> Expr {
    let slot = locals.fresh();
    let span = pattern.span;
    let view::Binary { left, right } = pattern.view();
    let left = invert(left.clone(), Some(is_variable(slot, span)), locals);
    let right = invert(right.clone(), Some(is_variable(slot, span)), locals);
    let test = both(left, right_condition(&pattern, right));

    let starts_anywhere = origin.is_none();
    let from_above = Expr::new(Op::Some(slot), [along(Axis::AncestorOrSelf, origin, span), test], span);
    if !starts_anywhere {
        return from_above;
    }
    let document = Expr::step(Axis::AncestorOrSelf, NodeTest::of_kind(NodeKind::Document), span);
    let from_top = both(not(document), Expr::new(Op::Among, [from_itself(pattern)], span));
    Expr::new(Op::Or, [from_above, from_top], span)
}

/// What a pattern selects from the root of a tree that is no document, whose first step takes that root itself.
fn from_itself(mut pattern: Expr) -> Expr {
    let span = pattern.span;
    start_on_self_axis(&mut pattern);
    let top = along(Axis::AncestorOrSelf, Some(not(along(Axis::Parent, None, span))), span);
    Expr::new(Op::Path, [top, pattern], span)
}

fn start_on_self_axis(expr: &mut Expr) {
    let span = expr.span;
    match &mut expr.op {
        Op::Step(axis @ (Axis::Child | Axis::Attribute), test) => {
            Arc::make_mut(test).kinds = step_kinds(*axis, test, expr.written);
            *axis = Axis::Itself;
        }
        Op::Union | Op::Intersect => expr.operands.iter_mut().for_each(start_on_self_axis),
        Op::Except => {
            let view::Except { left, right } = expr.view_mut();
            let from_children = right.clone();
            start_on_self_axis(left);
            start_on_self_axis(right);
            *right = Expr::new(Op::Union, [right.take(), from_children], span);
        }
        Op::Path | Op::Filter | Op::ItemAt | Op::DocumentOrder => start_on_self_axis(expr.input_mut()),
        _ => {}
    }
}

/// A step with a predicate that counts positions.
fn among_siblings(pattern: Expr, origin: Option<Expr>, locals: &mut Locals) -> Expr {
    let span = pattern.span;
    let step = filter_base(&pattern).clone();
    let has_position = match excluding_siblings(&pattern) {
        Some(siblings) => not(Expr::leaf(siblings, span)),
        None => {
            let parent = along(Axis::Parent, None, span);
            let alone = from_itself(pattern.clone());
            let from_parent = Expr::new(Op::Path, [parent.clone(), pattern], span);
            Expr::new(Op::Among, [Expr::new(Op::If, [parent, from_parent, alone], span)], span)
        }
    };
    both(invert(step, origin, locals), has_position)
}

/// For `a[1]` and `a[last()]`, the step to the siblings that a match must not have.
fn excluding_siblings(pattern: &Expr) -> Option<Op> {
    let [step, position] = &pattern.operands[..] else { return None };
    match (&step.op, &position.op) {
        (Op::Step(Axis::Child, test), Op::Integer(1)) => Some(Op::Step(Axis::PrecedingSibling, test.clone())),
        (Op::Step(Axis::Child, test), Op::Last) => Some(Op::Step(Axis::FollowingSibling, test.clone())),
        _ => None,
    }
}
