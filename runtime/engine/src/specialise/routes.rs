//! Paths that end in plain steps, which the tree follows in one go.

use super::{Boolean, Closure, Each, Expr, Native, paths};
use crate::context::{Context, Located};
use xslc_format::tree::{Op, Place};
use xslc_model::tree::{Leg, Route};
use xslc_model::{Axis, Flow, Node, NodeTest, Result};

fn leg(expr: Expr) -> Option<Leg> {
    let test = |it: Expr| if let Op::Matches(test) = it.op() { Some(NodeTest::clone(test)) } else { None };
    let (step, alternatives) = match expr.op() {
        Op::Filter if *expr.operand(1).op() == Op::Or && expr.operand(1).count() > 0 => {
            (expr.operand(0), expr.operand(1).operands().map(test).collect::<Option<_>>()?)
        }
        Op::Filter => (expr.operand(0), vec![test(expr.operand(1))?]),
        _ => (expr, Vec::new()),
    };
    let (axis, test) = paths::plain_step(step).filter(|(axis, _)| *axis != Axis::Namespace)?;
    Some(Leg { axis, test: NodeTest::clone(test), alternatives })
}

/// The steps at the end of an expression, and what they start from unless that is the context node.
fn split(expr: Expr) -> Option<(Option<Expr>, Route)> {
    let (mut origin, mut legs) = (Some(expr).filter(|_| !expr.consumes()), Vec::new());
    while let Some(rest) = origin.filter(|_| legs.len() < Route::MOST_LEGS) {
        let is_path = *rest.op() == Op::Path;
        let Some(last) = leg(if is_path { rest.operand(1) } else { rest }) else { break };
        legs.push(last);
        origin = is_path.then(|| rest.operand(0));
    }
    legs.reverse();
    (!legs.is_empty()).then(|| (origin, Route::new(legs)))
}

/// The route down from the context node that is all of the expression.
pub(super) fn downward(expr: Expr) -> Option<Route> {
    let (origin, route) = split(expr)?;
    (origin.is_none() && route.descends()).then_some(route)
}

#[inline]
fn from_each(
    origins: &Closure<Each>,
    cx: &Context,
    place: Place,
    mut visit: impl FnMut(&Node) -> Result<Flow>,
) -> Result<Flow> {
    origins.each(cx, |item| {
        cx.run.check_limits()?;
        visit(cx.with_focus(item, 1, 1).node().at(cx, place)?)
    })
}

pub(super) fn each(expr: Expr) -> Option<Native> {
    let ((origins, route), place) = (split(expr)?, expr.place());
    Some(match origins.map(Expr::compile::<Each>) {
        None => Native::each(move |cx, sink| route.walk(cx.node().at(cx, place)?, sink)),
        Some(origins) => Native::each(move |cx, sink| from_each(&origins, cx, place, |node| route.walk(node, sink))),
    })
}

pub(super) fn exists(expr: Expr) -> Option<Closure<Boolean>> {
    let ((origins, route), place) = (split(expr)?, expr.place());
    Some(match origins.map(Expr::compile::<Each>) {
        None => Closure::new(move |cx, _| Ok(route.leads_anywhere(cx.node().at(cx, place)?))),
        Some(origins) => Closure::new(move |cx, _| {
            from_each(&origins, cx, place, |node| Ok(Flow::stop_if(route.leads_anywhere(node)))).map(Flow::is_stop)
        }),
    })
}
