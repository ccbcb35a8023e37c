//! Rewrites of paths, filters and unions.

use super::early_exit::{fails_late, is_loop};
use super::{Optimiser, when};
use crate::Expr;
use crate::typing::lattice::overlap;
use std::sync::Arc;
use xslc_format::tree::{Op, Traits};
use xslc_model::{AtomicType, Axis, Comparison, ItemType, NameTest, NodeTest};

/// Sorting of nodes that are in order already → those nodes.
pub(super) fn drop_sort(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let operand = &expr.operands[0];
    let is_sorted = expr.op == Op::DocumentOrder && operand.gives_nodes() && operand.traits.all(Traits::ORDERED);
    when(is_sorted || operand.is_single() || operand.atomic_type().is_some())?;
    when(!optimiser.speaks_late(operand))?;
    expr.reduce_to(0);
    Some(())
}

/// Takes the outermost sorting off an expression whose order and duplicates do not matter.
pub(super) fn unsort(optimiser: &mut Optimiser, expr: &mut Expr) -> bool {
    let changed = match expr.op {
        Op::DocumentOrder | Op::Reverse | Op::Path if optimiser.may_speak(expr) => false,
        Op::DocumentOrder | Op::Reverse if expr.gives_nodes() => {
            expr.reduce_to(0);
            unsort(optimiser, expr);
            return true;
        }
        Op::Atomize => unsort(optimiser, &mut expr.operands[0]),
        Op::Path => expr.operands.iter_mut().filter(|it| it.op == Op::Reverse).map(|it| it.reduce_to(0)).count() > 0,
        _ => false,
    };
    if changed {
        optimiser.typer.infer(expr);
    }
    changed
}

/// `exists(sorted E)` → `exists(E)`, and the same for the operands of a general comparison.
pub(super) fn ignore_order(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let counts_reversed = expr.is_call("fn:count") && expr.operands[0].op == Op::Reverse;
    let is_existential = matches!(expr.op, Op::GeneralCompare(_) | Op::CompatibleCompare(_));
    when(counts_reversed || is_existential || expr.is_call("fn:exists") || expr.is_call("fn:empty"))?;
    when(expr.operands.iter_mut().fold(false, |changed, operand| unsort(optimiser, operand) | changed))
}

/// `exsl:node-set(N)` → `N` for nodes, since a temporary tree is a node already.
pub(super) fn drop_node_set(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    when(expr.is_call("exsl:node-set") && expr.operands[0].gives_nodes() && !optimiser.speaks_late(&expr.operands[0]))?;
    expr.reduce_to(0);
    Some(())
}

/// `./E` → `E` and `E/.` → `E`.
pub(super) fn drop_context_step(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let (origin, step) = (&expr.operands[0], &expr.operands[1]);
    let from_context = origin.op == Op::ContextItem
        && !step.traits.any(Traits::POSITION | Traits::SIZE)
        && step.traits.any(Traits::ITEM);
    when(from_context || step.op == Op::ContextItem)?;
    expr.reduce_to(usize::from(from_context));
    Some(())
}

/// Whether a predicate's outcome is the same wherever the item stands.
pub(super) fn is_unpositioned(predicate: &Expr) -> bool {
    let may_be_number = overlap(&predicate.ty.item, &ItemType::Atomic(AtomicType::Numeric));
    !may_be_number && !predicate.traits.any(Traits::POSITION | Traits::SIZE)
}

fn child_step(expr: &Expr) -> bool {
    match expr.op {
        Op::Filter => is_unpositioned(&expr.operands[1]) && child_step(&expr.operands[0]),
        _ => matches!(expr.op, Op::Step(Axis::Child, _)),
    }
}

fn make_descendant(optimiser: &Optimiser, expr: &mut Expr) {
    if let Op::Step(axis, _) = &mut expr.op {
        *axis = Axis::Descendant;
        expr.traits = Traits::ITEM | Traits::ORDERED | Traits::SUBTREE;
    } else {
        make_descendant(optimiser, &mut expr.operands[0]);
        optimiser.typer.infer(expr);
    }
}

/// `E//a[p]` → `E/descendant::a[p]`, unless `p` counts positions.
pub(super) fn descendant_scan(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let is_descent = |it: &Expr| matches!(&it.op, Op::Step(Axis::DescendantOrSelf, test) if **test == NodeTest::ANY);
    let [origin, step] = &mut expr.operands[..] else { return None };
    let mut inner = &*origin;
    while matches!(inner.op, Op::DocumentOrder | Op::PerDocument) {
        inner = &inner.operands[0];
    }
    when(child_step(step) && (is_descent(inner) || (inner.op == Op::Path && is_descent(&inner.operands[1]))))?;
    when(!optimiser.may_speak(origin))?;
    make_descendant(optimiser, step);
    while matches!(origin.op, Op::DocumentOrder | Op::PerDocument) {
        origin.reduce_to(0);
    }
    if origin.op == Op::Path {
        origin.reduce_to(0)
    } else {
        expr.reduce_to(1)
    }
    Some(())
}

/// `E[position() = N]` → the Nth item, `E[last()]` → the last, `E[position() < N]` → a subsequence.
pub(super) fn positional_filter(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let is_fixed = |it: &Expr| it.is_one(AtomicType::Numeric) && !it.traits.any(Traits::FOCUS | Traits::EFFECTS);
    let items = &expr.operands[0];
    // What replaces the filter stops where it can, and holds what is not a loop.
    when(!optimiser.speaks_late(items) && (is_loop(items) || !fails_late(items)))?;
    let predicate = &mut expr.operands[1];
    let comparison = match predicate.op {
        Op::ValueCompare(op) | Op::GeneralCompare(op) | Op::CompatibleCompare(op)
            if predicate.operands[0].op == Op::Position =>
        {
            Some(op)
        }
        _ => None,
    };
    let bound = if comparison.is_some() { &predicate.operands[1] } else { &*predicate };
    let (from, length) = match (comparison, &bound.op) {
        (None | Some(Comparison::Equal), op) => {
            when(*op == Op::Last || is_fixed(bound))?;
            if comparison.is_some() {
                predicate.reduce_to(1);
            }
            expr.op = if expr.operands.pop_if(|it| it.op == Op::Last).is_some() { Op::LastItem } else { Op::ItemAt };
            return Some(());
        }
        (Some(Comparison::Less), Op::Integer(n)) => (1.0, Some(*n as f64 - 1.0)),
        (Some(Comparison::LessOrEqual), Op::Integer(n)) => (1.0, Some(*n as f64)),
        (Some(Comparison::Greater), Op::Integer(n)) | (Some(Comparison::NotEqual), Op::Integer(n @ 1)) => {
            (*n as f64 + 1.0, None)
        }
        (Some(Comparison::GreaterOrEqual), Op::Integer(n)) => (*n as f64, None),
        _ => return None,
    };
    let (span, bounds) = (expr.span, [from].into_iter().chain(length));
    expr.op = Op::Call("fn:subsequence".into());
    expr.operands.splice(1.., bounds.map(|number| optimiser.typer.typed(Expr::leaf(Op::Double(number), span))));
    Some(())
}

/// `E[1]` and `E[last()]` → `E`, where that has at most one item.
pub(super) fn drop_subscript(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    when(expr.operands[0].is_single() && expr.operands.get(1).is_none_or(|position| position.op == Op::Integer(1)))?;
    when(!optimiser.speaks_late(&expr.operands[0]) && !fails_late(&expr.operands[0]))?;
    expr.reduce_to(0);
    Some(())
}

/// The axis and tests of a step, or of what [`merge_steps`] made of several.
fn alternatives(expr: &Expr) -> Option<(Axis, Vec<Arc<NodeTest>>)> {
    match (&expr.op, &expr.operands[..]) {
        (Op::Step(axis, test), _) if !axis.is_reverse() => Some((*axis, vec![test.clone()])),
        (Op::Filter, [step @ Expr { op: Op::Step(axis, _), .. }, Expr { op: Op::Or, operands, .. }]) => {
            let test = |it: &Expr| if let Op::Matches(test) = &it.op { Some(test.clone()) } else { None };
            when(step.written == crate::Written::Implicitly)?;
            Some((*axis, operands.iter().map(test).collect::<Option<_>>()?))
        }
        _ => None,
    }
}

/// `a | b` → `*[self::a or self::b]`, one scan with no merging; and `@* | node()` → `(@*, node())`.
pub(super) fn merge_steps(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let ((axis, mut tests), (other_axis, other_tests)) =
        (alternatives(&expr.operands[0])?, alternatives(&expr.operands[1])?);
    if axis != other_axis {
        when(matches!((axis, other_axis), (Axis::Attribute, Axis::Child) | (Axis::Child, Axis::Attribute)))?;
        expr.operands.rotate_left(usize::from(axis == Axis::Child));
        expr.op = Op::Sequence;
        return Some(());
    }
    tests.extend(other_tests);
    let span = expr.span;
    let kinds = tests.iter().fold(xslc_model::KindSet::NONE, |kinds, test| kinds.or(test.kinds));
    *expr =
        optimiser.typer.typed(Expr::step(axis, NodeTest::of_kinds(kinds), span).written(crate::Written::Implicitly));
    if tests.iter().any(|test| test.name != NameTest::Any || test.refinement.is_some()) {
        let tests: Vec<_> =
            tests.into_iter().map(|test| optimiser.typer.typed(Expr::leaf(Op::Matches(test), span))).collect();
        expr.wrap(Op::Filter);
        expr.operands.push(optimiser.typer.typed(Expr::new(Op::Or, tests, span)));
    }
    Some(())
}
