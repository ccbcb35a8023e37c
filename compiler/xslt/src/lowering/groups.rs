//! Holds a streamed sequence in memory where it cannot be handed over item by item (XSLT 3.0 §19.8.4.19, §19.8.5.2).

use super::absorption::absorb;
use super::forks::is_lockstep;
use super::marks::{consumes, implicit, is_streamed};
use crate::streamability::outer_group_reader;
use xslc_format::tree::{Binding, Extent, Grouping, Op, Posture, Sweep, view};
use xslc_xpath::Expr;

/// Whether one of several branches that read the stream side by side has a reader in it.
fn is_read_in_lockstep(body: &Expr, has_reader: &dyn Fn(&Expr) -> bool) -> bool {
    body.find(&|part| is_lockstep(part) && has_reader(part)).is_some()
}

/// Groups that are complete only at the end, sorted, or read by branches, are made of copies.
pub(super) fn hold_population(expr: &mut Expr) {
    let is_by_key = matches!(expr.op, Op::ForEachGroup(Grouping::By | Grouping::CompositeBy));
    let view::ForEachGroup { items: population, body, sort_keys, .. } = expr.view_mut();
    let is_unordered = is_by_key || sort_keys.len() > 0;
    let is_shared = is_read_in_lockstep(body, &|branches| outer_group_reader(branches).is_some());
    if is_streamed(population) && population.posture != Posture::Climbing && (is_unordered || is_shared) {
        absorb(population, Extent::Subtree);
        expr.sweep = Sweep::Consuming;
    }
}

/// The same for the argument of an absorbing function.
pub(super) fn hold_argument(body: &mut Expr) {
    let is_argument = |expr: &Expr| expr.op == Op::Local(0) && consumes(expr);
    let Some(mut argument) = body.find(&is_argument).cloned() else { return };
    if is_read_in_lockstep(body, &|branches| branches.find(&is_argument).is_some()) {
        absorb(&mut argument, Extent::Subtree);
        body.for_each_mut(&mut |part| {
            if is_argument(part) {
                part.sweep = Sweep::Motionless;
            }
        });
        let rest = body.take();
        *body = implicit(Op::Let(0, Binding::Eager), [argument, rest.clone()], &rest);
    }
}
