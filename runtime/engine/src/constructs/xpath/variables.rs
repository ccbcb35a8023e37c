//! Variable references and `let` (XPath 3.1 §3.1.2, §3.10). Local variables and parameters of XSLT are `let`s too.

use super::deferred_errors::{LiftedVariable, PartialOperand};
use crate::core::{
    AnyClosure, Closure, Entry, Expr, LazyClosure, Located, Operand, PartialAccess, Value, find_argument,
};
use xslc_format::tree::{Binding, ComponentId, Op, ParameterKind, Slot, view};
use xslc_model::{QName, Result};

pub(crate) fn local<E: Entry>(expr: Expr, slot: Slot) -> Result<AnyClosure> {
    let place = expr.place();
    Ok(Closure::<E>::new(move |cx, input| E::take(cx, &*cx.local(slot)?, input).at(cx, place)).into())
}

pub(crate) fn last_use(slot: Slot) -> Result<AnyClosure> {
    Ok(AnyClosure::value(move |cx| cx.take_local(slot)))
}

pub(crate) fn global<E: Entry>(expr: Expr, id: ComponentId) -> Result<AnyClosure> {
    let place = expr.place();
    Ok(Closure::<E>::new(move |cx, input| E::take(cx, cx.global(id)?, input).at(cx, place)).into())
}

pub(crate) fn bind<E: Entry>(expr: Expr, slot: Slot, binding: Binding) -> Result<AnyClosure> {
    let view::Let { value, body } = expr.view()?;
    let body = body.compile::<E>();
    let closure = match (binding, value.op()) {
        (Binding::Lifted, _) => bind_lifted(slot, value, body)?,
        (_, Op::Parameter(parameter)) if parameter.kind == ParameterKind::Template && parameter.required.is_any() => {
            let view::Parameter { default } = value.view()?;
            bind_parameter(slot, binding, parameter.name.clone(), default, body)
        }
        (Binding::Lazy, _) => bind_lazily(slot, value, body),
        _ => bind_eagerly(slot, value, body),
    };
    Ok(closure.into())
}

fn bind_eagerly<E: Entry>(slot: Slot, value: Expr, body: Closure<E>) -> Closure<E> {
    let value = Operand::new(value);
    Closure::new(move |cx, input| {
        cx.set(slot, value.get(cx)?)?;
        body.call(cx, input)
    })
}

fn bind_lazily<E: Entry>(slot: Slot, value: Expr, body: Closure<E>) -> Closure<E> {
    let value = LazyClosure::<Value>::new(value);
    Closure::new(move |cx, input| cx.with_lazy_variable(slot, &value, PartialAccess::None, |cx| body.call(cx, input)))
}

fn bind_lifted<E: Entry>(slot: Slot, value: Expr, body: Closure<E>) -> Result<Closure<E>> {
    let whole = LazyClosure::<Value>::new(value);
    let partial = PartialOperand::deferring(value)?;
    Ok(Closure::new(move |cx, input| {
        let variable = LiftedVariable::new(&partial);
        cx.with_lazy_variable(slot, &whole, PartialAccess::Lifted(&variable), |cx| body.call(cx, input))
    }))
}

/// A parameter with no type, whose supplied value needs no closure and no deferring.
fn bind_parameter<E: Entry>(slot: Slot, binding: Binding, name: QName, default: Expr, body: Closure<E>) -> Closure<E> {
    let default = LazyClosure::<Value>::new(default);
    Closure::new(move |cx, input| {
        let value = match find_argument(cx.frame.arguments, &name) {
            Some(supplied) => supplied.clone(),
            None if binding == Binding::Lazy => {
                return cx.with_lazy_variable(slot, &default, PartialAccess::None, |cx| body.call(cx, input));
            }
            None => default.get(cx)?,
        };
        cx.set(slot, value)?;
        body.call(cx, input)
    })
}
