//! Predicates (XPath 3.1 §3.2.1).

use super::deferred_errors::{PartialOperand, is_marked};
use crate::constructs::operands::{FocusItems, PlainStep};
use crate::core::{AnyClosure, Boolean, Closure, Context, Each, Expr, Located, Operand, PartialValue};
use std::borrow::Cow;
use xslc_format::tree::{Category, Op, Place, Traits, view};
use xslc_model::{Atomic, AtomicType, Flow, Item, Result, Sequence};

#[inline]
fn number_in(value: &Sequence) -> Option<&Atomic> {
    value.as_one().and_then(Item::as_atomic).filter(|value| value.is_numeric())
}

/// The index from 0 that a position stands for, if it is whole and positive.
#[inline]
fn index_of(position: &Atomic) -> Option<usize> {
    usize::try_from(position.to_i64()?).ok()?.checked_sub(1)
}

#[inline(always)]
fn evaluate_index(cx: &Context, position: &Operand) -> Result<Option<usize>> {
    Ok(number_in(&*position.borrow(cx)?).and_then(index_of))
}

/// The position is evaluated only if there are items, here and in the next two.
#[inline]
fn item_of_value<'v>(cx: &Context, items: &'v Sequence, position: &Operand) -> Result<Option<Cow<'v, Item>>> {
    if items.is_empty() {
        return Ok(None);
    }
    Ok(evaluate_index(cx, position)?.and_then(|index| items.get(index)))
}

fn item_of_partial(cx: &Context, value: PartialValue, position: &Operand) -> Result<Option<Item>> {
    if value.items.is_empty() {
        return value.whole().map(|_| None);
    }
    let Some(index) = evaluate_index(cx, position)? else { return Ok(None) };
    value.slice(index..index + 1).whole().map(Sequence::into_first)
}

fn item_of_loop(cx: &Context, items: &Closure<Each>, position: &Operand) -> Result<Option<Item>> {
    let mut wanted = None;
    let mut index = 0;
    let mut found = None;
    items.each(cx, |item| {
        if index == 0 {
            wanted = evaluate_index(cx, position)?;
        }
        if wanted == Some(index) {
            found = Some(item.clone());
        }
        index += 1;
        Ok(Flow::stop_if(wanted.is_none() || found.is_some()))
    })?;
    Ok(found)
}

pub(crate) fn item_at(expr: Expr) -> Result<AnyClosure> {
    let view::ItemAt { items, position } = expr.view()?;
    if *position.op() == Op::Integer(1) {
        return Ok(AnyClosure::First(items.compile()));
    }
    let position = Operand::new(position);
    if is_marked(items) {
        let items = PartialOperand::new(items)?;
        return Ok(AnyClosure::item(move |cx| item_of_partial(cx, items.get(cx)?, &position)));
    }
    if items.is_iterated() {
        let items = items.compile();
        return Ok(AnyClosure::item(move |cx| item_of_loop(cx, &items, &position)));
    }
    let items = Operand::new(items);
    Ok(AnyClosure::item(move |cx| Ok(item_of_value(cx, &*items.borrow(cx)?, &position)?.map(Cow::into_owned))))
}

/// `$items[$position]`, which lends the item rather than copying it.
pub(crate) fn lent_item(expr: Expr) -> Option<AnyClosure> {
    let view::ItemAt { items, position } = expr.try_view()?;
    let is_variable = |operand: Expr| matches!(operand.op(), Op::Local(_) | Op::Global(_));
    if !is_variable(items) || !is_variable(position) || items.is_streamed() {
        return None;
    }
    let items = Operand::new(items);
    let position = Operand::new(position);
    Some(AnyClosure::each(move |cx, sink| {
        let items = items.borrow(cx)?;
        let index = if items.is_empty() { None } else { evaluate_index(cx, &position)? };
        match index.and_then(|index| items.get(index)) {
            Some(item) => sink(&item),
            None => Ok(Flow::Continue),
        }
    }))
}

pub(crate) fn last_item(expr: Expr) -> Result<AnyClosure> {
    let items = expr.items()?;
    if !items.is_iterated() {
        let items = Operand::new(items);
        return Ok(AnyClosure::item(move |cx| Ok(items.borrow(cx)?.iter().next_back().map(Cow::into_owned))));
    }
    let items = items.compile::<Each>();
    Ok(AnyClosure::item(move |cx| {
        let mut last = Sequence::EMPTY;
        items.each(cx, |item| {
            last.become_item(item);
            Ok(Flow::Continue)
        })?;
        Ok(last.into_first())
    }))
}

/// Whether a predicate is the same for every item.
fn is_fixed(predicate: Expr) -> bool {
    !predicate.has(Traits::FOCUS | Traits::EFFECTS)
}

fn may_be_number(predicate: Expr) -> bool {
    match predicate.category() {
        Category::Atomic(own) => own.is_numeric() || own == AtomicType::AnyAtomic,
        other => other == Category::Item,
    }
}

pub(crate) fn filter(expr: Expr) -> Result<AnyClosure> {
    let view::Filter { items, predicate } = expr.view()?;
    if is_fixed(predicate) && (is_marked(items) || !items.is_iterated()) {
        return by_fixed_predicate(items, predicate);
    }
    Ok(if may_be_number(predicate) { by_position_or_test(items, predicate) } else { by_test(items, predicate) })
}

/// A filter whose predicate is one position, or a test that keeps all or none.
struct FixedFilter {
    items: PartialOperand,
    predicate: Operand,
    place: Place,
}

impl FixedFilter {
    fn get(&self, cx: &Context) -> Result<PartialValue> {
        let all = self.items.get(cx)?;
        if all.items.is_empty() {
            return Ok(all);
        }
        let predicate = self.predicate.borrow(cx)?;
        let kept = match number_in(&predicate) {
            Some(position) => index_of(position).map(|index| all.slice(index..index + 1)),
            None => predicate.effective_boolean().at(cx, self.place)?.then_some(all),
        };
        Ok(kept.unwrap_or_else(|| Sequence::EMPTY.into()))
    }
}

fn by_fixed_predicate(items: Expr, predicate: Expr) -> Result<AnyClosure> {
    let place = predicate.place();
    let filter = FixedFilter { items: PartialOperand::new(items)?, predicate: Operand::new(predicate), place };
    if is_marked(items) {
        return Ok(AnyClosure::each(move |cx, sink| filter.get(cx)?.each(cx, sink)));
    }
    Ok(AnyClosure::value(move |cx| filter.get(cx)?.whole()))
}

fn by_position_or_test(items: Expr, predicate: Expr) -> AnyClosure {
    let is_fixed = is_fixed(predicate);
    let place = predicate.place();
    let items = FocusItems::new(items, predicate);
    let predicate = Operand::new(predicate);
    AnyClosure::each(move |cx, sink| {
        let mut flow = Flow::Continue;
        items.each(cx, cx, |cx, item| {
            let value = predicate.borrow(cx)?;
            let mut is_last = false;
            let holds = if let Some(position) = number_in(&value) {
                let index = index_of(position);
                is_last = is_fixed && index < Some(cx.position);
                index == Some(cx.position - 1)
            } else {
                value.effective_boolean().at(cx, place)?
            };
            drop(value);
            if holds {
                flow = sink(item)?;
            }
            Ok(Flow::stop_if(is_last || flow.is_stop()))
        })?;
        Ok(flow)
    })
}

fn by_test(items: Expr, predicate: Expr) -> AnyClosure {
    let place = predicate.place();
    let test = predicate.compile::<Boolean>();
    if !predicate.has(Traits::POSITION | Traits::SIZE)
        && let Some(step) = PlainStep::of(items)
    {
        return AnyClosure::each(move |cx, sink| {
            cx.node().at(cx, place)?.walk(step.axis, &step.test, |item| {
                if test.get(&cx.with_singleton_focus(item))? { sink(item) } else { Ok(Flow::Continue) }
            })
        });
    }
    let items = FocusItems::new(items, predicate);
    AnyClosure::each(move |cx, sink| {
        items.each(cx, cx, |cx, item| if test.get(cx)? { sink(item) } else { Ok(Flow::Continue) })
    })
}
