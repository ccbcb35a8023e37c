//! Streamable stylesheet functions (XSLT 3.0 §19.8.5).
//!
//! One hands on its result as it comes. It is called while its one node is there to be read, or else takes its nodes
//! from the stream itself.

use crate::core::package::wrong_kind;
use crate::core::{
    AnyClosure, Closure, Context, Each, Emit, Expr, LazyClosure, LazyVariable, Located, Operand, PartialAccess,
    TailCall, Value, evaluate_all,
};
use crate::services::functions::call_function;
use std::sync::OnceLock;
use xslc_format::tree::{ComponentId, Place, Slot};
use xslc_model::{Flow, Item, Result, Sequence};

/// Where a function finds its first argument.
const STREAMED_SLOT: Slot = 0;

struct StreamedCall<E: Emit> {
    id: ComponentId,
    /// The first argument, item by item and whole.
    items: LazyClosure<Each>,
    value: LazyClosure<Value>,
    body: OnceLock<Closure<E>>,
    place: Place,
}

impl<E: Emit> StreamedCall<E> {
    /// With no `first` argument, the function reads that from the stream.
    fn run(
        &self,
        cx: &Context,
        first: Option<Sequence>,
        others: &[Sequence],
        input: &mut E::Input<'_>,
    ) -> Result<Flow> {
        let function = cx.package().component(self.id)?;
        let body = self.body.get_or_init(|| function.compile_body(cx.package()));
        let argument = LazyVariable {
            slot: STREAMED_SLOT,
            value: &self.value,
            partial_access: PartialAccess::Streamed(&self.items),
            context: cx,
        };
        let run_body = |inner: &Context| {
            if let Some(first) = &first {
                inner.set(STREAMED_SLOT, first.clone())?;
            }
            for (slot, value) in (STREAMED_SLOT + 1..).zip(others) {
                inner.set(slot, value.clone())?;
            }
            let flow = body.call(&Context { lazy_variables: Some(&argument), ..*inner }, input)?;
            let Some(call) = inner.frame.tail_call.take() else { return Ok(flow) };
            let TailCall::Function { id, mut arguments } = *call else { return Err(wrong_kind("a function")) };
            E::take(inner, &call_function(inner, id, &mut arguments)?, input)
        };
        cx.in_function(|cx| cx.enter(self.id, function, &[], run_body)).at(cx, self.place)
    }
}

/// `None` unless the first argument is streamed.
pub(crate) fn call<E: Emit>(expr: Expr, id: ComponentId) -> Option<AnyClosure> {
    let first = expr.first_argument().filter(|first| first.is_streamed())?;
    let is_single = first.is_single();
    let others = Operand::all(expr.operands().skip(1));
    let call = StreamedCall::<E> {
        id,
        items: LazyClosure::new(first),
        value: LazyClosure::new(first),
        body: OnceLock::new(),
        place: expr.place(),
    };
    let closure = Closure::<E>::new(move |cx, input| {
        let others = evaluate_all(cx, &others)?;
        if !is_single {
            return call.run(cx, None, &others, input);
        }
        let mut is_called = false;
        let flow = call.items.call(cx, &mut |item: &Item| {
            is_called = true;
            call.run(cx, Some(item.clone().into()), &others, input)
        })?;
        if is_called { Ok(flow) } else { call.run(cx, Some(Sequence::EMPTY), &others, input) }
    });
    Some(closure.into())
}

/// A reference to a variable that may hold streamed nodes.
pub(crate) fn variable(slot: Slot) -> Result<AnyClosure> {
    Ok(AnyClosure::each(move |cx, sink| {
        if let Some(LazyVariable { partial_access: PartialAccess::Streamed(items), context, .. }) = cx.unevaluated(slot)
        {
            return items.call(context, sink);
        }
        let value = cx.local(slot)?.clone();
        value.try_each(sink)
    }))
}
