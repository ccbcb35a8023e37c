//! What is known of the order and extent of the nodes that an expression returns (XPath 3.1 §2.4.1).

use super::Typer;
use crate::Expr;
use xslc_format::tree::{Op, Traits, view};
use xslc_functions::Builtin;
use xslc_model::{Axis, KindSet, NodeTest};

fn known_order(expr: &Expr) -> Traits {
    expr.traits.and(Traits::RESULT)
}

impl Typer<'_> {
    pub(super) fn order_of(&self, expr: &Expr) -> Traits {
        let of_input = || known_order(expr.input());
        match &expr.op {
            Op::ContextItem => Traits::RESULT,
            Op::Local(slot) | Op::LastUse(slot) => {
                self.variables.get(*slot as usize).map_or(Traits::NONE, |it| it.traits)
            }
            Op::Step(axis, test) => order_of_step(*axis, test),
            Op::Watch(_) => Traits::ORDERED,
            Op::Filter | Op::IndexedFilter(_) | Op::ItemAt | Op::LastItem => of_input(),
            Op::RequireNodes(_) | Op::Treat(_) | Op::PerNode | Op::DeferErrors => of_input(),
            Op::Convert(_) if expr.gives_nodes() => of_input(),
            Op::Sequence => order_of_sequence(&expr.operands),
            Op::PerDocument => of_input().without(Traits::SUBTREE),
            Op::Reverse | Op::DocumentOrder | Op::StreamOrder | Op::Intersect | Op::Except => {
                of_input() | Traits::ORDERED
            }
            Op::Union if expr.operands.iter().all(selects_children) => Traits::RESULT,
            Op::Union => {
                let view::Union { left, right } = expr.view();
                left.traits.and(right.traits).and(Traits::SUBTREE) | Traits::ORDERED
            }
            Op::Let(..) => known_order(expr.view::<view::Let<_>>().body),
            Op::Path | Op::Map => order_of_path(expr),
            _ => match expr.builtin() {
                Some(Builtin::Key | Builtin::Id | Builtin::Idref | Builtin::ElementWithId | Builtin::Document) => {
                    Traits::ORDERED
                }
                Some(Builtin::Innermost | Builtin::Outermost) => Traits::ORDERED | Traits::PEERS,
                Some(Builtin::Subsequence | Builtin::Tail | Builtin::Remove | Builtin::OneOrMore) => of_input(),
                _ => Traits::NONE,
            },
        }
    }
}

fn order_of_step(axis: Axis, test: &NodeTest) -> Traits {
    match axis {
        Axis::Child | Axis::Attribute | Axis::Namespace | Axis::Itself => Traits::RESULT,
        Axis::Descendant | Axis::DescendantOrSelf if test.kinds.and(KindSet::PARENTS).is_empty() => Traits::RESULT,
        Axis::Descendant | Axis::DescendantOrSelf => Traits::ORDERED | Traits::SUBTREE,
        Axis::FollowingSibling => Traits::ORDERED | Traits::PEERS,
        Axis::PrecedingSibling => Traits::PEERS,
        Axis::Following => Traits::ORDERED,
        _ => Traits::NONE,
    }
}

fn is_step_on(expr: &Expr, axis: Axis) -> bool {
    matches!(filter_base(expr).op, Op::Step(own, _) if own == axis)
}

fn order_of_sequence(parts: &[Expr]) -> Traits {
    match parts {
        [only] => known_order(only),
        [first, second] if is_step_on(first, Axis::Attribute) && is_step_on(second, Axis::Child) => Traits::RESULT,
        _ => Traits::NONE,
    }
}

fn order_of_path(path: &Expr) -> Traits {
    let view::Loop { items: origin, body: step } = path.view();
    let subtree = origin.traits.and(step.traits).and(Traits::SUBTREE);
    let steps_stay_apart = origin.traits.all(Traits::ORDERED | Traits::PEERS) && step.traits.all(Traits::SUBTREE);
    if origin.is_single() || steps_stay_apart {
        known_order(step).without(Traits::SUBTREE) | subtree
    } else if origin.traits.all(Traits::ORDERED) && is_step_on(step, Axis::Attribute) {
        Traits::ORDERED | Traits::PEERS | subtree
    } else {
        subtree
    }
}

/// What is left when all predicates are taken off.
pub fn filter_base(expr: &Expr) -> &Expr {
    if matches!(expr.op, Op::Filter | Op::ItemAt | Op::LastItem) { filter_base(expr.input()) } else { expr }
}

fn selects_children(expr: &Expr) -> bool {
    let base = filter_base(expr);
    matches!(base.op, Op::Step(Axis::Child | Axis::Attribute, _))
        || (base.op == Op::Union && base.traits.all(Traits::RESULT))
}
