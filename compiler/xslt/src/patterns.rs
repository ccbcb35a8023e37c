//! Patterns (XSLT 3.0 §5.5). A pattern is parsed and checked as an expression under [`Op::Among`], and then turned
//! around into a test that starts from the item to be matched.

use std::sync::Arc;
use xslc_format::sections::Rule;
use xslc_format::tree::{Op, Slot, Traits};
use xslc_model::{AtomicType, Axis, ItemType, KindSet, NameTest, NodeKind, NodeTest, Refinement};
use xslc_xpath::parser::Locals;
use xslc_xpath::typing::{filter_base, lattice};
use xslc_xpath::{Diagnostic, Expr, Span, Written};

fn is_bound_current(expr: &Expr) -> bool {
    matches!(expr.op, Op::Let(..)) && expr.written == Written::Implicitly
}

fn is_parenthesized(expr: &Expr) -> bool {
    expr.op == Op::Sequence && expr.operands.len() == 1
}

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

/// The first part of an expression that a pattern cannot have.
fn offender(expr: &Expr, place: Place) -> Option<&Expr> {
    let is_argument = |it: &Expr| {
        it.is_literal() && !matches!(it.op, Op::Boolean(_))
            || matches!(it.op, Op::Local(_) | Op::Global(_))
            || it.written == Written::Implicitly
    };
    match &expr.op {
        Op::Step(
            Axis::Child | Axis::Descendant | Axis::Attribute | Axis::Itself | Axis::DescendantOrSelf | Axis::Namespace,
            _,
        ) => None,
        Op::Union | Op::Intersect | Op::Except => {
            expr.operands.iter().find_map(|operand| offender(operand, place.start_of_branch()))
        }
        Op::Path => offender(&expr.operands[0], place).or_else(|| offender(&expr.operands[1], Place::LATER_STEP)),
        // Beyond the grammar, but Saxon takes `a/(.//b)`, and generated stylesheets have it.
        Op::ContextItem if place.follows_step => None,
        Op::Filter => offender(&expr.operands[0], place),
        Op::Sequence if is_parenthesized(expr) => offender(&expr.operands[0], place.start_of_branch()),
        Op::Root | Op::Local(_) | Op::Global(_) if place.is_first => None,
        Op::Call(name) if place.is_first && name == "fn:root" => {
            Some(expr).filter(|_| expr.operands[0].written != Written::Implicitly)
        }
        Op::Call(name)
            if place.is_first && matches!(name.as_str(), "fn:doc" | "fn:id" | "fn:element-with-id" | "fn:key") =>
        {
            expr.operands.iter().find(|argument| !is_argument(argument))
        }
        _ => Some(expr),
    }
}

/// What is wrong with an expression as a pattern.
pub(crate) fn check(expr: &Expr) -> Option<Diagnostic> {
    let pattern = if is_bound_current(expr) { &expr.operands[1] } else { expr };
    if let Some(part) = offender(pattern, Place::WHOLE).filter(|_| filter_base(pattern).op != Op::ContextItem) {
        return Some(
            Diagnostic::error("XTSE0340", part.span, "a pattern cannot have this")
                .with_hint("only downward steps can; put the rest in a predicate"),
        );
    }
    let forbidden = [
        ("fn:current-group", "XTSE1060"),
        ("fn:current-grouping-key", "XTSE1070"),
        ("fn:current-merge-group", "XTSE3470"),
        ("fn:current-merge-key", "XTSE3500"),
    ];
    forbidden.into_iter().find_map(|(name, code)| {
        pattern
            .find(&|it| it.is_call(name))
            .map(|call| Diagnostic::error(code, call.span, format!("a pattern cannot call {name}")))
    })
}

/// In a pattern there are no captured substrings.
pub(crate) fn without_captures(mut pattern: Expr) -> Expr {
    pattern.for_each_mut(&mut |expr| {
        if expr.is_call("fn:regex-group") {
            *expr = Expr::string("", expr.span);
        }
    });
    pattern
}

/// The test of whether the context item matches a pattern, until [`lower`] replaces it.
pub(crate) fn test_of(pattern: Expr) -> Expr {
    let span = pattern.span;
    Expr::new(Op::Among, [pattern], span).written(Written::AsInstruction)
}

/// The branches of a union, as written.
pub(crate) fn alternatives(pattern: &Expr) -> Vec<Expr> {
    match pattern.op {
        Op::Let(..) => {
            let rebind = |body| Expr {
                operands: vec![pattern.operands[0].clone(), body],
                ..Expr::leaf(pattern.op.clone(), pattern.span).written(pattern.written)
            };
            alternatives(&pattern.operands[1]).into_iter().map(rebind).collect()
        }
        Op::Union | Op::Sequence if !pattern.operands.is_empty() => {
            pattern.operands.iter().flat_map(alternatives).collect()
        }
        _ => vec![pattern.clone()],
    }
}

/// XSLT 3.0 §6.5.
pub(crate) fn default_priority(pattern: &Expr) -> f64 {
    let of_name = |name: &NameTest, is_typed: bool| match (name, is_typed) {
        (NameTest::Name(_), true) => 0.25,
        (NameTest::Name(_), _) | (_, true) => 0.0,
        (NameTest::Any, _) => -0.5,
        _ => -0.25,
    };
    match &pattern.op {
        Op::Let(..) => default_priority(&pattern.operands[1]),
        Op::Intersect | Op::Except => default_priority(&pattern.operands[0]),
        Op::ContextItem => -1.0,
        Op::Filter if filter_base(pattern).op == Op::ContextItem => 1.0,
        Op::Root => -0.5,
        Op::Step(_, test) => match test.refinement.as_deref() {
            Some(Refinement::DocumentElement { name, type_name }) => of_name(name, type_name.is_some()),
            refinement => of_name(&test.name, refinement.is_some()),
        },
        _ => 0.5,
    }
}

/// The kinds of node that a step of a pattern can match.
fn step_kinds(axis: Axis, test: &NodeTest, written: Written) -> KindSet {
    let document = KindSet::of(NodeKind::Document);
    match axis {
        Axis::Child if test.kinds == document && written == Written::Abbreviated => document,
        Axis::DescendantOrSelf => test.kinds.and(KindSet::CHILDREN.or(document)),
        _ => axis.reaches(KindSet::ALL).and(test.kinds),
    }
}

/// A test that all that matches a pattern passes. Its kinds may include [`Rule::OTHER_ITEMS`].
pub(crate) fn outline(pattern: &Expr) -> NodeTest {
    match &pattern.op {
        Op::Step(axis, test) => {
            NodeTest { kinds: step_kinds(*axis, test, pattern.written), name: test.name.clone(), refinement: None }
        }
        Op::Root => NodeTest::of_kind(NodeKind::Document),
        Op::ContextItem => NodeTest::of_kinds(KindSet::ALL.or(Rule::OTHER_ITEMS)),
        Op::Let(..) | Op::Path => outline(&pattern.operands[1]),
        Op::Filter | Op::Intersect | Op::Except | Op::Sequence if !pattern.operands.is_empty() => {
            outline(&pattern.operands[0])
        }
        Op::Union => {
            let (left, right) = (outline(&pattern.operands[0]), outline(&pattern.operands[1]));
            NodeTest {
                name: if left.name == right.name { left.name } else { NameTest::Any },
                ..NodeTest::of_kinds(left.kinds.or(right.kinds))
            }
        }
        _ => NodeTest::ANY,
    }
}

pub(crate) fn item_type(pattern: &Expr) -> ItemType {
    Some(outline(pattern))
        .filter(|test| test.kinds.is_subset_of(KindSet::ALL) && !test.kinds.is_empty())
        .map_or(ItemType::Item, ItemType::node)
}

/// Whether the kind and the whole name in a rule are all that the pattern asks.
pub(crate) fn is_outlined(pattern: &Expr) -> bool {
    match &pattern.op {
        Op::Step(axis, test) => {
            let is_plain = matches!(test.name, NameTest::Any)
                || matches!(test.name, NameTest::Name(_)) && *axis != Axis::Namespace;
            *axis != Axis::Descendant && test.refinement.is_none() && is_plain
        }
        op => matches!(op, Op::Root | Op::ContextItem),
    }
}

/// Replaces every checked pattern under `expr`. The new nodes have no types yet. Gives whether there was any.
pub(crate) fn lower(expr: &mut Expr, locals: &mut Locals) -> bool {
    if expr.op == Op::Among && expr.written == Written::AsInstruction {
        *expr = invert(expr.operands.remove(0), None, locals);
        return true;
    }
    expr.operands.iter_mut().fold(false, |any, operand| lower(operand, locals) | any)
}

fn both(first: Expr, second: Option<Expr>) -> Expr {
    let span = first.span;
    second.into_iter().fold(first, |first, second| Expr::new(Op::And, [first, second], span))
}

fn matches(test: NodeTest, span: Span) -> Expr {
    Expr::leaf(Op::Matches(Arc::new(test)), span)
}

fn along(axis: Axis, condition: Option<Expr>, span: Span) -> Expr {
    match condition {
        Some(Expr { op: Op::Matches(test), .. }) => Expr::leaf(Op::Step(axis, test), span),
        Some(condition) => Expr::new(Op::Filter, [Expr::step(axis, NodeTest::ANY, span), condition], span),
        None => Expr::step(axis, NodeTest::ANY, span),
    }
}

fn boolean(test: Expr) -> Expr {
    let span = test.span;
    Expr::call("fn:boolean", [test], span)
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
    let pair = |pattern: &mut Expr| (pattern.operands.remove(0), pattern.operands.remove(0));
    match &pattern.op {
        Op::Let(..) => {
            pattern.operands[1] = invert(pattern.operands[1].take(), origin, locals);
            pattern
        }
        Op::DocumentOrder | Op::RequireNodes(_) => invert(pattern.operands.remove(0), origin, locals),
        Op::ContextItem => origin.unwrap_or_else(|| Expr::leaf(Op::Boolean(true), span)),
        Op::Root => matches(NodeTest::of_kind(NodeKind::Document), span),
        // An attribute is under its element, but is no descendant of it.
        Op::Step(Axis::DescendantOrSelf, test) if pattern.written != Written::Abbreviated && origin.is_some() => {
            let [inner, outer] = [Axis::AncestorOrSelf, Axis::Itself].map(|axis| along(axis, origin.clone(), span));
            let above = Expr::new(Op::If, [matches(NodeTest::of_kinds(KindSet::CHILDREN), span), inner, outer], span);
            both(matches(NodeTest::clone(test), span), Some(above))
        }
        Op::Step(axis, test) => {
            let (axis, kinds) = (*axis, step_kinds(*axis, test, pattern.written));
            let above = match (axis, origin) {
                (Axis::Descendant, origin) => Some(along(Axis::Ancestor, origin, span)),
                (_, None) => None,
                (Axis::Itself, origin) => origin,
                (Axis::DescendantOrSelf, origin) => Some(along(Axis::AncestorOrSelf, origin, span)),
                (_, origin) => Some(along(Axis::Parent, origin, span)),
            };
            both(matches(NodeTest { kinds, ..NodeTest::clone(test) }, span), above)
        }
        Op::Path => {
            let (start, step) = pair(&mut pattern);
            invert(step, Some(invert(start, origin, locals)), locals)
        }
        Op::Union => Expr::new(
            Op::Or,
            pattern.operands.into_iter().map(|branch| invert(branch, origin.clone(), locals)).collect::<Vec<_>>(),
            span,
        ),
        Op::Intersect | Op::Except if pattern.operands.iter().all(is_own_step) => {
            let (left, right) = pair(&mut pattern);
            both(
                invert(left, origin, locals),
                Some(Expr::call(
                    if pattern.op == Op::Except { "fn:not" } else { "fn:boolean" },
                    [invert(right, None, locals)],
                    span,
                )),
            )
        }
        Op::Intersect | Op::Except if looks_only_up(&pattern) => from_same_origin(pattern, origin, locals),
        Op::Filter | Op::ItemAt if filter_base(&pattern).op == Op::ContextItem => {
            let holds = Expr::call("fn:exists", [pattern], span);
            match origin {
                Some(origin) => both(origin, Some(holds)),
                None => holds,
            }
        }
        Op::Filter if !is_positional(&pattern.operands[1]) => {
            let (base, predicate) = pair(&mut pattern);
            both(invert(base, origin, locals), Some(boolean(predicate)))
        }
        Op::Filter | Op::ItemAt if is_own_step(&pattern) => among_siblings(pattern, origin, locals),
        _ if matches!(filter_base(&pattern).op, Op::Local(_) | Op::Global(_) | Op::Call(_)) => {
            Expr::new(Op::Among, [pattern], span)
        }
        _ => {
            let from_top = origin.is_none().then(|| from_itself(pattern.clone()));
            let from_above = Expr::new(Op::Path, [along(Axis::AncestorOrSelf, origin, span), pattern], span);
            Expr::new(
                Op::Among,
                [Expr::new(Op::Sequence, [from_above].into_iter().chain(from_top).collect::<Vec<_>>(), span)],
                span,
            )
        }
    }
}

/// Whether a pattern can be tested from the ancestors of a node alone, as it must be in a stream.
fn looks_only_up(pattern: &Expr) -> bool {
    match pattern.op {
        Op::Step(..) | Op::Root => true,
        Op::Filter => !is_positional(&pattern.operands[1]) && looks_only_up(&pattern.operands[0]),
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
    let (slot, span) = (locals.fresh(), pattern.span);
    let [left, right] =
        [0, 1].map(|side| invert(pattern.operands[side].clone(), Some(is_variable(slot, span)), locals));
    let right = Expr::call(if pattern.op == Op::Except { "fn:not" } else { "fn:boolean" }, [right], span);
    let from_top = origin.is_none().then(|| {
        let document = Expr::step(Axis::AncestorOrSelf, NodeTest::of_kind(NodeKind::Document), span);
        both(Expr::call("fn:not", [document], span), Some(Expr::new(Op::Among, [from_itself(pattern)], span)))
    });
    let from_above =
        Expr::new(Op::Some(slot), [along(Axis::AncestorOrSelf, origin, span), both(left, Some(right))], span);
    from_top.into_iter().fold(from_above, |above, top| Expr::new(Op::Or, [above, top], span))
}

/// What a pattern selects from the root of a tree that is no document, whose first step takes that root itself.
fn from_itself(mut pattern: Expr) -> Expr {
    fn retarget(expr: &mut Expr) {
        match &mut expr.op {
            Op::Step(axis @ (Axis::Child | Axis::Attribute), test) => {
                (Arc::make_mut(test).kinds, *axis) = (step_kinds(*axis, test, expr.written), Axis::Itself);
            }
            Op::Union | Op::Intersect => expr.operands.iter_mut().for_each(retarget),
            Op::Except => {
                let from_children = expr.operands[1].clone();
                expr.operands.iter_mut().for_each(retarget);
                expr.operands[1] = Expr::new(Op::Union, [expr.operands[1].take(), from_children], expr.span);
            }
            Op::Path | Op::Filter | Op::ItemAt | Op::DocumentOrder => retarget(&mut expr.operands[0]),
            _ => {}
        }
    }
    let span = pattern.span;
    retarget(&mut pattern);
    let top = along(Axis::AncestorOrSelf, Some(Expr::call("fn:not", [along(Axis::Parent, None, span)], span)), span);
    Expr::new(Op::Path, [top, pattern], span)
}

/// A step with a predicate that counts positions.
fn among_siblings(pattern: Expr, origin: Option<Expr>, locals: &mut Locals) -> Expr {
    let (span, step) = (pattern.span, filter_base(&pattern).clone());
    let rivals = match (&pattern.operands[0].op, &pattern.operands[1].op) {
        (Op::Step(Axis::Child, test), Op::Integer(1)) => Some(Op::Step(Axis::PrecedingSibling, test.clone())),
        (Op::Step(Axis::Child, test), Op::Last) => Some(Op::Step(Axis::FollowingSibling, test.clone())),
        _ => None,
    };
    let position = rivals.map(|rivals| Expr::call("fn:not", [Expr::leaf(rivals, span)], span)).unwrap_or_else(|| {
        let parent = || along(Axis::Parent, None, span);
        let alone = from_itself(pattern.clone());
        Expr::new(
            Op::Among,
            [Expr::new(Op::If, [parent(), Expr::new(Op::Path, [parent(), pattern], span), alone], span)],
            span,
        )
    });
    both(invert(step, origin, locals), Some(position))
}
