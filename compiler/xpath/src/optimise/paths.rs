//! Rewrites of paths, filters and unions (XPath 3.1 §3.2.1, §3.3, §3.4.2).

use super::early_exit::{fails_late, is_loop};
use super::optimiser::{Optimiser, when};
use crate::typing::lattice::overlap;
use crate::{Expr, Written};
use std::sync::Arc;
use xslc_format::tree::{Op, Traits, operand, view};
use xslc_functions::Builtin;
use xslc_model::{AtomicType, Axis, Comparison, ItemType, KindSet, NameTest, NodeTest};

/// Sorting of nodes that are in order already → those nodes.
pub(super) fn drop_sort(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let operand = expr.input();
    let is_sorted = expr.op == Op::DocumentOrder && operand.gives_nodes() && operand.traits.all(Traits::ORDERED);
    when(is_sorted || operand.is_single() || operand.atomic_type().is_some())?;
    when(!optimiser.emits_late(operand))?;
    expr.reduce_to_input();
    Some(())
}

/// Takes the outermost sorting off an expression whose order and duplicates do not matter.
pub(super) fn unsort(optimiser: &mut Optimiser, expr: &mut Expr) -> bool {
    let mut is_changed = false;
    match expr.op {
        Op::DocumentOrder | Op::Reverse | Op::Path if optimiser.may_emit(expr) => {}
        Op::DocumentOrder | Op::Reverse if expr.gives_nodes() => {
            expr.reduce_to_input();
            unsort(optimiser, expr);
            return true;
        }
        Op::Atomize => is_changed = unsort(optimiser, expr.input_mut()),
        Op::Path => {
            for reversed in expr.operands.iter_mut().filter(|side| side.op == Op::Reverse) {
                reversed.reduce_to(operand::Reverse::items);
                is_changed = true;
            }
        }
        _ => {}
    }
    if is_changed {
        optimiser.typer.infer(expr);
    }
    is_changed
}

/// `exists(sorted E)` → `exists(E)`, and the same for the operands of a general comparison.
pub(super) fn ignore_order(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let counts_reversed = expr.argument_of(Builtin::Count).is_some_and(|items| items.op == Op::Reverse);
    let is_existential = matches!(expr.op, Op::GeneralCompare(_) | Op::CompatibleCompare(_));
    when(counts_reversed || is_existential || expr.calls(Builtin::Exists) || expr.calls(Builtin::Empty))?;
    let mut is_changed = false;
    for operand in &mut expr.operands {
        is_changed |= unsort(optimiser, operand);
    }
    when(is_changed)
}

/// `exsl:node-set(N)` → `N` for nodes, since a temporary tree is a node already.
pub(super) fn drop_node_set(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let value = expr.argument_of(Builtin::ExslNodeSet)?;
    when(value.gives_nodes() && !optimiser.emits_late(value))?;
    expr.reduce_to_input();
    Some(())
}

/// `./E` → `E` and `E/.` → `E`.
pub(super) fn drop_context_step(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let view::Path { origin, step } = expr.view();
    if origin.op == Op::ContextItem && step.traits.and(Traits::FOCUS) == Traits::ITEM {
        expr.reduce_to(operand::Path::step);
    } else {
        when(step.op == Op::ContextItem)?;
        expr.reduce_to(operand::Path::origin);
    }
    Some(())
}

/// Whether a predicate's outcome is the same wherever the item stands.
fn is_unpositioned(predicate: &Expr) -> bool {
    let may_be_number = overlap(&predicate.ty.item, &ItemType::Atomic(AtomicType::Numeric));
    !may_be_number && !predicate.traits.any(Traits::POSITION | Traits::SIZE)
}

/// Whether it is a step on the child axis, with no predicate that counts positions.
fn is_child_step(expr: &Expr) -> bool {
    match expr.try_view() {
        Some(view::Filter { items, predicate }) => is_unpositioned(predicate) && is_child_step(items),
        None => matches!(expr.op, Op::Step(Axis::Child, _)),
    }
}

/// Whether it ends in the step that `//` stands for.
fn ends_in_descent(expr: &Expr) -> bool {
    let is_descent = |it: &Expr| matches!(&it.op, Op::Step(Axis::DescendantOrSelf, test) if **test == NodeTest::ANY);
    match expr.op {
        Op::DocumentOrder | Op::PerDocument => ends_in_descent(expr.input()),
        Op::Path => is_descent(expr.view::<view::Path<_>>().step),
        _ => is_descent(expr),
    }
}

fn make_descendant(optimiser: &Optimiser, expr: &mut Expr) {
    if let Op::Step(axis, _) = &mut expr.op {
        *axis = Axis::Descendant;
        expr.traits = Traits::ITEM | Traits::ORDERED | Traits::SUBTREE;
    } else {
        make_descendant(optimiser, expr.input_mut());
        optimiser.typer.infer(expr);
    }
}

/// `E//a[p]` → `E/descendant::a[p]`, unless `p` counts positions.
pub(super) fn descendant_scan(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let view::Path { origin, step } = expr.view_mut();
    when(is_child_step(step) && ends_in_descent(origin) && !optimiser.may_emit(origin))?;
    make_descendant(optimiser, step);
    while matches!(origin.op, Op::DocumentOrder | Op::PerDocument) {
        origin.reduce_to_input();
    }
    if origin.op == Op::Path {
        origin.reduce_to(operand::Path::origin);
    } else {
        expr.reduce_to(operand::Path::step);
    }
    Some(())
}

/// `E[position() = N]` → the Nth item, `E[last()]` → the last, `E[position() < N]` → a subsequence.
pub(super) fn positional_filter(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let view::Filter { items, predicate } = expr.view_mut();
    // What replaces the filter stops where it can, and holds what is not a loop.
    when(!optimiser.emits_late(items) && (is_loop(items) || !fails_late(items)))?;
    match compared_position(predicate) {
        None => when(is_fixed_position(predicate))?,
        Some((Comparison::Equal, position)) => {
            when(is_fixed_position(position))?;
            predicate.reduce_to(operand::GeneralCompare::right);
        }
        Some((comparison, bound)) => {
            let arguments = subsequence_arguments(comparison, bound)?;
            expr.op = Builtin::Subsequence.call();
            expr.operands.pop();
            for number in arguments {
                expr.operands.push(optimiser.typer.typed(Expr::leaf(Op::Double(number), expr.span)));
            }
            return Some(());
        }
    }
    if predicate.op == Op::Last {
        expr.op = Op::LastItem;
        expr.operands.pop();
    } else {
        expr.op = Op::ItemAt;
    }
    Some(())
}

/// For a predicate such as `position() < E`: the operator, and `E`.
fn compared_position(predicate: &Expr) -> Option<(Comparison, &Expr)> {
    let comparison = predicate.comparison()?;
    let view::Binary { left, right } = predicate.view();
    (left.op == Op::Position).then_some((comparison, right))
}

/// Whether it is the same number for each item.
fn is_fixed_position(position: &Expr) -> bool {
    position.op == Op::Last
        || (position.is_one(AtomicType::Numeric) && !position.traits.any(Traits::FOCUS | Traits::EFFECTS))
}

/// The start, and perhaps the length, of the positions that compare in this way with a literal.
fn subsequence_arguments(comparison: Comparison, bound: &Expr) -> Option<Vec<f64>> {
    let Op::Integer(integer) = bound.op else { return None };
    let bound = integer as f64;
    match comparison {
        Comparison::Less => Some(vec![1.0, bound - 1.0]),
        Comparison::LessOrEqual => Some(vec![1.0, bound]),
        Comparison::Greater => Some(vec![bound + 1.0]),
        Comparison::GreaterOrEqual => Some(vec![bound]),
        Comparison::NotEqual if integer == 1 => Some(vec![2.0]),
        _ => None,
    }
}

/// `E[1]` and `E[last()]` → `E`, where that has at most one item.
pub(super) fn drop_subscript(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let items = expr.input();
    let position = expr.operands.get(operand::ItemAt::position);
    when(items.is_single() && position.is_none_or(|position| position.op == Op::Integer(1)))?;
    when(!optimiser.emits_late(items) && !fails_late(items))?;
    expr.reduce_to_input();
    Some(())
}

/// The axis and tests of a step, or of what [`merge_steps`] made of several.
fn alternatives(expr: &Expr) -> Option<(Axis, Vec<Arc<NodeTest>>)> {
    if let Op::Step(axis, test) = &expr.op {
        return (!axis.is_reverse()).then(|| (*axis, vec![test.clone()]));
    }
    let view::Filter { items: step, predicate } = expr.try_view()?;
    let Op::Step(axis, _) = step.op else { return None };
    when(step.written == Written::Implicitly && predicate.op == Op::Or)?;
    let mut tests = Vec::new();
    for alternative in &predicate.operands {
        let Op::Matches(test) = &alternative.op else { return None };
        tests.push(test.clone());
    }
    Some((axis, tests))
}

/// `a | b` → `*[self::a or self::b]`, one scan with no merging; and `@* | node()` → `(@*, node())`.
pub(super) fn merge_steps(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let view::Union { left, right } = expr.view();
    let (axis, mut tests) = alternatives(left)?;
    let (other_axis, other_tests) = alternatives(right)?;
    if axis != other_axis {
        match (axis, other_axis) {
            (Axis::Attribute, Axis::Child) => {}
            (Axis::Child, Axis::Attribute) => expr.operands.reverse(),
            _ => return None,
        }
        expr.op = Op::Sequence;
        return Some(());
    }
    tests.extend(other_tests);
    let typer = &optimiser.typer;
    let span = expr.span;
    let kinds = tests.iter().fold(KindSet::NONE, |kinds, test| kinds.or(test.kinds));
    *expr = typer.typed(Expr::step(axis, NodeTest::of_kinds(kinds), span).written(Written::Implicitly));
    if tests.iter().any(|test| test.name != NameTest::Any || test.refinement.is_some()) {
        let tests: Vec<_> = tests.into_iter().map(|test| typer.typed(Expr::leaf(Op::Matches(test), span))).collect();
        expr.wrap(Op::Filter);
        expr.operands.push(typer.typed(Expr::new(Op::Or, tests, span)));
    }
    Some(())
}
