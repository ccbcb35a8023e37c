//! `fn:subsequence` and `fn:tail` of a loop, which stop it as soon as they can.

use super::deferred_errors::{PartialOperand, is_marked};
use crate::core::{AnyClosure, Closure, Context, Each, Expr, First};
use std::ops::Range;
use xslc_model::{Flow, Item, Result};

/// The arguments after the first. `fn:tail` has neither.
struct Bounds {
    start: Option<Closure<First>>,
    length: Option<Closure<First>>,
}

fn rounded(cx: &Context, argument: &Option<Closure<First>>) -> Result<Option<f64>> {
    let Some(argument) = argument else { return Ok(None) };
    Ok(argument.get(cx)?.as_ref().and_then(Item::as_atomic).map(|value| (value.number() + 0.5).floor()))
}

impl Bounds {
    /// The positions that are wanted, counted from 1.
    fn get(&self, cx: &Context) -> Result<Range<f64>> {
        let start = rounded(cx, &self.start)?.unwrap_or(2.0);
        let end = rounded(cx, &self.length)?.map_or(f64::INFINITY, |length| start + length);
        Ok(start..end)
    }
}

/// `items` is the first argument of `expr`.
pub(crate) fn of_loop(expr: Expr, items: Expr) -> Result<AnyClosure> {
    let mut others = expr.operands().skip(1).map(Expr::compile);
    let bounds = Bounds { start: others.next(), length: others.next() };
    if is_marked(items) {
        return Ok(of_partial_value(PartialOperand::new(items)?, bounds));
    }
    let items = items.compile::<Each>();
    Ok(AnyClosure::each(move |cx, sink| {
        let Range { start, end } = bounds.get(cx)?;
        let mut position = 0.0;
        let mut flow = Flow::Continue;
        if end > 1.0 && !start.is_nan() {
            items.each(cx, |item| {
                position += 1.0;
                if position >= start {
                    flow = sink(item)?;
                }
                Ok(Flow::stop_if(flow.is_stop() || position + 1.0 >= end))
            })?;
        }
        Ok(flow)
    }))
}

fn of_partial_value(items: PartialOperand, bounds: Bounds) -> AnyClosure {
    AnyClosure::each(move |cx, sink| {
        let Range { start, end } = bounds.get(cx)?;
        if end > 1.0 && end > start {
            // The casts saturate, which clips the range.
            return items.get(cx)?.slice((start - 1.0) as usize..(end - 1.0) as usize).each(cx, sink);
        }
        Ok(Flow::Continue)
    })
}
