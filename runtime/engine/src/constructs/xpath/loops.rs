//! `for`, `!`, and the general case of `/` (XPath 3.1 §3.9, §3.15, §3.3.1.1).

use crate::constructs::operands::FocusItems;
use crate::core::{AnyClosure, Closure, Each, Emit, Expr};
use xslc_format::tree::{Slot, view};
use xslc_model::Result;

pub(crate) fn for_variable<E: Emit>(expr: Expr, slot: Slot) -> Result<AnyClosure> {
    let view::Loop { items, body } = expr.view()?;
    let items = items.compile::<Each>();
    let body = body.compile::<E>();
    let closure = Closure::<E>::new(move |cx, input| {
        items.each(cx, |item| {
            cx.check_limits()?;
            cx.set_item(slot, item)?;
            body.call(cx, input)
        })
    });
    Ok(closure.into())
}

pub(crate) fn map<E: Emit>(expr: Expr) -> Result<AnyClosure> {
    let view::Loop { items, body } = expr.view()?;
    let items = FocusItems::new(items, body);
    let body = body.compile::<E>();
    Ok(Closure::<E>::new(move |cx, input| items.each(cx, cx, |cx, _| body.call(cx, input))).into())
}
