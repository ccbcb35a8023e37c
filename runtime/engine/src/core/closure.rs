//! Closures: what the nodes of a package become when a run first needs them.

use super::output::Output;
use super::{Boolean, Code, Context, Each, Entry, Expr, First, Push, Text, Value};
use std::sync::{Arc, OnceLock};
use xslc_model::{Flow, Item, Result, Sequence, SequenceBuilder, Str};

/// Takes items one at a time, and says whether it wants more.
pub(crate) type Sink<'s> = dyn FnMut(&Item) -> Result<Flow> + 's;

type Function<E> = dyn for<'o> Fn(&Context, &mut <E as Entry>::Input<'o>) -> Result<<E as Entry>::Output> + Send + Sync;

/// Evaluates one node, through the entry point `E`. It holds no state of a run.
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

impl Closure<Value> {
    #[inline]
    pub fn get(&self, cx: &Context) -> Result<Sequence> {
        self.call(cx, &mut ())
    }
}

impl Closure<First> {
    #[inline]
    pub fn get(&self, cx: &Context) -> Result<Option<Item>> {
        self.call(cx, &mut ())
    }
}

impl Closure<Boolean> {
    #[inline]
    pub fn get(&self, cx: &Context) -> Result<bool> {
        self.call(cx, &mut ())
    }
}

impl Closure<Text> {
    #[inline]
    pub fn get(&self, cx: &Context) -> Result<Str> {
        let mut text = Str::new();
        self.call(cx, &mut text)?;
        Ok(text)
    }
}

impl Closure<Each> {
    #[inline]
    pub fn each(&self, cx: &Context, mut sink: impl FnMut(&Item) -> Result<Flow>) -> Result<Flow> {
        self.call(cx, &mut sink)
    }

    #[inline]
    pub fn gather(&self, cx: &Context) -> Result<Sequence> {
        let mut items = SequenceBuilder::default();
        self.each(cx, |item| items.push(item.clone()))?;
        Ok(items.finish())
    }
}

impl Closure<Push> {
    /// An output never asks to stop.
    #[inline]
    pub fn write(&self, cx: &Context, out: &mut Output) -> Result<()> {
        self.call(cx, out)?;
        Ok(())
    }
}

/// A closure with whichever entry point suits its node. The core adapts it to the one that was asked for.
///
/// Unless its own entry point was asked for, a `First`, `Boolean` or `Text` closure must give the whole value.
pub(crate) enum AnyClosure {
    Value(Closure<Value>),
    First(Closure<First>),
    Boolean(Closure<Boolean>),
    Text(Closure<Text>),
    Each(Closure<Each>),
    Push(Closure<Push>),
}

impl<E: Entry> From<Closure<E>> for AnyClosure {
    fn from(closure: Closure<E>) -> AnyClosure {
        E::erase(closure)
    }
}

impl AnyClosure {
    pub fn value(function: impl Fn(&Context) -> Result<Sequence> + Send + Sync + 'static) -> AnyClosure {
        AnyClosure::Value(Closure::new(move |cx, _| function(cx)))
    }

    pub fn item(function: impl Fn(&Context) -> Result<Option<Item>> + Send + Sync + 'static) -> AnyClosure {
        AnyClosure::First(Closure::new(move |cx, _| function(cx)))
    }

    pub fn boolean(function: impl Fn(&Context) -> Result<bool> + Send + Sync + 'static) -> AnyClosure {
        AnyClosure::Boolean(Closure::new(move |cx, _| function(cx)))
    }

    pub fn text(function: impl Fn(&Context, &mut Str) -> Result<()> + Send + Sync + 'static) -> AnyClosure {
        AnyClosure::Text(Closure::<Text>::new(move |cx, text| function(cx, text)))
    }

    pub fn each(function: impl Fn(&Context, &mut Sink) -> Result<Flow> + Send + Sync + 'static) -> AnyClosure {
        AnyClosure::Each(Closure::<Each>::new(move |cx, sink| function(cx, sink)))
    }

    pub fn push(function: impl Fn(&Context, &mut Output) -> Result<()> + Send + Sync + 'static) -> AnyClosure {
        AnyClosure::Push(Closure::<Push>::new(move |cx, out| {
            function(cx, out)?;
            Ok(Flow::Continue)
        }))
    }
}

/// A closure that is made at its first use. Most branches of a large stylesheet never run.
pub(crate) struct LazyClosure<E: Entry> {
    closure: OnceLock<Closure<E>>,
    code: Arc<Code>,
    index: u32,
    depth: u32,
}

impl<E: Entry> LazyClosure<E> {
    pub fn new(expr: Expr) -> Self {
        LazyClosure { closure: OnceLock::new(), code: expr.code.clone(), index: expr.index, depth: expr.depth }
    }

    #[inline]
    pub fn call(&self, cx: &Context, input: &mut E::Input<'_>) -> Result<E::Output> {
        self.closure.get().unwrap_or_else(|| self.make(cx)).call(cx, input)
    }

    #[cold]
    #[inline(never)]
    fn make(&self, cx: &Context) -> &Closure<E> {
        self.closure.get_or_init(|| Expr::at(cx.package(), &self.code, self.index, self.depth).compile())
    }
}

impl LazyClosure<Value> {
    #[inline]
    pub fn get(&self, cx: &Context) -> Result<Sequence> {
        self.call(cx, &mut ())
    }
}

impl LazyClosure<Boolean> {
    #[inline]
    pub fn get(&self, cx: &Context) -> Result<bool> {
        self.call(cx, &mut ())
    }
}
