//! Recognising the steps and paths that a tree can follow by itself.

use crate::core::Expr;
use xslc_format::tree::{Op, view};
use xslc_model::tree::{Leg, Route};
use xslc_model::{Axis, KindSet, NameTest, NodeKind, NodeTest, QName};

/// A step that reads no stream.
pub(crate) struct PlainStep {
    pub axis: Axis,
    pub test: NodeTest,
}

impl PlainStep {
    pub fn of(expr: Expr) -> Option<PlainStep> {
        match expr.op() {
            Op::Step(axis, test) if !expr.consumes() => Some(PlainStep { axis: *axis, test: NodeTest::clone(test) }),
            _ => None,
        }
    }
}

/// The name in `@name`.
pub(crate) fn attribute_name<'p>(expr: Expr<'p>) -> Option<&'p QName> {
    let Op::Step(Axis::Attribute, test) = expr.op() else { return None };
    let NodeTest { name: NameTest::Name(name), kinds, refinement: None } = &**test else { return None };
    (*kinds == KindSet::of(NodeKind::Attribute)).then_some(name)
}

fn node_test(expr: Expr) -> Option<NodeTest> {
    let Op::Matches(test) = expr.op() else { return None };
    Some(NodeTest::clone(test))
}

/// The tests in `[self::a or self::b]`.
fn alternatives_in(predicate: Expr) -> Option<Vec<NodeTest>> {
    match predicate.try_view() {
        Some(view::Or { tests }) if tests.len() > 0 => tests.map(node_test).collect(),
        _ => Some(vec![node_test(predicate)?]),
    }
}

fn leg_with(step: Expr, alternatives: Vec<NodeTest>) -> Option<Leg> {
    let PlainStep { axis, test } = PlainStep::of(step)?;
    (axis != Axis::Namespace).then_some(Leg { axis, test, alternatives })
}

fn leg(expr: Expr) -> Option<Leg> {
    match expr.try_view() {
        Some(view::Filter { items, predicate }) => leg_with(items, alternatives_in(predicate)?),
        None => leg_with(expr, Vec::new()),
    }
}

/// The plain steps at the end of an expression.
pub(crate) struct TrailingSteps<'p> {
    /// What they start from, unless that is the context node.
    pub origins: Option<Expr<'p>>,
    pub route: Route,
}

impl<'p> TrailingSteps<'p> {
    pub fn of(expr: Expr<'p>) -> Option<TrailingSteps<'p>> {
        if expr.consumes() {
            return None;
        }
        let mut origins = Some(expr);
        let mut legs = Vec::new();
        while let Some(rest) = origins
            && legs.len() < Route::MOST_LEGS
        {
            let path: Option<view::Path<_>> = rest.try_view();
            let Some(last) = leg(path.as_ref().map_or(rest, |path| path.step)) else { break };
            legs.push(last);
            origins = path.map(|path| path.origin);
        }
        legs.reverse();
        (!legs.is_empty()).then(|| TrailingSteps { origins, route: Route::new(legs) })
    }
}

/// The route down from the context node that is all of the expression.
pub(crate) fn downward_route(expr: Expr) -> Option<Route> {
    let TrailingSteps { origins, route } = TrailingSteps::of(expr)?;
    (origins.is_none() && route.descends()).then_some(route)
}
