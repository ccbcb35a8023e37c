//! The entry points of a closure, one for each way to use a value, and the adapters between them.

use super::output::{Output, collect};
use super::{AnyClosure, Closure, Context, Emit, Expr, Located, Sink};
use std::borrow::Cow;
use xslc_format::tree::Traits;
use xslc_model::{Flow, Item, Result, Sequence, SequenceBuilder, Str};

/// The whole sequence.
pub(crate) struct Value;
/// The first item.
pub(crate) struct First;
/// The effective boolean value.
pub(crate) struct Boolean;
/// The string value of the first item, added to a buffer.
pub(crate) struct Text;
/// Each item in turn, until the sink says to stop.
pub(crate) struct Each;
/// Events for the output.
pub(crate) struct Push;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum EntryKind {
    Value,
    First,
    Boolean,
    Text,
    Each,
    Push,
}

pub(crate) trait Entry: Sized + 'static {
    const KIND: EntryKind;

    /// Where the items go, if they are not returned.
    type Input<'o>: ?Sized;
    type Output;
    /// How a loop hands on its items when this entry point is asked for.
    type ForLoops: Emit;

    /// Uses a value that is at hand.
    fn take(cx: &Context, value: &Sequence, input: &mut Self::Input<'_>) -> Result<Self::Output>;

    fn erase(closure: Closure<Self>) -> AnyClosure;

    fn adapt(closure: AnyClosure, expr: Expr) -> Closure<Self>;

    /// Makes room on the stack before `closure` runs.
    fn guard(closure: Closure<Self>) -> Closure<Self> {
        Closure::new(move |cx, input| cx.worker.with_stack(|| closure.call(cx, input)))
    }
}

/// Any entry point, by way of the whole value.
fn through_value<E: Entry>(closure: AnyClosure, expr: Expr) -> Closure<E> {
    let value = Value::adapt(closure, expr);
    let place = expr.place();
    Closure::new(move |cx, input| E::take(cx, &value.get(cx)?, input).at(cx, place))
}

/// A write must happen even if nothing needs the items after it.
fn may_stop_early(expr: Expr) -> bool {
    !expr.has(Traits::WRITES)
}

impl Entry for Value {
    const KIND: EntryKind = EntryKind::Value;

    type Input<'o> = ();
    type Output = Sequence;
    type ForLoops = Each;

    #[inline]
    fn take(_: &Context, value: &Sequence, _: &mut ()) -> Result<Sequence> {
        Ok(value.clone())
    }

    fn erase(closure: Closure<Value>) -> AnyClosure {
        AnyClosure::Value(closure)
    }

    fn adapt(closure: AnyClosure, _: Expr) -> Closure<Value> {
        match closure {
            AnyClosure::Value(value) => value,
            AnyClosure::First(first) => Closure::new(move |cx, _| first.get(cx).map(Sequence::from)),
            AnyClosure::Boolean(test) => Closure::new(move |cx, _| test.get(cx).map(Sequence::one)),
            AnyClosure::Text(text) => Closure::new(move |cx, _| text.get(cx).map(Sequence::one)),
            AnyClosure::Each(each) => Closure::new(move |cx, _| each.gather(cx)),
            AnyClosure::Push(push) => Closure::new(move |cx, _| {
                let mut items = SequenceBuilder::default();
                collect(|out| push.write(cx, out), |item| items.push(item).map(drop))?;
                Ok(items.finish())
            }),
        }
    }
}

impl Entry for First {
    const KIND: EntryKind = EntryKind::First;

    type Input<'o> = ();
    type Output = Option<Item>;
    type ForLoops = Each;

    #[inline]
    fn take(_: &Context, value: &Sequence, _: &mut ()) -> Result<Option<Item>> {
        Ok(value.get(0).map(Cow::into_owned))
    }

    fn erase(closure: Closure<First>) -> AnyClosure {
        AnyClosure::First(closure)
    }

    fn adapt(closure: AnyClosure, expr: Expr) -> Closure<First> {
        match closure {
            AnyClosure::First(first) => first,
            AnyClosure::Each(each) if may_stop_early(expr) => Closure::new(move |cx, _| {
                let mut first = None;
                each.each(cx, |item| {
                    first = Some(item.clone());
                    Ok(Flow::Stop)
                })?;
                Ok(first)
            }),
            other => {
                let value = Value::adapt(other, expr);
                Closure::new(move |cx, _| value.get(cx).map(Sequence::into_first))
            }
        }
    }
}

impl Entry for Boolean {
    const KIND: EntryKind = EntryKind::Boolean;

    type Input<'o> = ();
    type Output = bool;
    type ForLoops = Each;

    #[inline]
    fn take(_: &Context, value: &Sequence, _: &mut ()) -> Result<bool> {
        value.effective_boolean()
    }

    fn erase(closure: Closure<Boolean>) -> AnyClosure {
        AnyClosure::Boolean(closure)
    }

    fn adapt(closure: AnyClosure, expr: Expr) -> Closure<Boolean> {
        let place = expr.place();
        match closure {
            AnyClosure::Boolean(test) => test,
            AnyClosure::Each(each) if may_stop_early(expr) => Closure::new(move |cx, _| {
                // A node settles it. After anything else, a second item is an error.
                let mut starts_with_node = false;
                let mut others = SequenceBuilder::default();
                each.each(cx, |item| {
                    if others.is_empty() && item.as_node().is_some() {
                        starts_with_node = true;
                        return Ok(Flow::Stop);
                    }
                    others.push(item.clone())?;
                    Ok(Flow::stop_if(others.len() > 1))
                })?;
                if starts_with_node { Ok(true) } else { others.finish().effective_boolean().at(cx, place) }
            }),
            other => through_value(other, expr),
        }
    }
}

#[inline]
fn append_string_value(item: &Item, text: &mut Str) -> Result<()> {
    match item {
        Item::Node(node) => text.push_str(node.string_value()),
        Item::Atomic(value) if text.is_empty() => *text = value.to_str(),
        _ => text.push_str(&item.string_value()?),
    }
    Ok(())
}

impl Entry for Text {
    const KIND: EntryKind = EntryKind::Text;

    type Input<'o> = Str;
    type Output = ();
    type ForLoops = Each;

    #[inline]
    fn take(_: &Context, value: &Sequence, text: &mut Str) -> Result<()> {
        match value.get(0) {
            Some(item) => append_string_value(&item, text),
            None => Ok(()),
        }
    }

    fn erase(closure: Closure<Text>) -> AnyClosure {
        AnyClosure::Text(closure)
    }

    fn adapt(closure: AnyClosure, expr: Expr) -> Closure<Text> {
        if let AnyClosure::Text(text) = closure {
            return text;
        }
        let first = First::adapt(closure, expr);
        let place = expr.place();
        Closure::<Text>::new(move |cx, text| match first.get(cx)? {
            Some(item) => append_string_value(&item, text).at(cx, place),
            None => Ok(()),
        })
    }
}

#[inline(never)]
fn each_of_many(cx: &Context, value: &Sequence, sink: &mut Sink) -> Result<Flow> {
    if value.as_range().is_none() {
        return value.try_each(sink);
    }
    // A range takes no memory, so it can be long enough to outlast any limit.
    value.try_each(|item| {
        cx.check_limits()?;
        sink(item)
    })
}

/// What is pushed cannot stop, so the items after the sink has had enough are dropped.
fn each_pushed(cx: &Context, push: &Closure<Push>, sink: &mut Sink) -> Result<Flow> {
    let mut flow = Flow::Continue;
    let pass_on = |item| {
        if !flow.is_stop() {
            flow = sink(&item)?;
        }
        Ok(())
    };
    collect(|out| push.write(cx, out), pass_on)?;
    Ok(flow)
}

impl Entry for Each {
    const KIND: EntryKind = EntryKind::Each;

    type Input<'o> = Sink<'o>;
    type Output = Flow;
    type ForLoops = Each;

    #[inline]
    fn take(cx: &Context, value: &Sequence, sink: &mut Self::Input<'_>) -> Result<Flow> {
        match value.as_slice() {
            Some([]) => Ok(Flow::Continue),
            Some([only]) => sink(only),
            _ => each_of_many(cx, value, sink),
        }
    }

    fn erase(closure: Closure<Each>) -> AnyClosure {
        AnyClosure::Each(closure)
    }

    fn adapt(closure: AnyClosure, expr: Expr) -> Closure<Each> {
        match closure {
            AnyClosure::Each(each) => each,
            AnyClosure::First(only) => Closure::<Each>::new(move |cx, sink| match only.get(cx)? {
                Some(item) => sink(&item),
                None => Ok(Flow::Continue),
            }),
            AnyClosure::Push(push) => Closure::<Each>::new(move |cx, sink| each_pushed(cx, &push, sink)),
            other => through_value(other, expr),
        }
    }

    // Sinks nest as deeply as the closures that feed them.
    fn guard(closure: Closure<Each>) -> Closure<Each> {
        Closure::<Each>::new(move |cx, sink| {
            let guarded_sink = |item: &Item| cx.worker.with_stack(|| sink(item));
            cx.worker.with_stack(|| closure.each(cx, guarded_sink))
        })
    }
}

/// Adds an item to the output, reading it from its stream if need be.
#[inline]
fn append(cx: &Context, item: &Item, out: &mut Output) -> Result<Flow> {
    match item {
        Item::Node(node) if node.has_streamed_content() => (cx.package().engine.copy_streamed)(cx, node, out)?,
        _ => out.append(item)?,
    }
    Ok(Flow::Continue)
}

impl Entry for Push {
    const KIND: EntryKind = EntryKind::Push;

    type Input<'o> = Output<'o>;
    type Output = Flow;
    type ForLoops = Push;

    #[inline]
    fn take(cx: &Context, value: &Sequence, out: &mut Output) -> Result<Flow> {
        Each::take(cx, value, &mut |item| append(cx, item, out))
    }

    fn erase(closure: Closure<Push>) -> AnyClosure {
        AnyClosure::Push(closure)
    }

    fn adapt(closure: AnyClosure, expr: Expr) -> Closure<Push> {
        let place = expr.place();
        match closure {
            AnyClosure::Push(push) => push,
            AnyClosure::Each(each) => {
                Closure::<Push>::new(move |cx, out| each.each(cx, |item| append(cx, item, out).at(cx, place)))
            }
            other => through_value(other, expr),
        }
    }
}
