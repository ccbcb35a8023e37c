//! The built-in functions that need not hold their input or their result.

use super::{order, scans};
use crate::constructs::xpath::subsequences;
use crate::core::output::Output;
use crate::core::package::wrong_kind;
use crate::core::{AnyClosure, Context, Each, EntryKind, Expr, Located, Operand, evaluate_all, find_builtin};
use crate::services::copies::{copy, copy_into};
use crate::services::function_items::call_dynamic;
use crate::services::library::{LibraryCall, LibrarySite};
use std::ops::RangeInclusive;
use xslc_format::tree::{CopyOptions, Posture};
use xslc_functions::{Builtin, each_text_line};
use xslc_model::{Flow, Item, Result, Sequence, error};

/// `None` if the call is better made with its whole arguments.
pub(crate) fn item_by_item(expr: Expr, builtin: Builtin, wanted: EntryKind) -> Result<Option<AnyClosure>> {
    let Some(items) = expr.first_argument() else {
        let is_streamed_group = builtin == Builtin::CurrentGroup && expr.is_streamed();
        return Ok(is_streamed_group.then(|| current_group(expr)));
    };
    let is_copy = matches!(builtin, Builtin::CopyOf | Builtin::Snapshot);
    let with_ancestors = builtin == Builtin::Snapshot;
    Ok(Some(match builtin {
        Builtin::Subsequence | Builtin::Tail if items.is_iterated() => subsequences::of_loop(expr, items)?,
        Builtin::UnparsedTextLines => text_lines(expr)?,
        Builtin::InsertBefore if expr.consumes() => insert_before(expr)?,
        _ if is_copy && wanted == EntryKind::Push && expr.consumes() => copies_to_output(expr, items, with_ancestors),
        Builtin::Outermost if expr.consumes() => return Ok(outermost(expr, items, wanted)),
        _ if !items.consumes() => return Ok(None),
        _ if is_copy => copies(expr, items, with_ancestors),
        Builtin::Unordered => AnyClosure::Each(items.compile()),
        Builtin::ZeroOrOne => counted(expr, items, "FORG0003", 0..=1),
        Builtin::OneOrMore => counted(expr, items, "FORG0004", 1..=usize::MAX),
        Builtin::ExactlyOne => counted(expr, items, "FORG0005", 1..=1),
        Builtin::Remove => remove(expr)?,
        Builtin::Trace | Builtin::ForEach | Builtin::Filter => once_for_each(expr, items, builtin)?,
        Builtin::FoldLeft => fold_left(expr)?,
        _ => return Ok(None),
    }))
}

fn outermost(expr: Expr, items: Expr, wanted: EntryKind) -> Option<AnyClosure> {
    let keeps_pace = items.consumes() && expr.is_streamed() && expr.posture() != Posture::Climbing;
    let by_order = || keeps_pace.then(|| order::outermost(items.compile()));
    if wanted == EntryKind::Each {
        by_order().or_else(|| scans::scan(expr))
    } else {
        scans::scan(expr).or_else(by_order)
    }
}

fn current_group(expr: Expr) -> AnyClosure {
    let place = expr.place();
    AnyClosure::each(move |cx, sink| cx.group_items().at(cx, place)?.each(sink))
}

fn copies(expr: Expr, items: Expr, with_ancestors: bool) -> AnyClosure {
    let items = items.compile::<Each>();
    let place = expr.place();
    AnyClosure::each(move |cx, sink| {
        items.each(cx, |item| match item {
            Item::Node(node) => sink(&copy(cx, node, with_ancestors).at(cx, place)?.into()),
            other => sink(other),
        })
    })
}

fn write_copy(cx: &Context, item: &Item, with_ancestors: bool, out: &mut Output) -> Result<Flow> {
    match item {
        Item::Node(node) if out.starts_tree() => out.append(&copy(cx, node, with_ancestors)?.into())?,
        Item::Node(node) => copy_into(cx, node, CopyOptions::DEFAULT, out)?,
        other => out.append(other)?,
    }
    Ok(Flow::Continue)
}

/// A copy that goes straight to the output is not built.
fn copies_to_output(expr: Expr, items: Expr, with_ancestors: bool) -> AnyClosure {
    let items = items.compile::<Each>();
    let place = expr.place();
    AnyClosure::push(move |cx, out| {
        items.each(cx, |item| write_copy(cx, item, with_ancestors, out).at(cx, place)).map(drop)
    })
}

/// An integer that is too large for a machine word is beyond any sequence.
fn position_in(value: &Sequence) -> i64 {
    value.as_one().and_then(Item::as_atomic).map_or(0, |position| position.to_i64().unwrap_or(position.number() as i64))
}

fn counted(expr: Expr, items: Expr, code: &'static str, allowed: RangeInclusive<usize>) -> AnyClosure {
    let items = items.compile::<Each>();
    let place = expr.place();
    AnyClosure::each(move |cx, sink| {
        let mut count = 0;
        let flow = items.each(cx, |item| {
            count += 1;
            if count > *allowed.end() {
                Err(error!(code, "expected at most one item, but found several")).at(cx, place)
            } else {
                sink(item)
            }
        })?;
        if count < *allowed.start() {
            Err(error!(code, "expected an item, but found an empty sequence")).at(cx, place)
        } else {
            Ok(flow)
        }
    })
}

fn remove(expr: Expr) -> Result<AnyClosure> {
    let [items, unwanted] = expr.arguments()?;
    let items = items.compile::<Each>();
    let unwanted = Operand::new(unwanted);
    Ok(AnyClosure::each(move |cx, sink| {
        let unwanted = position_in(&unwanted.get(cx)?);
        let mut position = 0;
        items.each(cx, |item| {
            position += 1;
            if position == unwanted { Ok(Flow::Continue) } else { sink(item) }
        })
    }))
}

fn insert_before(expr: Expr) -> Result<AnyClosure> {
    let [items, before, inserts] = expr.arguments()?;
    let items = items.compile::<Each>();
    let before = Operand::new(before);
    let inserts = inserts.compile::<Each>();
    Ok(AnyClosure::each(move |cx, sink| {
        let before = position_in(&before.get(cx)?).max(1);
        let mut position = 0;
        let flow = items.each(cx, |item| {
            position += 1;
            if position == before && inserts.call(cx, sink)?.is_stop() { Ok(Flow::Stop) } else { sink(item) }
        })?;
        if position < before && !flow.is_stop() { inserts.call(cx, sink) } else { Ok(flow) }
    }))
}

/// For a function whose result is what it gives for each item of its first argument in turn.
fn once_for_each(expr: Expr, items: Expr, builtin: Builtin) -> Result<AnyClosure> {
    let call = LibraryCall::new(find_builtin(builtin.name(), expr.operands().len())?, expr.scope()?);
    let items = items.compile::<Each>();
    let others = Operand::all(expr.operands().skip(1));
    let place = expr.place();
    Ok(AnyClosure::each(move |cx, sink| {
        let mut arguments = evaluate_all(cx, &others)?;
        arguments.insert(0, Sequence::EMPTY);
        items.each(cx, |item| {
            arguments[0] = item.clone().into();
            call.apply(cx, &arguments).at(cx, place)?.try_each(&mut *sink)
        })
    }))
}

fn fold_left(expr: Expr) -> Result<AnyClosure> {
    let [items, zero, function] = expr.arguments()?;
    let items = items.compile::<Each>();
    let zero = Operand::new(zero);
    let function = Operand::new(function);
    let place = expr.place();
    Ok(AnyClosure::each(move |cx, sink| {
        let mut value = zero.get(cx)?;
        let function = function.get(cx)?.into_first().ok_or_else(|| wrong_kind("a function"))?;
        items.each(cx, |item| {
            let mut arguments = [std::mem::take(&mut value), item.clone().into()];
            value = call_dynamic(cx, &function, &mut arguments).at(cx, place)?;
            Ok(Flow::Continue)
        })?;
        value.try_each(sink)
    }))
}

fn text_lines(expr: Expr) -> Result<AnyClosure> {
    let arguments = Operand::all(expr.operands());
    let site = LibrarySite::new(expr.scope()?);
    let place = expr.place();
    Ok(AnyClosure::each(move |cx, sink| {
        let arguments = evaluate_all(cx, &arguments)?;
        let mut texts = arguments.iter().map(|argument| Some(argument.as_one()?.as_atomic()?.as_str()?.as_str()));
        let href = texts.next().flatten();
        let encoding = texts.next().flatten();
        site.with_call(cx, |call| each_text_line(call, href, encoding, sink)).at(cx, place)
    }))
}
