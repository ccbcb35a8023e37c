//! The focus, logic, ranges and arithmetic.

use super::{Boolean, Each, Expr, Native, Operand};
use crate::context::{Context, Located};
use xslc_format::tree::{Op, Slot};
use xslc_model::{Arithmetic, Atomic, AtomicType, Flow, Item, Result, Sequence, XsltContext, atomic, bail};

/// The value of an atomized operand.
#[inline]
pub(super) fn at_most_one<'v>(value: &'v Sequence, of: &str) -> Result<Option<&'v Atomic>> {
    match value.as_one() {
        Some(Item::Atomic(only)) => Ok(Some(only)),
        _ if value.is_empty() => Ok(None),
        _ => bail!("XPTY0004", "an operand of {of} must be at most one value, but it is {}", value.describe()),
    }
}

pub(super) fn focus(expr: Expr) -> Result<Native> {
    let place = expr.place();
    Ok(match expr.op() {
        Op::Position => Native::value(move |cx| cx.position().map(Sequence::one).at(cx, place)),
        Op::Last => Native::value(move |cx| cx.last().map(Sequence::one).at(cx, place)),
        _ => Native::value(move |cx| cx.item().map(|item| item.clone().into()).at(cx, place)),
    })
}

pub(super) fn connective(expr: Expr) -> Result<Native> {
    let decisive = *expr.op() == Op::Or;
    let tests: Vec<_> = expr.operands().map(Expr::compile::<Boolean>).collect();
    Ok(Native::boolean(move |cx| {
        for test in &tests {
            if test.get(cx)? == decisive {
                return Ok(decisive);
            }
        }
        Ok(!decisive)
    }))
}

pub(super) fn quantifier(expr: Expr, slot: Slot) -> Result<Native> {
    let decisive = matches!(expr.op(), Op::Some(_));
    let (items, test) = (expr.operand(0).compile::<Each>(), expr.operand(1).compile::<Boolean>());
    Ok(Native::boolean(move |cx| {
        let decide = |item: &Item| {
            cx.run.check_limits()?;
            cx.set_item(slot, item)?;
            Ok(Flow::stop_if(test.get(cx)? == decisive))
        };
        Ok(items.each(cx, decide)?.is_stop() == decisive)
    }))
}

/// A range with an end beyond the machine's integers.
#[cold]
fn big_range(first: &Atomic, last: &Atomic) -> Result<Sequence> {
    let compute = |op, a: &Atomic, b: &Atomic| atomic::arithmetic(op, a, b, &|| 0);
    let span = compute(Arithmetic::Subtract, last, first)?;
    match span.to_i64() {
        Some(span) if span < Sequence::MAX_LENGTH as i64 => {
            (0..=span).map(|step| compute(Arithmetic::Add, first, &step.into())).collect()
        }
        _ if span.number() < 0.0 => Ok(Sequence::EMPTY),
        _ => bail!("XPDY0130", "the range {} to {} is too long", first.lexical(), last.lexical()),
    }
}

pub(super) fn range(expr: Expr) -> Result<Native> {
    let (first, last, place) = (Operand::new(expr.operand(0)), Operand::new(expr.operand(1)), expr.place());
    Ok(Native::value(move |cx| {
        let (first, last) = (first.borrow(cx)?, last.borrow(cx)?);
        match (at_most_one(&first, "`to`")?, at_most_one(&last, "`to`")?) {
            (Some(Atomic::Integer(first, _)), Some(Atomic::Integer(last, _))) => Sequence::range(*first, *last),
            (Some(first), Some(last)) => big_range(first, last),
            _ => Ok(Sequence::EMPTY),
        }
        .at(cx, place)
    }))
}

/// An operand under the rules of XPath 1.0: what looks like a number becomes a double.
fn compatible(cx: &Context, value: &Sequence) -> Atomic {
    match value.get(0).as_deref() {
        Some(Item::Atomic(date @ (Atomic::DateTime(..) | Atomic::Duration(..)))) => date.clone(),
        Some(Item::Atomic(other)) => cx.run.number_of(other).into(),
        _ => f64::NAN.into(),
    }
}

pub(super) fn arithmetic(expr: Expr, op: Arithmetic) -> Result<Native> {
    let (left, right, place) = (Operand::new(expr.operand(0)), Operand::new(expr.operand(1)), expr.place());
    if expr.is_compatible() {
        return Ok(Native::value(move |cx| {
            let (left, right) = (left.borrow(cx)?, right.borrow(cx)?);
            if left.is_empty() || right.is_empty() {
                return Ok(Sequence::one(f64::NAN));
            }
            atomic::arithmetic(op, &compatible(cx, &left), &compatible(cx, &right), &|| cx.run.timezone())
                .map(Sequence::one)
                .at(cx, place)
        }));
    }
    Ok(Native::value(move |cx| {
        let left = left.borrow(cx)?;
        let Some(a) = at_most_one(&left, "arithmetic").at(cx, place)? else { return Ok(Sequence::EMPTY) };
        let right = right.borrow(cx)?;
        let Some(b) = at_most_one(&right, "arithmetic").at(cx, place)? else { return Ok(Sequence::EMPTY) };
        atomic::arithmetic(op, a, b, &|| cx.run.timezone()).map(Sequence::one).at(cx, place)
    }))
}

pub(super) fn sign(expr: Expr, is_negative: bool) -> Result<Native> {
    let (operand, place) = (Operand::new(expr.operand(0)), expr.place());
    let signed = move |value: &Sequence| {
        let number = match at_most_one(value, "a sign")? {
            None => return Ok(Sequence::EMPTY),
            Some(untyped @ Atomic::Untyped(_)) => untyped.cast(AtomicType::Double, None)?,
            Some(number) if number.is_numeric() => number.clone(),
            Some(_) => bail!("XPTY0004", "a sign needs a number, but this is {}", value.describe()),
        };
        if is_negative { number.negate() } else { Ok(number) }.map(Sequence::one)
    };
    Ok(Native::value(move |cx| signed(&*operand.borrow(cx)?).at(cx, place)))
}
