//! `xsl:for-each` and `xsl:iterate` (XSLT 3.0 §7).

use crate::constructs::operands::FocusItems;
use crate::core::{AnyClosure, Closure, Emit, Expr, Operand, evaluate_all};
use std::sync::Arc;
use xslc_format::tree::{Slot, view};
use xslc_functions::Builtin;
use xslc_model::{Flow, Item, Result, Sequence};

pub(crate) fn for_each<E: Emit>(expr: Expr) -> Result<AnyClosure> {
    let view::ForEach { items, body } = expr.view()?;
    if items.calls(Builtin::XslcFocus) {
        return with_given_focus::<E>(items, body);
    }
    let items = FocusItems::new(items, body);
    let body = body.compile::<E>();
    let closure = Closure::<E>::new(move |cx, input| {
        items.each(cx, &cx.with_state(&cx.state.without_rule()), |cx, _| body.call(cx, input))
    });
    Ok(closure.into())
}

/// The body of a `func:function`, which has the focus of its caller.
fn with_given_focus<E: Emit>(focus: Expr, body: Expr) -> Result<AnyClosure> {
    let [item, position, size] = focus.arguments()?.map(Operand::new);
    let body = body.compile::<E>();
    let integer = |value: Sequence| value.as_one().and_then(Item::as_atomic).map_or(1, |it| it.number() as usize);
    let closure = Closure::<E>::new(move |cx, input| {
        let Some(item) = item.get(cx)?.into_first() else { return Ok(Flow::Continue) };
        let position = integer(position.get(cx)?);
        let size = integer(size.get(cx)?);
        body.call(&cx.with_state(&cx.state.without_rule()).with_focus(&item, position, size), input)
    });
    Ok(closure.into())
}

pub(crate) fn iterate<E: Emit>(expr: Expr) -> Result<AnyClosure> {
    let view::Iterate { items, body, on_completion } = expr.view()?;
    let items = FocusItems::new(items, body);
    let body = body.compile::<E>();
    let on_completion = on_completion.compile::<E>();
    let closure = Closure::<E>::new(move |cx, input| {
        let state = cx.state.without_rule();
        let inner = cx.with_state(&state);
        let mut flow = Flow::Continue;
        let mut has_broken = false;
        items.each(cx, &inner, |cx, _| {
            flow = body.call(cx, input)?;
            has_broken = cx.frame.broke_loop.take();
            Ok(Flow::stop_if(has_broken || flow.is_stop()))
        })?;
        if has_broken || flow.is_stop() { Ok(flow) } else { on_completion.call(&inner.without_focus(), input) }
    });
    Ok(closure.into())
}

pub(crate) fn break_loop<E: Emit>(expr: Expr) -> Result<AnyClosure> {
    let view::Break { content } = expr.view()?;
    let content = content.compile::<E>();
    let closure = Closure::<E>::new(move |cx, input| {
        let flow = content.call(cx, input)?;
        cx.frame.broke_loop.set(true);
        Ok(flow)
    });
    Ok(closure.into())
}

pub(crate) fn next_iteration(expr: Expr, slots: &Arc<Vec<Slot>>) -> Result<AnyClosure> {
    let values = Operand::all(expr.operands());
    let slots = slots.clone();
    Ok(AnyClosure::value(move |cx| {
        for (slot, mut value) in slots.iter().zip(evaluate_all(cx, &values)?) {
            if value.is_unsettled() {
                // It can settle in place once the old value no longer shares its storage.
                cx.clear(*slot)?;
                value.settle();
            }
            cx.set(*slot, value)?;
        }
        Ok(Sequence::EMPTY)
    }))
}
