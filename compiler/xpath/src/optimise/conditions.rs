//! Rewrites of conditionals, connectives and comparisons.

use super::{Optimiser, paths, when};
use crate::Expr;
use std::sync::Arc;
use xslc_format::tree::{Op, Traits};
use xslc_model::{AtomicType, Comparison, ItemType, KindSet, NameTest, NodeKind, NodeTest, Str};

/// The shortest chain of tests that a hash lookup beats.
const SWITCH_LENGTH: usize = 4;

fn truth(expr: &Expr) -> Option<bool> {
    if expr.is_empty_sequence() { Some(false) } else { expr.as_literal()?.effective_boolean() }
}

/// Where only the effective boolean value counts: `boolean(E)` → `E`, `A | B` → `A or B`, and sorting goes.
pub(super) fn simplify_tests(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let count = expr.operands.len();
    let tests = match &expr.op {
        Op::If => (0..count - 1).step_by(2),
        Op::And | Op::Or => (0..count).step_by(1),
        Op::Some(_) | Op::Every(_) => (1..2).step_by(1),
        Op::Filter if expr.operands[1].gives_nodes() => (1..2).step_by(1),
        Op::Call(name) if name == "fn:not" || name == "fn:boolean" => (0..1).step_by(1),
        _ => return None,
    };
    when(tests.fold(false, |changed, index| simplify_test(optimiser, &mut expr.operands[index]) | changed))
}

fn simplify_test(optimiser: &mut Optimiser, test: &mut Expr) -> bool {
    if test.is_call("fn:boolean") || (test.is_call("fn:exists") && test.operands[0].gives_nodes()) {
        test.reduce_to(0);
    } else if test.op == Op::Union && !optimiser.may_speak(test) {
        test.op = Op::Or;
        test.operands.iter_mut().for_each(|operand| _ = simplify_test(optimiser, operand));
        optimiser.typer.infer(test);
    } else {
        return paths::unsort(optimiser, test);
    }
    true
}

/// `boolean(B)` → `B` for a boolean `B`.
pub(super) fn drop_boolean(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    when(expr.is_call("fn:boolean") && expr.operands[0].is_one(AtomicType::Boolean))?;
    expr.reduce_to(0);
    Some(())
}

/// `if (true()) then A else B` → `A`.
pub(super) fn prune_branches(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let branches = &mut expr.operands;
    let Some(last) = (branches.len() > 1).then(|| branches.len() - 1) else {
        expr.reduce_to(0);
        return Some(());
    };
    let (index, holds) = (0..last).step_by(2).find_map(|index| Some((index, truth(&branches[index])?)))?;
    branches.remove(index);
    if holds {
        branches.truncate(index + 1)
    } else {
        drop(branches.remove(index))
    }
    Some(())
}

/// `if (A) then B else if (C) then D else E` → one conditional with three branches.
pub(super) fn join_chain(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let inner = expr.operands.pop_if(|last| last.op == Op::If)?;
    expr.operands.extend(inner.operands);
    Some(())
}

/// Adds the strings that a test compares `subject` with, if that is all that it does.
fn cases_of<'e>(test: &'e Expr, subject: &mut Option<&'e Expr>, cases: &mut Vec<Str>) -> Option<()> {
    use Comparison::Equal;
    match test.op {
        Op::Or => test.operands.iter().try_for_each(|alternative| cases_of(alternative, subject, cases)),
        Op::ValueCompare(Equal) | Op::GeneralCompare(Equal) | Op::CompatibleCompare(Equal) => {
            when(test.scope.as_ref().is_none_or(|scope| scope.default_collation.is_none()))?;
            when(subject.get_or_insert(&test.operands[0]).same_as(&test.operands[0]))?;
            cases.push(test.operands[1].as_string()?.clone());
            Some(())
        }
        _ => None,
    }
}

/// `if ($s = 'a') then A else if ($s = 'b') then B …` → a switch on `$s`.
pub(super) fn chain_to_switch(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    when(expr.operands.len() > 2 * SWITCH_LENGTH)?;
    let (mut subject, mut cases, mut length) = (None, Vec::new(), 0);
    for pair in expr.operands.chunks_exact(2) {
        let mut strings = Vec::new();
        if cases_of(&pair[0], &mut subject, &mut strings).is_none() {
            break;
        }
        cases.extend(strings.into_iter().map(|string| (string, length)));
        length += 1;
    }
    let subject = subject?.clone();
    let is_text = subject.gives_nodes()
        || subject.atomic_type().is_some_and(|it| matches!(it.primitive(), AtomicType::String | AtomicType::Untyped));
    when(length as usize >= SWITCH_LENGTH && is_text && subject.is_single() && !subject.traits.any(Traits::EFFECTS))?;
    let rest = expr.operands.split_off(2 * length as usize);
    let branches = std::mem::take(&mut expr.operands).into_iter().skip(1).step_by(2);
    let otherwise = optimiser.build(Expr::new(Op::If, rest, expr.span));
    *expr = Expr::new(
        Op::Switch(Arc::new(cases)),
        [subject].into_iter().chain(branches).chain([otherwise]).collect::<Vec<_>>(),
        expr.span,
    );
    Some(())
}

/// `A and true()` → `boolean(A)`, `A and false()` → `false()`, `(A and B) and C` → `A and B and C`; likewise `or`.
pub(super) fn prune_connective(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let decisive = expr.op == Op::Or;
    if let Some(nested) = expr.operands.iter().position(|test| test.op == expr.op) {
        let inner = expr.operands.remove(nested).operands;
        expr.operands.splice(nested..nested, inner);
    } else if let Some(index) = expr.operands.iter().position(|test| truth(test) == Some(!decisive)) {
        expr.operands.remove(index);
    } else if expr.operands.is_empty() || truth(&expr.operands[0]).is_some() {
        *expr = Expr::leaf(Op::Boolean(decisive != expr.operands.is_empty()), expr.span);
    } else {
        when(expr.operands.len() == 1)?;
        expr.op = Op::Call("fn:boolean".into());
    }
    Some(())
}

/// `count(E) > 0` → `exists(E)`, which stops at the first item.
pub(super) fn count_to_exists(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    use Comparison::*;
    let (Op::ValueCompare(op) | Op::GeneralCompare(op) | Op::CompatibleCompare(op)) = expr.op else { return None };
    when(expr.operands[0].is_call("fn:count") && !optimiser.speaks_late(&expr.operands[0].operands[0]))?;
    let function = match (op, &expr.operands[1].op) {
        (Greater | NotEqual, Op::Integer(0)) | (GreaterOrEqual, Op::Integer(1)) => "fn:exists",
        (Equal | LessOrEqual, Op::Integer(0)) | (Less, Op::Integer(1)) => "fn:empty",
        _ => return None,
    };
    expr.reduce_to(0);
    expr.op = Op::Call(function.into());
    Some(())
}

/// `1 < E` → `E > 1`, so that other rewrites and the runtime need look on one side only.
pub(super) fn literal_to_the_right(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    when(expr.operands[0].is_literal() && !expr.operands[1].is_literal())?;
    let (Op::ValueCompare(op) | Op::GeneralCompare(op) | Op::CompatibleCompare(op)) = &mut expr.op else { return None };
    *op = op.mirrored();
    expr.operands.swap(0, 1);
    Some(())
}

/// `local-name() = 'a'` → `self::*:a`, for an element.
pub(super) fn name_to_test(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    use Comparison::Equal;
    when(matches!(expr.op, Op::ValueCompare(Equal) | Op::GeneralCompare(Equal) | Op::CompatibleCompare(Equal)))?;
    when(expr.scope.as_ref().is_none_or(|scope| scope.default_collation.is_none()))?;
    when(expr.operands[0].is_call("fn:local-name") && expr.operands[0].operands[0].op == Op::ContextItem)?;
    when(matches!(optimiser.typer.focus(), ItemType::Node(test) if test.kinds == KindSet::of(NodeKind::Element)))?;
    let test = NodeTest::named(NodeKind::Element, NameTest::Local(expr.operands[1].as_string()?.clone()));
    *expr = Expr::leaf(Op::Matches(Arc::new(test)), expr.span);
    Some(())
}
