//! Arithmetic (XPath 3.1 §3.5).

use super::conversions::at_most_one;
use crate::core::{AnyClosure, Context, Expr, Located, Operand};
use xslc_format::tree::view;
use xslc_model::{Arithmetic, Atomic, AtomicType, Item, Result, Sequence, atomic, bail};

/// An operand under the rules of XPath 1.0: what looks like a number becomes a double.
fn compatible(cx: &Context, value: &Sequence) -> Atomic {
    match value.get(0).as_deref() {
        Some(Item::Atomic(date @ (Atomic::DateTime(..) | Atomic::Duration(..)))) => date.clone(),
        Some(Item::Atomic(other)) => cx.number_of(other).into(),
        _ => f64::NAN.into(),
    }
}

#[inline]
fn compute(cx: &Context, op: Arithmetic, a: &Atomic, b: &Atomic) -> Result<Sequence> {
    atomic::arithmetic(op, a, b, &|| cx.timezone()).map(Sequence::one)
}

pub(crate) fn binary(expr: Expr, op: Arithmetic) -> Result<AnyClosure> {
    let view::Binary { left, right } = expr.view()?;
    let left = Operand::new(left);
    let right = Operand::new(right);
    let place = expr.place();
    if expr.is_compatible() {
        return Ok(AnyClosure::value(move |cx| {
            let left = left.borrow(cx)?;
            let right = right.borrow(cx)?;
            if left.is_empty() || right.is_empty() {
                return Ok(Sequence::one(f64::NAN));
            }
            compute(cx, op, &compatible(cx, &left), &compatible(cx, &right)).at(cx, place)
        }));
    }
    Ok(AnyClosure::value(move |cx| {
        let left = left.borrow(cx)?;
        let Some(a) = at_most_one(&left, "arithmetic").at(cx, place)? else { return Ok(Sequence::EMPTY) };
        let right = right.borrow(cx)?;
        let Some(b) = at_most_one(&right, "arithmetic").at(cx, place)? else { return Ok(Sequence::EMPTY) };
        compute(cx, op, a, b).at(cx, place)
    }))
}

fn signed(value: &Sequence, is_negative: bool) -> Result<Sequence> {
    let number = match at_most_one(value, "a sign")? {
        None => return Ok(Sequence::EMPTY),
        Some(untyped @ Atomic::Untyped(_)) => untyped.cast(AtomicType::Double, None)?,
        Some(number) if number.is_numeric() => number.clone(),
        Some(_) => bail!("XPTY0004", "a sign needs a number, but this is {}", value.describe()),
    };
    Ok(Sequence::one(if is_negative { number.negate()? } else { number }))
}

pub(crate) fn sign(expr: Expr, is_negative: bool) -> Result<AnyClosure> {
    let number = Operand::new(expr.items()?);
    let place = expr.place();
    Ok(AnyClosure::value(move |cx| signed(&*number.borrow(cx)?, is_negative).at(cx, place)))
}
