//! Predicates.

use super::deferred_errors::{Gathering, Prefix, is_marked};
use super::loops::Focusing;
use super::{Boolean, Closure, Each, Entry, Expr, First, Native, Operand, paths};
use crate::context::{Context, Located};
use xslc_format::tree::{Category, Op, Place, Traits};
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

/// Items of which one is wanted.
enum Indexed {
    Held(Operand),
    Gathered(Gathering),
    Iterated(Closure<Each>),
}

impl Indexed {
    fn new(items: Expr) -> Result<Indexed> {
        Ok(if is_marked(items) {
            Indexed::Gathered(Gathering::new(items)?)
        } else if items.is_iterated() {
            Indexed::Iterated(items.compile())
        } else {
            Indexed::Held(Operand::new(items))
        })
    }

    /// The index is worked out only if there are items.
    fn find(&self, cx: &Context, index: impl Fn() -> Result<Option<usize>>) -> Result<Option<Item>> {
        match self {
            Indexed::Held(items) => {
                let items = items.borrow(cx)?;
                Ok(if items.is_empty() {
                    None
                } else {
                    index()?.and_then(|index| items.get(index)).map(|item| item.into_owned())
                })
            }
            Indexed::Gathered(items) => {
                let prefix = items.get(cx)?;
                if prefix.items.is_empty() {
                    return prefix.whole().map(|_| None);
                }
                let Some(index) = index()? else { return Ok(None) };
                prefix.slice(index..index + 1).whole().map(Sequence::into_first)
            }
            Indexed::Iterated(items) => {
                let (mut to_skip, mut found) = (None, None);
                items.each(cx, |item| {
                    let Some(left) = to_skip.map_or_else(&index, |left| Ok(Some(left)))? else { return Ok(Flow::Stop) };
                    to_skip = left.checked_sub(1);
                    found = (left == 0).then(|| item.clone());
                    Ok(Flow::stop_if(left == 0))
                })?;
                Ok(found)
            }
        }
    }
}

pub(super) fn item_at(expr: Expr) -> Result<Native> {
    if *expr.operand(1).op() == Op::Integer(1) {
        return Ok(Native::First(expr.operand(0).compile::<First>()));
    }
    let (items, position) = (Indexed::new(expr.operand(0))?, Operand::new(expr.operand(1)));
    Ok(Native::item(move |cx| items.find(cx, || Ok(number_in(&*position.borrow(cx)?).and_then(index_of)))))
}

/// `$items[$position]`, which lends the item rather than copying it.
pub(super) fn lent_item(expr: Expr) -> Option<Closure<Each>> {
    let is_variable = |index| matches!(expr.operand(index).op(), Op::Local(_) | Op::Global(_));
    if *expr.op() != Op::ItemAt || !is_variable(0) || !is_variable(1) || expr.operand(0).is_streamed() {
        return None;
    }
    let (items, position) = (Operand::new(expr.operand(0)), Operand::new(expr.operand(1)));
    Some(Closure::<Each>::new(move |cx, sink| {
        let items = items.borrow(cx)?;
        let index = if items.is_empty() { None } else { number_in(&*position.borrow(cx)?).and_then(index_of) };
        index.and_then(|index| items.get(index)).map_or(Ok(Flow::Continue), |item| sink(&item))
    }))
}

pub(super) fn last_item(expr: Expr) -> Result<Native> {
    if !expr.operand(0).is_iterated() {
        let items = Operand::new(expr.operand(0));
        return Ok(Native::item(move |cx| Ok(items.borrow(cx)?.iter().next_back().map(|item| item.into_owned()))));
    }
    let items = expr.operand(0).compile::<Each>();
    Ok(Native::item(move |cx| {
        let mut last = Sequence::EMPTY;
        items.each(cx, |item| {
            last.become_item(item);
            Ok(Flow::Continue)
        })?;
        Ok(last.into_first())
    }))
}

/// A filter whose predicate is the same for every item: a position, or a test that keeps all or none.
struct FixedFilter {
    items: Gathering,
    predicate: Operand,
    place: Place,
}

impl FixedFilter {
    fn get(&self, cx: &Context) -> Result<Prefix> {
        let prefix = self.items.get(cx)?;
        if prefix.items.is_empty() {
            return Ok(prefix);
        }
        let value = self.predicate.borrow(cx)?;
        Ok(match number_in(&value).map(index_of) {
            Some(Some(index)) => prefix.slice(index..index + 1),
            None if value.effective_boolean().at(cx, self.place)? => prefix,
            _ => Sequence::EMPTY.into(),
        })
    }
}

pub(super) fn filter(expr: Expr) -> Result<Native> {
    let (predicate, place) = (expr.operand(1), expr.operand(1).place());
    let may_be_number = match predicate.category() {
        Category::Atomic(own) => own.is_numeric() || own == AtomicType::AnyAtomic,
        other => other == Category::Item,
    };
    let items = expr.operand(0);
    if !predicate.has(Traits::FOCUS | Traits::EFFECTS) && (is_marked(items) || !items.is_iterated()) {
        let filter = FixedFilter { items: Gathering::new(items)?, predicate: Operand::new(predicate), place };
        if is_marked(items) {
            return Ok(Native::each(move |cx, sink| filter.get(cx)?.each(cx, sink)));
        }
        return Ok(Native::value(move |cx| filter.get(cx)?.whole()));
    }
    if may_be_number {
        let is_fixed = !predicate.has(Traits::FOCUS | Traits::EFFECTS);
        let (items, predicate) = (Focusing::of(expr), Operand::new(predicate));
        return Ok(Native::each(move |cx, sink| {
            let mut flow = Flow::Continue;
            items.each(cx, cx, |cx, item| {
                let value = predicate.borrow(cx)?;
                let (holds, is_last) = match number_in(&value).map(index_of) {
                    Some(index) => (index == Some(cx.position - 1), is_fixed && index < Some(cx.position)),
                    None => (Boolean::take(cx, &value, &mut ()).at(cx, place)?, false),
                };
                drop(value);
                flow = if holds { sink(item)? } else { flow };
                Ok(Flow::stop_if(is_last || flow.is_stop()))
            })?;
            Ok(flow)
        }));
    }
    let test = predicate.compile::<Boolean>();
    if let Some((axis, node_test)) =
        paths::plain_step(expr.operand(0)).filter(|_| !predicate.has(Traits::POSITION | Traits::SIZE))
    {
        let node_test = node_test.clone();
        return Ok(Native::each(move |cx, sink| {
            let keep =
                |item: &Item| if test.get(&cx.with_focus(item, 1, 1))? { sink(item) } else { Ok(Flow::Continue) };
            cx.node().at(cx, place)?.walk(axis, &node_test, keep)
        }));
    }
    let items = Focusing::of(expr);
    Ok(Native::each(move |cx, sink| {
        items.each(cx, cx, |cx, item| if test.get(cx)? { sink(item) } else { Ok(Flow::Continue) })
    }))
}
