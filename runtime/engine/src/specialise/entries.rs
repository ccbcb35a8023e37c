//! The ways to use a value, and the adapters between them.

use super::{Expr, Later, calls, construction, conversions, deferred_errors, filters, loops, paths, strings};
use crate::collector::Collector;
use crate::context::{Context, Located};
use crate::output::Output;
use crate::transcript::Transcript;
use xslc_model::{Flow, Item, Result, Sequence, SequenceBuilder, Str};

pub(crate) trait Entry: Sized + 'static {
    /// Where the items go, if they are not returned.
    type Input<'o>: ?Sized;
    type Output;

    /// Uses a value that is at hand.
    fn take(cx: &Context, value: &Sequence, input: &mut Self::Input<'_>) -> Result<Self::Output>;

    /// A closure that does better than adapting the node's native one.
    fn shortcut(expr: Expr) -> Result<Option<Closure<Self>>>;

    fn adapt(native: Native, expr: Expr) -> Closure<Self>;

    /// Makes room on the stack before `closure` runs.
    fn guard(closure: Closure<Self>) -> Closure<Self> {
        Closure::new(move |cx, input| cx.run.with_stack(|| closure.call(cx, input)))
    }
}

/// An entry that takes items as they come.
pub(crate) trait Emit: Entry<Output = Flow> {
    /// What is made now, and passed on later.
    type Held;

    fn builds_items(input: &Self::Input<'_>) -> bool;

    fn hold(cx: &Context, body: &Later<Self>, builds_items: bool) -> Result<Self::Held>;

    fn release(cx: &Context, held: Self::Held, input: &mut Self::Input<'_>) -> Result<Flow>;
}

impl Emit for Each {
    type Held = Sequence;

    fn builds_items(_: &Self::Input<'_>) -> bool {
        true
    }

    fn hold(cx: &Context, body: &Later<Each>, _: bool) -> Result<Sequence> {
        let mut items = SequenceBuilder::default();
        body.call(cx, &mut |item: &Item| items.push(item.clone()))?;
        Ok(items.finish())
    }

    fn release(cx: &Context, held: Sequence, sink: &mut Self::Input<'_>) -> Result<Flow> {
        Each::take(cx, &held, sink)
    }
}

impl Emit for Push {
    type Held = Transcript;

    fn builds_items(out: &Output) -> bool {
        out.starts_tree()
    }

    fn hold(cx: &Context, body: &Later<Push>, builds_items: bool) -> Result<Transcript> {
        let mut transcript = Transcript::default();
        let mut out = Output::new(&mut transcript);
        out.builds_items = builds_items;
        body.call(cx, &mut out)?;
        drop(out);
        Ok(transcript)
    }

    fn release(_: &Context, held: Transcript, out: &mut Output) -> Result<Flow> {
        held.replay(out).map(|()| Flow::Continue)
    }
}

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

type Function<E> = dyn for<'o> Fn(&Context, &mut <E as Entry>::Input<'o>) -> Result<<E as Entry>::Output> + Send + Sync;

pub(crate) struct Closure<E: Entry>(Box<Function<E>>);

impl<E: Entry> Closure<E> {
    pub fn new(
        function: impl for<'o> Fn(&Context, &mut E::Input<'o>) -> Result<E::Output> + Send + Sync + 'static,
    ) -> Self {
        Closure(Box::new(function))
    }

    #[inline]
    pub fn call(&self, cx: &Context, input: &mut E::Input<'_>) -> Result<E::Output> {
        (self.0)(cx, input)
    }
}

macro_rules! returning {
    ($($entry:ident: $output:ty),*) => {$(
        impl Closure<$entry> {
            #[inline]
            pub fn get(&self, cx: &Context) -> Result<$output> {
                self.call(cx, &mut ())
            }
        }
    )*};
}

returning!(Value: Sequence, First: Option<Item>, Boolean: bool);

impl Closure<Text> {
    #[inline]
    pub fn get(&self, cx: &Context) -> Result<Str> {
        let mut text = Str::new();
        self.call(cx, &mut text).map(|()| text)
    }
}

impl Closure<Each> {
    #[inline]
    pub fn each(&self, cx: &Context, mut sink: impl FnMut(&Item) -> Result<Flow>) -> Result<Flow> {
        self.call(cx, &mut sink)
    }
}

/// A closure in the entry that its node suits best. The `First`, `Boolean` and `Text` ones give the whole value.
pub(crate) enum Native {
    Value(Closure<Value>),
    First(Closure<First>),
    Boolean(Closure<Boolean>),
    Text(Closure<Text>),
    Each(Closure<Each>),
    Push(Closure<Push>),
}

impl Native {
    pub fn value(function: impl Fn(&Context) -> Result<Sequence> + Send + Sync + 'static) -> Native {
        Native::Value(Closure::new(move |cx, _| function(cx)))
    }

    pub fn item(function: impl Fn(&Context) -> Result<Option<Item>> + Send + Sync + 'static) -> Native {
        Native::First(Closure::new(move |cx, _| function(cx)))
    }

    pub fn boolean(function: impl Fn(&Context) -> Result<bool> + Send + Sync + 'static) -> Native {
        Native::Boolean(Closure::new(move |cx, _| function(cx)))
    }

    pub fn text(function: impl Fn(&Context, &mut Str) -> Result<()> + Send + Sync + 'static) -> Native {
        Native::Text(Closure::<Text>::new(move |cx, text| function(cx, text)))
    }

    pub fn each(
        function: impl Fn(&Context, &mut dyn FnMut(&Item) -> Result<Flow>) -> Result<Flow> + Send + Sync + 'static,
    ) -> Native {
        Native::Each(Closure::<Each>::new(move |cx, sink| function(cx, sink)))
    }

    pub fn push(function: impl Fn(&Context, &mut Output) -> Result<()> + Send + Sync + 'static) -> Native {
        Native::Push(Closure::<Push>::new(move |cx, out| function(cx, out).map(|()| Flow::Continue)))
    }

    /// Any entry, by way of the whole value.
    fn through_value<E: Entry>(self, expr: Expr) -> Closure<E> {
        let (value, place) = (Value::adapt(self, expr), expr.place());
        Closure::new(move |cx, input| E::take(cx, &value.get(cx)?, input).at(cx, place))
    }
}

/// Hands `sink` the items that `push` makes.
#[inline]
pub(crate) fn collect(
    push: impl FnOnce(&mut Output) -> Result<Flow>,
    sink: impl FnMut(Item) -> Result<()>,
) -> Result<()> {
    let mut collector = Collector::new(sink);
    let mut out = Output::new(&mut collector);
    out.builds_items = true;
    push(&mut out).map(drop)
}

impl Entry for Value {
    type Input<'o> = ();
    type Output = Sequence;

    #[inline]
    fn take(_: &Context, value: &Sequence, _: &mut ()) -> Result<Sequence> {
        Ok(value.clone())
    }

    fn shortcut(expr: Expr) -> Result<Option<Closure<Value>>> {
        if deferred_errors::is_marked(expr) {
            return Ok(Some(expr.operand(0).compile()));
        }
        Ok(construction::tree(expr)?.or_else(|| loops::joined(expr)))
    }

    fn adapt(native: Native, _: Expr) -> Closure<Value> {
        match native {
            Native::Value(value) => value,
            Native::First(first) => Closure::new(move |cx, _| first.get(cx).map(Sequence::from)),
            Native::Boolean(test) => Closure::new(move |cx, _| test.get(cx).map(Sequence::one)),
            Native::Text(text) => Closure::new(move |cx, _| text.get(cx).map(Sequence::one)),
            Native::Each(each) => Closure::new(move |cx, _| {
                let mut items = SequenceBuilder::default();
                each.each(cx, |item| items.push(item.clone()))?;
                Ok(items.finish())
            }),
            Native::Push(push) => Closure::new(move |cx, _| {
                let mut items = SequenceBuilder::default();
                collect(|out| push.call(cx, out), |item| items.push(item).map(drop))?;
                Ok(items.finish())
            }),
        }
    }
}

impl Entry for First {
    type Input<'o> = ();
    type Output = Option<Item>;

    #[inline]
    fn take(_: &Context, value: &Sequence, _: &mut ()) -> Result<Option<Item>> {
        Ok(value.get(0).map(std::borrow::Cow::into_owned))
    }

    fn shortcut(expr: Expr) -> Result<Option<Closure<First>>> {
        Ok(paths::first(expr))
    }

    fn adapt(native: Native, expr: Expr) -> Closure<First> {
        match native {
            Native::First(first) => first,
            Native::Each(each) if !expr.has(xslc_format::tree::Traits::WRITES) => Closure::new(move |cx, _| {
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
    type Input<'o> = ();
    type Output = bool;

    #[inline]
    fn take(_: &Context, value: &Sequence, _: &mut ()) -> Result<bool> {
        value.effective_boolean()
    }

    fn shortcut(expr: Expr) -> Result<Option<Closure<Boolean>>> {
        Ok(paths::exists(expr))
    }

    fn adapt(native: Native, expr: Expr) -> Closure<Boolean> {
        let place = expr.place();
        match native {
            Native::Boolean(test) => test,
            Native::Each(each) if !expr.has(xslc_format::tree::Traits::WRITES) => Closure::new(move |cx, _| {
                // A node settles it; after anything else, a second item is an error.
                let (mut is_node, mut others) = (false, SequenceBuilder::default());
                each.each(cx, |item| {
                    is_node = others.is_empty() && item.as_node().is_some();
                    Ok(Flow::stop_if(is_node || (others.push(item.clone())?, others.len()).1 > 1))
                })?;
                if is_node { Ok(true) } else { others.finish().effective_boolean().at(cx, place) }
            }),
            other => other.through_value(expr),
        }
    }
}

impl Entry for Text {
    type Input<'o> = Str;
    type Output = ();

    #[inline]
    fn take(_: &Context, value: &Sequence, text: &mut Str) -> Result<()> {
        value.get(0).map_or(Ok(()), |item| strings::append(&item, text))
    }

    fn shortcut(expr: Expr) -> Result<Option<Closure<Text>>> {
        Ok(strings::shortcut(expr))
    }

    fn adapt(native: Native, expr: Expr) -> Closure<Text> {
        if let Native::Text(text) = native {
            return text;
        }
        let (first, place) = (First::adapt(native, expr), expr.place());
        Closure::<Text>::new(move |cx, text| {
            first.get(cx)?.map_or(Ok(()), |item| strings::append(&item, text).at(cx, place))
        })
    }
}

#[inline(never)]
fn each_of_many(cx: &Context, value: &Sequence, sink: &mut dyn FnMut(&Item) -> Result<Flow>) -> Result<Flow> {
    match value.as_range() {
        Some(_) => value.try_each(|item| cx.run.check_limits().and_then(|()| sink(item))),
        None => value.try_each(sink),
    }
}

impl Entry for Each {
    type Input<'o> = dyn FnMut(&Item) -> Result<Flow> + 'o;
    type Output = Flow;

    #[inline]
    fn take(cx: &Context, value: &Sequence, sink: &mut Self::Input<'_>) -> Result<Flow> {
        match value.as_slice() {
            Some([]) => Ok(Flow::Continue),
            Some([only]) => sink(only),
            _ => each_of_many(cx, value, sink),
        }
    }

    fn shortcut(expr: Expr) -> Result<Option<Closure<Each>>> {
        Ok(conversions::each(expr).or_else(|| filters::lent_item(expr)).or(calls::each(expr)?))
    }

    fn adapt(native: Native, expr: Expr) -> Closure<Each> {
        match native {
            Native::Each(each) => each,
            Native::First(only) => {
                Closure::<Each>::new(move |cx, sink| only.get(cx)?.map_or(Ok(Flow::Continue), |item| sink(&item)))
            }
            Native::Push(push) => Closure::<Each>::new(move |cx, sink| {
                let mut flow = Flow::Continue;
                let pass = |item| {
                    flow = if flow.is_stop() { flow } else { sink(&item)? };
                    Ok(())
                };
                collect(|out| push.call(cx, out), pass).map(|()| flow)
            }),
            other => other.through_value(expr),
        }
    }

    // Sinks nest as deeply as the closures that feed them.
    fn guard(closure: Closure<Each>) -> Closure<Each> {
        Closure::<Each>::new(move |cx, sink| {
            cx.run.with_stack(|| closure.each(cx, |item| cx.run.with_stack(|| sink(item))))
        })
    }
}

impl Entry for Push {
    type Input<'o> = Output<'o>;
    type Output = Flow;

    #[inline]
    fn take(cx: &Context, value: &Sequence, out: &mut Output) -> Result<Flow> {
        Each::take(cx, value, &mut |item| cx.append(item, out).map(|()| Flow::Continue))
    }

    fn shortcut(expr: Expr) -> Result<Option<Closure<Push>>> {
        if *expr.op() == xslc_format::tree::Op::Try(true) {
            return super::recovery::attempt_pushing(expr).map(Some);
        }
        crate::stream::push(expr)?.map_or_else(|| loops::specialise(expr), |push| Ok(Some(push)))
    }

    fn adapt(native: Native, expr: Expr) -> Closure<Push> {
        let place = expr.place();
        match native {
            Native::Push(push) => push,
            Native::Each(each) => Closure::<Push>::new(move |cx, out| {
                each.each(cx, |item| cx.append(item, out).at(cx, place).map(|()| Flow::Continue))
            }),
            other => other.through_value(expr),
        }
    }
}
