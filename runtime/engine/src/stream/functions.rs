//! Calls whose arguments or results are handed on item by item.

use super::order;
use crate::context::{Context, Continuation, Deferred, Located, Partly};
use crate::package::wrong_kind;
use crate::specialise::{Closure, Each, Emit, Expr, Later, Operand, Value};
use std::sync::OnceLock;
use xslc_format::tree::{ComponentId, Posture};
use xslc_functions::{Call, Site};
use xslc_model::{Flow, Item, Result, Sequence, error};

/// A streamable function hands on its result as it comes. It is called while its one node is there to be read, or
/// else takes its nodes from the stream itself.
pub(super) fn call_function<E: Emit>(expr: Expr, id: ComponentId) -> Closure<E> {
    let (first, others): (_, Vec<_>) = (expr.operand(0), expr.operands().skip(1).map(Operand::new).collect());
    let (items, value, is_single, place) =
        (Later::<Each>::new(first), Later::<Value>::new(first), first.is_single(), expr.place());
    let body = OnceLock::<Closure<E>>::new();
    Closure::new(move |cx, input| {
        let unit = cx.run.package.unit(id)?;
        let body = body.get_or_init(|| unit.root(cx.run.package, 0));
        let others = others.iter().map(|operand| operand.get(cx)).collect::<Result<Vec<_>>>()?;
        let mut call = |first: Option<Sequence>| {
            let deferred = Deferred { slot: 0, value: &value, context: cx, partly: Partly::Streamed(&items) };
            let run_body = |inner: &Context| {
                inner.set(0, first.clone())?;
                (1..).zip(&others).try_for_each(|(slot, value)| inner.set(slot, Some(value.clone())))?;
                let flow = body.call(&Context { deferred: Some(&deferred), ..*inner }, input)?;
                match inner.frame.next.take().map(|next| *next) {
                    None => Ok(flow),
                    Some(Continuation::Function(id, mut arguments)) => {
                        E::take(inner, &inner.call_function(id, &mut arguments)?, input)
                    }
                    Some(_) => Err(wrong_kind("a function")),
                }
            };
            cx.in_function(|cx| cx.enter(id, unit, &[], run_body)).at(cx, place)
        };
        if !is_single {
            return call(None);
        }
        let mut is_called = false;
        let flow = items.call(cx, &mut |item: &Item| {
            is_called = true;
            call(Some(item.clone().into()))
        })?;
        if is_called { Ok(flow) } else { call(Some(Sequence::EMPTY)) }
    })
}

/// The built-in functions that need not hold their input or their result.
pub(crate) fn lazy_call(expr: Expr, name: &str) -> Result<Option<Closure<Each>>> {
    if name == "fn:unparsed-text-lines" {
        return text_lines(expr).map(Some);
    }
    if name == "fn:insert-before" && expr.consumes() {
        return Ok(Some(insert_before(expr)));
    }
    if !expr.operand(0).consumes() {
        return Ok(None);
    }
    let (items, place) = (|| expr.operand(0).compile::<Each>(), expr.place());
    Ok(Some(match name {
        "fn:copy-of" | "fn:snapshot" => {
            let (items, with_ancestors) = (items(), name == "fn:snapshot");
            Closure::<Each>::new(move |cx, sink| {
                items.each(cx, |item| match item {
                    Item::Node(node) => sink(&cx.copy(node, with_ancestors).at(cx, place)?.into()),
                    other => sink(other),
                })
            })
        }
        "fn:unordered" => items(),
        "fn:outermost" if expr.is_streamed() && expr.posture() != Posture::Climbing => order::outermost(items()),
        "fn:zero-or-one" => counted(expr, "FORG0003", 0, 1),
        "fn:one-or-more" => counted(expr, "FORG0004", 1, usize::MAX),
        "fn:exactly-one" => counted(expr, "FORG0005", 1, 1),
        "fn:remove" => {
            let (items, position) = (items(), Operand::new(expr.operand(1)));
            Closure::<Each>::new(move |cx, sink| {
                let (unwanted, mut position) = (position_in(&position.get(cx)?), 0);
                items.each(cx, |item| {
                    position += 1;
                    if position == unwanted { Ok(Flow::Continue) } else { sink(item) }
                })
            })
        }
        "fn:trace" | "fn:for-each" | "fn:filter" => item_by_item(expr, name)?,
        "fn:fold-left" => fold_left(expr),
        _ => return Ok(None),
    }))
}

/// An integer that is too large for a machine word is beyond any sequence.
fn position_in(value: &Sequence) -> i64 {
    value.as_one().and_then(Item::as_atomic).map_or(0, |position| position.to_i64().unwrap_or(position.number() as i64))
}

fn counted(expr: Expr, code: &'static str, least: usize, most: usize) -> Closure<Each> {
    let (items, place) = (expr.operand(0).compile::<Each>(), expr.place());
    Closure::<Each>::new(move |cx, sink| {
        let mut count = 0;
        let flow = items.each(cx, |item| {
            count += 1;
            if count > most {
                Err(error!(code, "expected at most one item, but found several")).at(cx, place)
            } else {
                sink(item)
            }
        })?;
        if count < least {
            Err(error!(code, "expected an item, but found an empty sequence")).at(cx, place)
        } else {
            Ok(flow)
        }
    })
}

fn insert_before(expr: Expr) -> Closure<Each> {
    let (items, position, inserts) =
        (expr.operand(0).compile::<Each>(), Operand::new(expr.operand(1)), expr.operand(2).compile::<Each>());
    Closure::<Each>::new(move |cx, sink| {
        let (before, mut position) = (position_in(&position.get(cx)?).max(1), 0);
        let flow = items.each(cx, |item| {
            position += 1;
            if position == before && inserts.call(cx, sink)?.is_stop() { Ok(Flow::Stop) } else { sink(item) }
        })?;
        if position < before && !flow.is_stop() { inserts.call(cx, sink) } else { Ok(flow) }
    })
}

/// For a function whose result is what it gives for each item of its first argument in turn.
fn item_by_item(expr: Expr, name: &str) -> Result<Closure<Each>> {
    let (builtin, scope, site) = (crate::specialise::find_builtin(name, expr.count())?, expr.scope()?, Site::default());
    let (items, others, place): (_, Vec<_>, _) =
        (expr.operand(0).compile::<Each>(), expr.operands().skip(1).map(Operand::new).collect(), expr.place());
    Ok(Closure::<Each>::new(move |cx, sink| {
        let mut arguments = std::iter::once(Ok(Sequence::EMPTY))
            .chain(others.iter().map(|it| it.get(cx)))
            .collect::<Result<Vec<_>>>()?;
        items.each(cx, |item| {
            arguments[0] = item.clone().into();
            (builtin.call)(&Call { context: cx, scope: &scope, site: &site }, &arguments)
                .at(cx, place)?
                .try_each(&mut *sink)
        })
    }))
}

fn fold_left(expr: Expr) -> Closure<Each> {
    let (items, [zero, function], place) =
        (expr.operand(0).compile::<Each>(), [1, 2].map(|index| Operand::new(expr.operand(index))), expr.place());
    Closure::<Each>::new(move |cx, sink| {
        let (mut value, function) =
            (zero.get(cx)?, function.get(cx)?.into_first().ok_or_else(|| wrong_kind("a function"))?);
        items.each(cx, |item| {
            value = cx.call_dynamic(&function, &mut [std::mem::take(&mut value), item.clone().into()]).at(cx, place)?;
            Ok(Flow::Continue)
        })?;
        value.try_each(sink)
    })
}

fn text_lines(expr: Expr) -> Result<Closure<Each>> {
    let (arguments, scope, site, place): (Vec<_>, _, _, _) =
        (expr.operands().map(Operand::new).collect(), expr.scope()?, Site::default(), expr.place());
    Ok(Closure::<Each>::new(move |cx, sink| {
        let arguments = arguments.iter().map(|argument| argument.get(cx)).collect::<Result<Vec<_>>>()?;
        let text = |index: usize| {
            arguments.get(index).and_then(Sequence::as_one).and_then(|item| Some(item.as_atomic()?.as_str()?.as_str()))
        };
        xslc_functions::each_text_line(&Call { context: cx, scope: &scope, site: &site }, text(0), text(1), sink)
            .at(cx, place)
    }))
}
