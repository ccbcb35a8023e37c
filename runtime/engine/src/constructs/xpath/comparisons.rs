//! Value, general and node comparisons (XPath 3.1 §3.7).

use super::comparer::{Comparer, unatomized};
use super::conversions::at_most_one;
use super::deferred_errors::{PartialOperand, is_marked, unmarked};
use crate::constructs::operands::{TextOperand, attribute_name};
use crate::core::{AnyClosure, Context, Each, Expr, First, Located, Operand};
use xslc_format::tree::{Category, Op, Place, Traits, view};
use xslc_model::{Atomic, AtomicType, Comparison, Item, Result, atomic};

fn is_textual(expr: Expr) -> bool {
    match expr.category() {
        Category::Atomic(own) => matches!(own.primitive(), AtomicType::String | AtomicType::Untyped),
        other => other == Category::Node,
    }
}

fn may_be_boolean(side: Expr) -> bool {
    matches!(side.category(), Category::Item | Category::Atomic(AtomicType::Boolean | AtomicType::AnyAtomic))
}

fn is_iterated(side: Expr) -> bool {
    unmarked(side).is_iterated()
}

/// The right side is held, and the left may be scanned. This says whether the other way round is better.
fn should_swap(left: Expr, right: Expr) -> bool {
    let only_right_is_long = is_iterated(right) && !right.is_single() && left.is_single() && !left.consumes();
    right.consumes() || *left.op() == Op::Range || only_right_is_long
}

fn should_scan(left: Expr, right: Expr, is_compatible: bool) -> bool {
    if is_compatible && (may_be_boolean(left) || may_be_boolean(right)) {
        return false;
    }
    // How many messages are heard must not depend on what the optimiser made of the other side.
    left.consumes() || (is_iterated(left) && (!is_iterated(right) || left.has(Traits::EFFECTS)))
}

pub(crate) fn general(expr: Expr, mut op: Comparison, is_compatible: bool) -> Result<AnyClosure> {
    let view::Binary { left, right } = expr.view()?;
    let mut left = unatomized(left);
    let mut right = unatomized(right);
    if should_swap(left, right) {
        std::mem::swap(&mut left, &mut right);
        op = op.mirrored();
    }
    let comparer = Comparer::new(expr, op, is_compatible)?;
    let place = expr.place();
    if comparer.compares_bytes() && [left, right].iter().all(|side| side.is_single() && is_textual(*side)) {
        return Ok(of_texts(left, right, op == Comparison::Equal, place));
    }
    if should_scan(left, right, is_compatible) {
        return scanning(left, right, comparer, place);
    }
    if is_marked(left) || is_marked(right) {
        let left = PartialOperand::new(left)?;
        let right = PartialOperand::new(right)?;
        return Ok(AnyClosure::boolean(move |cx| {
            comparer.partial_values(cx, &left.get(cx)?, &right.get(cx)?).at(cx, place)
        }));
    }
    let left = Operand::new(left);
    let right = Operand::new(right);
    Ok(AnyClosure::boolean(move |cx| comparer.sequences(cx, &*left.borrow(cx)?, &*right.borrow(cx)?).at(cx, place)))
}

fn of_texts(left: Expr, right: Expr, wants_equal: bool, place: Place) -> AnyClosure {
    if let (Some(name), Op::String(literal)) = (attribute_name(left), right.op()) {
        let name = name.clone();
        let literal = literal.clone();
        return AnyClosure::boolean(move |cx| {
            let value = cx.node().at(cx, place)?.attribute_named(&name);
            Ok(value.is_some_and(|value| (value == literal) == wants_equal))
        });
    }
    let left = TextOperand::new(left);
    let right = TextOperand::new(right);
    AnyClosure::boolean(move |cx| {
        let Some(left) = left.find(cx)? else { return Ok(false) };
        Ok(right.find(cx)?.is_some_and(|right| (*left == *right) == wants_equal))
    })
}

fn scanning(left: Expr, right: Expr, comparer: Comparer, place: Place) -> Result<AnyClosure> {
    let left = left.compile::<Each>();
    if !is_marked(right) {
        let right = Operand::new(right);
        return Ok(AnyClosure::boolean(move |cx| comparer.scan(cx, &left, &*right.borrow(cx)?).at(cx, place)));
    }
    let right = PartialOperand::new(right)?;
    Ok(AnyClosure::boolean(move |cx| {
        let right = right.get(cx)?;
        let holds = comparer.scan(cx, &left, &right.items).at(cx, place)?;
        if holds { Ok(true) } else { right.whole().map(|_| false) }
    }))
}

pub(crate) fn value(expr: Expr, op: Comparison) -> Result<AnyClosure> {
    let view::Binary { left, right } = expr.view()?;
    let is_never_empty = left.is_one(AtomicType::AnyAtomic) && right.is_one(AtomicType::AnyAtomic);
    let collation = expr.default_collation()?;
    let left = Operand::new(left);
    let right = Operand::new(right);
    let place = expr.place();
    let compare = move |cx: &Context| -> Result<Option<bool>> {
        let left = left.borrow(cx)?;
        let Some(a) = at_most_one(&left, "a value comparison")? else { return Ok(None) };
        let right = right.borrow(cx)?;
        let Some(b) = at_most_one(&right, "a value comparison")? else { return Ok(None) };
        match (a, b) {
            (Atomic::Integer(a, _), Atomic::Integer(b, _)) => Ok(Some(op.holds(Some(a.cmp(b))))),
            _ => atomic::compare(op, a, b, &collation, &|| cx.timezone()).map(Some),
        }
    };
    if is_never_empty {
        return Ok(AnyClosure::boolean(move |cx| compare(cx).map(|holds| holds == Some(true)).at(cx, place)));
    }
    Ok(AnyClosure::value(move |cx| compare(cx).map(|holds| holds.map(Item::from).into()).at(cx, place)))
}

pub(crate) fn nodes(expr: Expr, op: Comparison) -> Result<AnyClosure> {
    let view::Binary { left, right } = expr.view()?;
    let left = left.compile::<First>();
    let right = right.compile::<First>();
    Ok(AnyClosure::item(move |cx| {
        let (Some(a), Some(b)) = (left.get(cx)?, right.get(cx)?) else { return Ok(None) };
        Ok(Some(op.holds(Some(a.as_node().cmp(&b.as_node()))).into()))
    }))
}
