//! Literals and the focus (XPath 3.1 §3.1.1, §3.1.4).

use crate::core::{AnyClosure, Closure, Entry, Expr, Located, constant_value};
use xslc_model::{Result, Sequence};

pub(crate) fn literal<E: Entry>(expr: Expr) -> Result<AnyClosure> {
    let value = constant_value(expr)?.ok_or_else(|| expr.misplaced())?;
    let place = expr.place();
    Ok(Closure::<E>::new(move |cx, input| E::take(cx, &value, input).at(cx, place)).into())
}

pub(crate) fn context_item(expr: Expr) -> Result<AnyClosure> {
    let place = expr.place();
    Ok(AnyClosure::value(move |cx| cx.item().map(|item| item.clone().into()).at(cx, place)))
}

pub(crate) fn position(expr: Expr) -> Result<AnyClosure> {
    let place = expr.place();
    Ok(AnyClosure::value(move |cx| cx.checked_position().map(Sequence::one).at(cx, place)))
}

pub(crate) fn last(expr: Expr) -> Result<AnyClosure> {
    let place = expr.place();
    Ok(AnyClosure::value(move |cx| cx.checked_size().map(Sequence::one).at(cx, place)))
}
