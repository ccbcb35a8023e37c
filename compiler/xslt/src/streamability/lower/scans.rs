//! Turns a scanning path around, into a test that each node under its origin can be put to as it passes.

use super::super::paths::is_double_slash;
use super::{Lowering, consumes, implicit, is_streamed};
use xslc_format::tree::{Op, Posture, Slot};
use xslc_model::{Axis, KindSet, NodeKind, NodeTest};
use xslc_xpath::{Expr, Span};

/// Looks through what the type checker put around a path.
fn unwrapped(expr: &Expr) -> &Expr {
    if expr.op == Op::DocumentOrder { &expr.operands[0] } else { expr }
}

fn is_scanning(path: &Expr) -> bool {
    matches!(&path.operands[..], [origin, step] if path.op == Op::Path && origin.posture == Posture::Crawling && consumes(step) && is_streamed(step))
}

/// Splits a path into where the scan starts, if not at the context node, and the steps that are scanned for.
fn split(path: &Expr) -> (Option<&Expr>, Vec<&Expr>) {
    let (mut origin, mut steps) = (unwrapped(&path.operands[0]), vec![&path.operands[1]]);
    while origin.posture == Posture::Crawling && origin.op == Op::Path {
        steps.push(&origin.operands[1]);
        origin = unwrapped(&origin.operands[0]);
    }
    let is_scanned = origin.posture == Posture::Crawling && consumes(origin);
    steps.extend(is_scanned.then_some(origin));
    steps.reverse();
    ((!is_scanned).then_some(origin), steps)
}

/// Adds tests of which every node that `step` selects passes one.
fn candidates(step: &Expr, tests: &mut Vec<NodeTest>) {
    match &unwrapped(step).op {
        Op::Step(axis, test) => {
            tests.push(NodeTest { kinds: test.kinds.and(axis.reaches(KindSet::ALL)), ..NodeTest::clone(test) })
        }
        Op::Path => candidates(&unwrapped(step).operands[1], tests),
        Op::Union => step.operands.iter().for_each(|operand| candidates(operand, tests)),
        _ => candidates(&step.operands[0], tests),
    }
}

/// `a[P]` → `descendant::a[P]`, for a child step that follows `//`.
fn deepened(step: &Expr) -> Option<Expr> {
    match &step.op {
        Op::Step(Axis::Child, test) => Some(Expr { op: Op::Step(Axis::Descendant, test.clone()), ..step.clone() }),
        Op::Filter => {
            Some(Expr { operands: vec![deepened(&step.operands[0])?, step.operands[1].clone()], ..step.clone() })
        }
        _ => None,
    }
}

fn matches_kinds(kinds: KindSet, span: Span) -> Expr {
    Expr::leaf(Op::Matches(NodeTest::of_kinds(kinds).into()), span)
}

fn is_variable(slot: Slot, span: Span) -> Expr {
    Expr::new(Op::Among, [Expr::leaf(Op::Local(slot), span)], span)
}

/// Whether a node of an axis passes a test.
fn exists_along(axis: Axis, test: Expr) -> Expr {
    let span = test.span;
    Expr::call("fn:exists", [Expr::new(Op::Filter, [Expr::step(axis, NodeTest::ANY, span), test], span)], span)
}

impl Lowering<'_> {
    /// `E//a` → `E/descendant::a`; `E//a/b` → `E/(let $e := . return Watch(b)[parent::a/ancestor::node() is $e])`.
    pub(super) fn invert_scan(&mut self, expr: &mut Expr) {
        if !is_scanning(unwrapped(expr)) {
            return;
        }
        let path = unwrapped(expr).clone();
        let (origin, steps) = split(&path);
        let scan = match steps[..] {
            [slashes, step]
                if is_double_slash(slashes)
                    && let Some(deepened) = deepened(step) =>
            {
                deepened
            }
            _ => self.watch(&steps, &path),
        };
        let scan = Expr { posture: path.posture, ..scan };
        *expr = match origin {
            Some(origin) => implicit(Op::DocumentOrder, [implicit(Op::Path, [origin.clone(), scan], &path)], &path),
            None => scan,
        };
    }

    fn watch(&mut self, steps: &[&Expr], path: &Expr) -> Expr {
        let (origin, mut tests) = (self.locals.fresh(), Vec::new());
        candidates(&path.operands[1], &mut tests);
        let pattern =
            steps.iter().fold(is_variable(origin, path.span), |is_origin, step| self.selected_by(step, is_origin));
        let watch = implicit(Op::Watch(tests.into()), [pattern], path);
        let context = Expr { posture: Posture::Striding, ..Expr::leaf(Op::ContextItem, path.span) };
        implicit(Op::Let(origin, xslc_format::tree::Binding::Eager), [context, watch], path)
    }

    /// Whether `step` selects the context node, from some node of which `is_origin` holds.
    fn selected_by(&mut self, step: &Expr, is_origin: Expr) -> Expr {
        let (step, span) = (unwrapped(step), step.span);
        let both = |a, b| Expr::new(Op::And, [a, b], span);
        match &step.op {
            Op::Step(axis, test) => {
                let (kinds, origin) = match axis {
                    Axis::Itself => (KindSet::ALL, is_origin),
                    Axis::Descendant => (KindSet::CHILDREN, exists_along(Axis::Ancestor, is_origin)),
                    Axis::DescendantOrSelf => (KindSet::ALL, self.at_or_under(is_origin)),
                    _ => (axis.reaches(KindSet::of(NodeKind::Element)), exists_along(Axis::Parent, is_origin)),
                };
                both(
                    Expr::leaf(
                        Op::Matches(NodeTest { kinds: test.kinds.and(kinds), ..NodeTest::clone(test) }.into()),
                        span,
                    ),
                    origin,
                )
            }
            Op::Filter => both(self.selected_by(&step.operands[0], is_origin), step.operands[1].clone()),
            Op::Path => {
                let is_origin = self.selected_by(&step.operands[0], is_origin);
                self.selected_by(&step.operands[1], is_origin)
            }
            Op::Union | Op::Intersect | Op::Except => self.selected_by_both(step, is_origin),
            _ => self.selected_by(&step.operands[0], is_origin),
        }
    }

    /// An attribute is under its element, but is no descendant of it.
    fn at_or_under(&mut self, is_origin: Expr) -> Expr {
        let (span, any) = (is_origin.span, |axis| Expr::step(axis, NodeTest::ANY, is_origin.span));
        let origins = Expr::new(
            Op::If,
            [matches_kinds(KindSet::CHILDREN, span), any(Axis::AncestorOrSelf), any(Axis::Itself)],
            span,
        );
        Expr::call("fn:exists", [Expr::new(Op::Filter, [origins, is_origin], span)], span)
    }

    /// Both operands start from the same origin.
    fn selected_by_both(&mut self, step: &Expr, is_origin: Expr) -> Expr {
        let (slot, span) = (self.locals.fresh(), step.span);
        let [left, right] = [0, 1].map(|index| self.selected_by(&step.operands[index], is_variable(slot, span)));
        let test = match step.op {
            Op::Union => Expr::new(Op::Or, [left, right], span),
            Op::Intersect => Expr::new(Op::And, [left, right], span),
            _ => Expr::new(Op::And, [left, Expr::call("fn:not", [right], span)], span),
        };
        let origins = Expr::new(Op::Filter, [Expr::step(Axis::AncestorOrSelf, NodeTest::ANY, span), is_origin], span);
        Expr::new(Op::Some(slot), [origins, test], span)
    }
}
