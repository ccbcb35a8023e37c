//! The comma operator, sequence constructors and ranges (XPath 3.1 §3.4.1).

use super::conversions::at_most_one;
use crate::core::package::get_or_try_init;
use crate::core::{AnyClosure, Closure, Context, Emit, Expr, Located, Operand};
use std::sync::OnceLock;
use xslc_format::tree::view;
use xslc_model::{Arithmetic, Atomic, Flow, Result, Sequence, SequenceBuilder, atomic, bail};

pub(crate) fn part_by_part<E: Emit>(expr: Expr) -> Result<AnyClosure> {
    let parts: Vec<Closure<E>> = expr.operands().map(Expr::compile).collect();
    let closure = Closure::<E>::new(move |cx, input| {
        for part in &parts {
            if part.call(cx, input)?.is_stop() {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    });
    Ok(closure.into())
}

fn join(cx: &Context, parts: &[Operand]) -> Result<Sequence> {
    let mut items = SequenceBuilder::default();
    for part in parts {
        items.append(part.get(cx)?)?;
    }
    Ok(items.finish())
}

/// A sequence as a whole value, in which a part that stands alone is not copied.
pub(crate) fn whole(expr: Expr) -> Result<AnyClosure> {
    let parts = Operand::all(expr.operands());
    if parts.iter().all(|part| matches!(part, Operand::Constant(_))) {
        let known = OnceLock::new();
        return Ok(AnyClosure::value(move |cx| get_or_try_init(&known, || join(cx, &parts)).cloned()));
    }
    Ok(AnyClosure::value(move |cx| join(cx, &parts)))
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

fn integers_between(first: &Sequence, last: &Sequence) -> Result<Sequence> {
    match (at_most_one(first, "`to`")?, at_most_one(last, "`to`")?) {
        (Some(Atomic::Integer(first, _)), Some(Atomic::Integer(last, _))) => Sequence::range(*first, *last),
        (Some(first), Some(last)) => big_range(first, last),
        _ => Ok(Sequence::EMPTY),
    }
}

pub(crate) fn range(expr: Expr) -> Result<AnyClosure> {
    let view::Range { from, to } = expr.view()?;
    let first = Operand::new(from);
    let last = Operand::new(to);
    let place = expr.place();
    Ok(AnyClosure::value(move |cx| integers_between(&*first.borrow(cx)?, &*last.borrow(cx)?).at(cx, place)))
}
