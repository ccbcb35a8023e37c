//! Turns a scanning path (XSLT 3.0 §19.8.8.8) around, into a test that each node under its origin can be put to as it
//! passes.

use super::marks::{consumes, implicit, is_streamed};
use crate::patterns::{invert, is_variable};
use crate::streamability::is_double_slash;
use xslc_format::tree::{Binding, Op, Posture, view};
use xslc_model::{Axis, KindSet, NodeTest};
use xslc_xpath::Expr;
use xslc_xpath::parser::Locals;

/// Looks through what the type checker put around a path.
fn unwrapped(expr: &Expr) -> &Expr {
    if expr.op == Op::DocumentOrder { expr.input() } else { expr }
}

fn is_scanning(path: &Expr) -> bool {
    let Some(view::Path { origin, step }) = path.try_view() else { return false };
    origin.posture == Posture::Crawling && consumes(step) && is_streamed(step)
}

struct Scan<'e> {
    /// Where it starts, if not at the context node.
    origin: Option<&'e Expr>,
    steps: Vec<&'e Expr>,
}

/// Splits a path into where the scan starts and the steps that are scanned for.
fn split(path: &Expr) -> Scan<'_> {
    let view::Path { origin, step } = path.view();
    let origin = unwrapped(origin);
    let is_crawling = origin.posture == Posture::Crawling;
    let mut scan = if is_crawling && origin.op == Op::Path {
        split(origin)
    } else if is_crawling && consumes(origin) {
        Scan { origin: None, steps: vec![origin] }
    } else {
        Scan { origin: Some(origin), steps: Vec::new() }
    };
    scan.steps.push(step);
    scan
}

/// Adds tests of which every node that `step` selects passes one.
fn candidates(step: &Expr, tests: &mut Vec<NodeTest>) {
    match &unwrapped(step).op {
        Op::Step(axis, test) => {
            tests.push(NodeTest { kinds: test.kinds.and(axis.reaches(KindSet::ALL)), ..NodeTest::clone(test) })
        }
        Op::Path => candidates(unwrapped(step).view::<view::Path<_>>().step, tests),
        Op::Union => {
            for operand in &step.operands {
                candidates(operand, tests);
            }
        }
        _ => candidates(step.input(), tests),
    }
}

/// `a[P]` → `descendant::a[P]`, for a child step that follows `//`.
fn deepened(step: &Expr, posture: Posture) -> Option<Expr> {
    let same = Expr { posture, ..step.clone() };
    match &step.op {
        Op::Step(Axis::Child, test) => Some(Expr { op: Op::Step(Axis::Descendant, test.clone()), ..same }),
        Op::Filter => {
            let view::Filter { items, predicate } = step.view();
            Some(Expr { operands: vec![deepened(items, posture)?, predicate.clone()], ..same })
        }
        _ => None,
    }
}

/// `E//a` → `E/descendant::a`; `E//a/b` → `E/(let $e := . return Watch(b)[parent::a/ancestor::node() is $e])`.
pub(super) fn invert_scan(expr: &mut Expr, locals: &mut Locals) {
    if !is_scanning(unwrapped(expr)) {
        return;
    }
    let path = unwrapped(expr).clone();
    let Scan { origin, steps } = split(&path);
    let scan = match steps[..] {
        [slashes, step]
            if is_double_slash(slashes)
                && let Some(deepened) = deepened(step, path.posture) =>
        {
            deepened
        }
        _ => watch(&steps, &path, locals),
    };
    *expr = match origin {
        Some(origin) => implicit(Op::DocumentOrder, [implicit(Op::Path, [origin.clone(), scan], &path)], &path),
        None => scan,
    };
}

fn watch(steps: &[&Expr], path: &Expr, locals: &mut Locals) -> Expr {
    let origin = locals.fresh();
    let mut tests = Vec::new();
    candidates(path, &mut tests);
    let mut pattern = is_variable(origin, path.span);
    for step in steps {
        pattern = invert(Expr::clone(step), Some(pattern), locals);
    }
    let watch = implicit(Op::Watch(tests.into()), [pattern], path);
    let context = Expr { posture: Posture::Striding, ..Expr::leaf(Op::ContextItem, path.span) };
    implicit(Op::Let(origin, Binding::Eager), [context, watch], path)
}
