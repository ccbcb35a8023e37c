//! `and`, `or`, `some` and `every` (XPath 3.1 §3.8, §3.13).

use crate::core::{AnyClosure, Boolean, Each, Expr};
use xslc_format::tree::{Op, Slot, view};
use xslc_model::{Flow, Result};

pub(crate) fn connective(expr: Expr) -> Result<AnyClosure> {
    // One operand with this value decides the whole.
    let decisive = *expr.op() == Op::Or;
    let tests: Vec<_> = expr.operands().map(Expr::compile::<Boolean>).collect();
    Ok(AnyClosure::boolean(move |cx| {
        for test in &tests {
            if test.get(cx)? == decisive {
                return Ok(decisive);
            }
        }
        Ok(!decisive)
    }))
}

pub(crate) fn quantifier(expr: Expr, slot: Slot) -> Result<AnyClosure> {
    let view::Loop { items, body } = expr.view()?;
    let decisive = matches!(expr.op(), Op::Some(_));
    let items = items.compile::<Each>();
    let test = body.compile::<Boolean>();
    Ok(AnyClosure::boolean(move |cx| {
        let search = items.each(cx, |item| {
            cx.check_limits()?;
            cx.set_item(slot, item)?;
            Ok(Flow::stop_if(test.get(cx)? == decisive))
        })?;
        Ok(if search.is_stop() { decisive } else { !decisive })
    }))
}
