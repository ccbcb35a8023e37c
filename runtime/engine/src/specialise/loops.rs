//! Sequences and loops: the nodes that hand on the items of their operands as those come.

use super::functions::evaluate;
use super::{Closure, Each, Emit, Expr, Native, Operand, Value, grouping, merging, regex};
use crate::context::{Context, State, UNKNOWN_SIZE};
use std::sync::Arc;
use xslc_format::tree::{Op, Slot, Traits};
use xslc_model::{Flow, Item, Result, Sequence, SequenceBuilder};

/// Items that each become the focus in turn.
pub(crate) enum Focusing {
    /// They are gathered first, so that their number is known.
    Counted(Operand),
    Uncounted(Closure<Each>),
}

impl Focusing {
    pub fn new(items: Expr, needs_size: bool) -> Focusing {
        if needs_size || matches!(items.op(), Op::Local(_) | Op::Global(_)) && !items.is_streamed() {
            Focusing::Counted(Operand::new(items))
        } else {
            Focusing::Uncounted(items.compile())
        }
    }

    /// For the first operand of a node whose second reads the focus.
    pub fn of(expr: Expr) -> Focusing {
        Focusing::new(expr.operand(0), expr.operand(1).has(Traits::SIZE))
    }

    /// The items are found in `cx`; `body` runs in `inner` with its focus replaced.
    #[inline]
    pub fn each(
        &self,
        cx: &Context,
        inner: &Context,
        mut body: impl FnMut(&Context, &Item) -> Result<Flow>,
    ) -> Result<Flow> {
        let mut position = 0;
        let mut visit = |item: &Item, size| {
            position += 1;
            cx.run.check_limits()?;
            body(&inner.with_focus(item, position, size), item)
        };
        match self {
            Focusing::Uncounted(items) => items.each(cx, |item| visit(item, UNKNOWN_SIZE)),
            Focusing::Counted(items) => {
                let items = items.borrow(cx)?;
                items.try_each(|item| visit(item, items.len()))
            }
        }
    }
}

/// The body of a `func:function`, which has the focus of its caller.
fn given_focus<E: Emit>(expr: Expr) -> Result<Closure<E>> {
    let focus = expr.operand(0);
    super::calls::find("xslc:focus", focus.count())?;
    let [item, position, size] = [0, 1, 2].map(|index| Operand::new(focus.operand(index)));
    let body = expr.operand(1).compile::<E>();
    let integer = |value: Sequence| value.as_one().and_then(Item::as_atomic).map_or(1, |it| it.number() as usize);
    Ok(Closure::new(move |cx, input| {
        let Some(item) = item.get(cx)?.into_first() else { return Ok(Flow::Continue) };
        let position = integer(position.get(cx)?);
        let size = integer(size.get(cx)?);
        let state = State { rule: None, ..*cx.state };
        body.call(&cx.with_state(&state).with_focus(&item, position, size), input)
    }))
}

pub(super) fn specialise<E: Emit>(expr: Expr) -> Result<Option<Closure<E>>> {
    if let Some(streamed) = crate::stream::emitting(expr)? {
        return Ok(Some(streamed));
    }
    Ok(Some(match expr.op() {
        Op::Sequence | Op::Fork => sequence(expr),
        Op::For(slot) => for_variable(expr, *slot),
        Op::Path | Op::Map => {
            let (items, body) = (Focusing::of(expr), expr.operand(1).compile::<E>());
            Closure::new(move |cx, input| items.each(cx, cx, |cx, _| body.call(cx, input)))
        }
        Op::ForEach if matches!(expr.operand(0).op(), Op::Call(name) if name == "xslc:focus") => given_focus(expr)?,
        Op::ForEach => {
            let (items, body) = (Focusing::of(expr), expr.operand(1).compile::<E>());
            Closure::new(move |cx, input| {
                items.each(cx, &cx.with_state(&State { rule: None, ..*cx.state }), |cx, _| body.call(cx, input))
            })
        }
        Op::Iterate => iterate(expr),
        Op::Break => {
            let content = expr.operand(0).compile::<E>();
            Closure::new(move |cx, input| content.call(cx, input).inspect(|_| cx.frame.broke_loop.set(true)))
        }
        Op::ForEachGroup(method) => grouping::for_each_group(expr, *method)?,
        Op::AnalyzeString => regex::analyze_string(expr),
        Op::Merge => merging::merge(expr)?,
        _ => return Ok(None),
    }))
}

fn sequence<E: Emit>(expr: Expr) -> Closure<E> {
    let parts: Vec<Closure<E>> = expr.operands().map(Expr::compile).collect();
    Closure::new(move |cx, input| {
        for part in &parts {
            if part.call(cx, input)?.is_stop() {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    })
}

/// A sequence as a whole value, in which a part that stands alone is not copied.
pub(super) fn joined(expr: Expr) -> Option<Closure<Value>> {
    if *expr.op() != Op::Sequence || expr.consumes() {
        return None;
    }
    let parts: Vec<_> = expr.operands().map(Operand::new).collect();
    let join = |cx: &Context, parts: &[Operand]| {
        let mut items = SequenceBuilder::default();
        parts.iter().try_for_each(|part| items.append(part.get(cx)?))?;
        Ok(items.finish())
    };
    if parts.iter().all(|part| matches!(part, Operand::Constant(_))) {
        let known = std::sync::OnceLock::new();
        return Some(Closure::new(move |cx, _| crate::package::get_or_try_init(&known, || join(cx, &parts)).cloned()));
    }
    Some(Closure::new(move |cx, _| join(cx, &parts)))
}

fn for_variable<E: Emit>(expr: Expr, slot: Slot) -> Closure<E> {
    let (items, body) = (expr.operand(0).compile::<Each>(), expr.operand(1).compile::<E>());
    Closure::new(move |cx, input| {
        items.each(cx, |item| {
            cx.run.check_limits()?;
            cx.set_item(slot, item)?;
            body.call(cx, input)
        })
    })
}

fn iterate<E: Emit>(expr: Expr) -> Closure<E> {
    let (items, body, on_completion) =
        (Focusing::of(expr), expr.operand(1).compile::<E>(), expr.operand(2).compile::<E>());
    Closure::new(move |cx, input| {
        let (state, mut flow, mut has_broken) = (State { rule: None, ..*cx.state }, Flow::Continue, false);
        let inner = cx.with_state(&state);
        items.each(cx, &inner, |cx, _| {
            flow = body.call(cx, input)?;
            has_broken = cx.frame.broke_loop.take();
            Ok(Flow::stop_if(has_broken || flow.is_stop()))
        })?;
        if has_broken || flow.is_stop() {
            Ok(flow)
        } else {
            on_completion.call(&Context { item: None, ..inner }, input)
        }
    })
}

pub(super) fn next_iteration(expr: Expr, slots: &Arc<Vec<Slot>>) -> Result<Native> {
    let values: Vec<_> = expr.operands().map(Operand::new).collect();
    let slots = slots.clone();
    Ok(Native::value(move |cx| {
        for (slot, mut value) in slots.iter().zip(evaluate(cx, &values)?) {
            if value.is_unsettled() {
                cx.set(*slot, None)?;
                value.settle();
            }
            cx.set(*slot, Some(value))?;
        }
        Ok(Sequence::EMPTY)
    }))
}
