//! Turns a scanning path around, into a test that each node under its origin can be put to as it passes.

use super::super::paths::is_double_slash;
use super::{Lowering, consumes, implicit, is_streamed};
use crate::patterns::{invert, is_variable};
use xslc_format::tree::{Op, Posture};
use xslc_model::{Axis, KindSet, NodeTest};
use xslc_xpath::Expr;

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
fn deepened(step: &Expr, posture: Posture) -> Option<Expr> {
    let same = Expr { posture, ..step.clone() };
    match &step.op {
        Op::Step(Axis::Child, test) => Some(Expr { op: Op::Step(Axis::Descendant, test.clone()), ..same }),
        Op::Filter => {
            Some(Expr { operands: vec![deepened(&step.operands[0], posture)?, step.operands[1].clone()], ..same })
        }
        _ => None,
    }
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
                    && let Some(deepened) = deepened(step, path.posture) =>
            {
                deepened
            }
            _ => self.watch(&steps, &path),
        };
        *expr = match origin {
            Some(origin) => implicit(Op::DocumentOrder, [implicit(Op::Path, [origin.clone(), scan], &path)], &path),
            None => scan,
        };
    }

    fn watch(&mut self, steps: &[&Expr], path: &Expr) -> Expr {
        let (origin, mut tests) = (self.locals.fresh(), Vec::new());
        candidates(&path.operands[1], &mut tests);
        let select = |is_origin, step: &&Expr| invert((*step).clone(), Some(is_origin), self.locals);
        let pattern = steps.iter().fold(is_variable(origin, path.span), select);
        let watch = implicit(Op::Watch(tests.into()), [pattern], path);
        let context = Expr { posture: Posture::Striding, ..Expr::leaf(Op::ContextItem, path.span) };
        implicit(Op::Let(origin, xslc_format::tree::Binding::Eager), [context, watch], path)
    }
}
