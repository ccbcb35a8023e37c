//! Rewrites of conditionals, connectives and comparisons (XPath 3.1 §3.7, §3.8, §3.12).

use super::optimiser::{Optimiser, when};
use super::paths;
use crate::Expr;
use std::sync::Arc;
use xslc_format::tree::{Op, Traits, operand, view};
use xslc_functions::Builtin;
use xslc_model::{AtomicType, Comparison, ItemType, KindSet, NameTest, NodeKind, NodeTest, Str};

/// The shortest chain of tests that a hash lookup beats.
const SWITCH_LENGTH: usize = 4;

fn truth(expr: &Expr) -> Option<bool> {
    if expr.is_empty_sequence() { Some(false) } else { expr.as_literal()?.effective_boolean() }
}

/// Where only the effective boolean value counts: `boolean(E)` → `E`, `A | B` → `A or B`, and sorting goes.
pub(super) fn simplify_tests(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let mut is_changed = false;
    for index in 0..expr.operands.len() {
        if is_test(expr, index) {
            is_changed |= simplify_test(optimiser, &mut expr.operands[index]);
        }
    }
    when(is_changed)
}

/// Whether a node takes only the effective boolean value of this operand.
fn is_test(expr: &Expr, index: usize) -> bool {
    match expr.op {
        Op::If => !expr.role(index).choice,
        Op::And | Op::Or => true,
        Op::Some(_) | Op::Every(_) => index == operand::Some::test,
        Op::Filter => index == operand::Filter::predicate && expr.operands[index].gives_nodes(),
        _ => matches!(expr.builtin(), Some(Builtin::Not | Builtin::Boolean)),
    }
}

fn simplify_test(optimiser: &mut Optimiser, test: &mut Expr) -> bool {
    if test.calls(Builtin::Boolean) || test.argument_of(Builtin::Exists).is_some_and(Expr::gives_nodes) {
        test.reduce_to_input();
    } else if test.op == Op::Union && !optimiser.may_emit(test) {
        test.op = Op::Or;
        for alternative in &mut test.operands {
            simplify_test(optimiser, alternative);
        }
        optimiser.typer.infer(test);
    } else {
        return paths::unsort(optimiser, test);
    }
    true
}

/// `boolean(B)` → `B` for a boolean `B`.
pub(super) fn drop_boolean(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    when(expr.argument_of(Builtin::Boolean)?.is_one(AtomicType::Boolean))?;
    expr.reduce_to_input();
    Some(())
}

/// `if (true()) then A else B` → `A`.
pub(super) fn prune_branches(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    if let [otherwise] = &mut expr.operands[..] {
        *expr = otherwise.take();
        return Some(());
    }
    let view::If { tests_and_branches, .. } = expr.view();
    let (number, holds) = view::branches(tests_and_branches)
        .enumerate()
        .find_map(|(number, branch)| Some((number, truth(branch.test)?)))?;
    let test = 2 * number;
    expr.operands.remove(test);
    // Its branch now stands where the test did.
    if holds {
        expr.operands.truncate(test + 1);
    } else {
        expr.operands.remove(test);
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
    if test.op == Op::Or {
        for alternative in &test.operands {
            cases_of(alternative, subject, cases)?;
        }
        return Some(());
    }
    when(test.comparison()? == Comparison::Equal && test.compares_codepoints())?;
    let view::Binary { left, right } = test.view();
    let subject = subject.get_or_insert(left);
    when(subject.same_as(left))?;
    cases.push(right.as_string()?.clone());
    Some(())
}

/// `if ($s = 'a') then A else if ($s = 'b') then B …` → a switch on `$s`.
pub(super) fn chain_to_switch(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    when(expr.operands.len() > 2 * SWITCH_LENGTH)?;
    let mut subject = None;
    let mut cases = Vec::new();
    let mut length = 0;
    for view::Branch { test, .. } in view::branches(expr.operands.iter()) {
        let mut strings = Vec::new();
        if cases_of(test, &mut subject, &mut strings).is_none() {
            break;
        }
        cases.extend(strings.into_iter().map(|string| (string, length as u32)));
        length += 1;
    }
    let subject = subject?;
    let is_text = subject.gives_nodes()
        || subject.atomic_type().is_some_and(|it| matches!(it.primitive(), AtomicType::String | AtomicType::Untyped));
    when(length >= SWITCH_LENGTH && is_text && subject.is_single() && !subject.traits.any(Traits::EFFECTS))?;

    let mut operands = vec![subject.clone()];
    let later_branches = expr.operands.split_off(2 * length);
    operands.extend(view::branches(expr.operands.drain(..)).map(|branch| branch.then));
    operands.push(optimiser.build(Expr::new(Op::If, later_branches, expr.span)));
    *expr = Expr::new(Op::Switch(Arc::new(cases)), operands, expr.span);
    Some(())
}

/// `A and true()` → `boolean(A)`, `A and false()` → `false()`, `(A and B) and C` → `A and B and C`; likewise `or`.
pub(super) fn prune_connective(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    // The value of one test that settles the whole.
    let decisive = expr.op == Op::Or;
    if let Some(nested) = expr.operands.iter().position(|test| test.op == expr.op) {
        let inner = expr.operands.remove(nested).operands;
        expr.operands.splice(nested..nested, inner);
    } else if let Some(index) = expr.operands.iter().position(|test| truth(test) == Some(!decisive)) {
        expr.operands.remove(index);
    } else if expr.operands.is_empty() {
        *expr = Expr::leaf(Op::Boolean(!decisive), expr.span);
    } else if expr.operands.first().and_then(truth).is_some() {
        *expr = Expr::leaf(Op::Boolean(decisive), expr.span);
    } else {
        when(expr.operands.len() == 1)?;
        expr.op = Builtin::Boolean.call();
    }
    Some(())
}

/// `count(E) > 0` → `exists(E)`, which stops at the first item.
pub(super) fn count_to_exists(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    use Comparison::*;
    let view::Binary { left, right } = expr.view();
    when(!optimiser.emits_late(left.argument_of(Builtin::Count)?))?;
    let function = match (expr.comparison()?, &right.op) {
        (Greater | NotEqual, Op::Integer(0)) | (GreaterOrEqual, Op::Integer(1)) => Builtin::Exists,
        (Equal | LessOrEqual, Op::Integer(0)) | (Less, Op::Integer(1)) => Builtin::Empty,
        _ => return None,
    };
    expr.reduce_to(operand::GeneralCompare::left);
    expr.op = function.call();
    Some(())
}

/// `1 < E` → `E > 1`, so that other rewrites and the runtime need look on one side only.
pub(super) fn literal_to_the_right(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let view::Binary { left, right } = expr.view();
    when(left.is_literal() && !right.is_literal())?;
    let (Op::ValueCompare(op) | Op::GeneralCompare(op) | Op::CompatibleCompare(op)) = &mut expr.op else { return None };
    *op = op.mirrored();
    expr.operands.reverse();
    Some(())
}

/// `local-name() = 'a'` → `self::*:a`, for an element.
pub(super) fn name_to_test(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    when(expr.comparison()? == Comparison::Equal && expr.compares_codepoints())?;
    let view::Binary { left, right } = expr.view();
    when(left.argument_of(Builtin::LocalName)?.op == Op::ContextItem)?;
    when(matches!(optimiser.typer.focus(), ItemType::Node(test) if test.kinds == KindSet::of(NodeKind::Element)))?;
    let test = NodeTest::named(NodeKind::Element, NameTest::Local(right.as_string()?.clone()));
    *expr = Expr::leaf(Op::Matches(Arc::new(test)), expr.span);
    Some(())
}
