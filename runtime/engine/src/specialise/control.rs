//! The nodes that pass on the value of an operand, variable or literal, in whatever way it is used.

use super::deferred_errors::{Gathering, LiftedVariable};
use super::{Boolean, Closure, Entry, Expr, Later, Operand, Textual, Value};
use crate::context::{Context, Deferred, Located, Partly, Seldom};
use hashbrown::HashMap;
use xslc_format::tree::{Binding, FocusRequirement, Op, ParameterKind, Presence, Slot};
use xslc_model::{Error, QName, Result, Sequence, Str, conversion, error};

pub(super) fn specialise<E: Entry>(expr: Expr) -> Result<Option<Closure<E>>> {
    let place = expr.place();
    if let Some(value) = super::operands::constant(expr).transpose()? {
        return Ok(Some(Closure::new(move |cx, input| E::take(cx, &value, input).at(cx, place))));
    }
    Ok(Some(match expr.op() {
        &Op::Local(slot) if !expr.is_streamed() => {
            Closure::new(move |cx, input| E::take(cx, &*cx.local(slot)?, input).at(cx, place))
        }
        &Op::Global(id) => Closure::new(move |cx, input| E::take(cx, cx.run.global(id)?, input).at(cx, place)),
        Op::Let(slot, Binding::Lifted) => bind_lifted(expr, *slot)?,
        Op::Let(slot, binding) => bind(expr, *slot, *binding),
        Op::If => conditional(expr),
        Op::Switch(cases) => switch(expr, cases),
        Op::RequireFocus(requirement) => require_focus(expr, FocusRequirement::clone(requirement)),
        Op::SourceDocument(options) => crate::stream::source_document(expr, options)?,
        Op::Temporary => {
            let body = expr.operand(0).compile::<E>();
            Closure::new(move |cx, input| {
                cx.changing(&Seldom { temporary: true, ..*cx.state.seldom }, true, |cx| body.call(cx, input))
            })
        }
        Op::Folded(branch) => expr.unfold(branch, |branch| branch.compile())?,
        Op::Fail(failure) => return Err(Error::new(&failure.0, failure.1.as_str())),
        _ => return Ok(None),
    }))
}

fn bind<E: Entry>(expr: Expr, slot: Slot, binding: Binding) -> Closure<E> {
    let body = expr.operand(1).compile::<E>();
    if let Op::Parameter(parameter) = expr.operand(0).op()
        && parameter.kind == ParameterKind::Template
        && parameter.required.is_any()
    {
        return bind_parameter(expr, slot, binding, parameter.name.clone(), body);
    }
    if binding != Binding::Lazy {
        let value = Operand::new(expr.operand(0));
        return Closure::new(move |cx, input| {
            cx.set(slot, Some(value.get(cx)?))?;
            body.call(cx, input)
        });
    }
    let value = Later::<Value>::new(expr.operand(0));
    Closure::new(move |cx, input| defer(cx, slot, &value, |cx| body.call(cx, input)))
}

#[inline]
fn defer<T>(cx: &Context, slot: Slot, value: &Later<Value>, body: impl FnOnce(&Context) -> Result<T>) -> Result<T> {
    cx.set(slot, None)?;
    body(&Context { deferred: Some(&Deferred { slot, value, context: cx, partly: Partly::Not }), ..*cx })
}

fn bind_lifted<E: Entry>(expr: Expr, slot: Slot) -> Result<Closure<E>> {
    let value = Later::<Value>::new(expr.operand(0));
    let gathering = Gathering::deferring(expr.operand(0))?;
    let body = expr.operand(1).compile::<E>();
    Ok(Closure::new(move |cx, input| {
        cx.set(slot, None)?;
        let variable = LiftedVariable::new(&gathering);
        let deferred = Deferred { slot, value: &value, context: cx, partly: Partly::Lifted(&variable) };
        body.call(&Context { deferred: Some(&deferred), ..*cx }, input)
    }))
}

/// A parameter with no type, whose supplied value needs no closure and no deferring.
fn bind_parameter<E: Entry>(expr: Expr, slot: Slot, binding: Binding, name: QName, body: Closure<E>) -> Closure<E> {
    let default = Later::<Value>::new(expr.operand(0).operand(0));
    Closure::new(move |cx, input| {
        let value = match cx.frame.arguments.iter().find(|(supplied, _)| **supplied == name) {
            Some((_, value)) => value.clone(),
            None if binding == Binding::Lazy => return defer(cx, slot, &default, |cx| body.call(cx, input)),
            None => default.call(cx, &mut ())?,
        };
        cx.set(slot, Some(value))?;
        body.call(cx, input)
    })
}

fn conditional<E: Entry>(expr: Expr) -> Closure<E> {
    let last = expr.operand(expr.count() - 1);
    if expr.count() == 3 {
        let (test, then) = (expr.operand(0).compile::<Boolean>(), Later::<E>::new(expr.operand(1)));
        if last.op() == &Op::Sequence && last.count() == 0 {
            return Closure::new(move |cx, input| {
                if test.get(cx)? { then.call(cx, input) } else { E::take(cx, &Sequence::EMPTY, input) }
            });
        }
        let otherwise = Later::<E>::new(last);
        return Closure::new(move |cx, input| if test.get(cx)? { &then } else { &otherwise }.call(cx, input));
    }
    let branch = |pair| (Later::<Boolean>::new(expr.operand(2 * pair)), Later::<E>::new(expr.operand(2 * pair + 1)));
    let (branches, otherwise): (Vec<_>, _) = ((0..expr.count() / 2).map(branch).collect(), Later::<E>::new(last));
    Closure::new(move |cx, input| {
        for (test, then) in &branches {
            if test.call(cx, &mut ())? {
                return then.call(cx, input);
            }
        }
        otherwise.call(cx, input)
    })
}

fn switch<E: Entry>(expr: Expr, cases: &[(Str, u32)]) -> Closure<E> {
    let branches: Vec<_> = expr.operands().skip(1).map(Later::<E>::new).collect();
    // The first case with a string wins.
    let cases: HashMap<Str, usize> =
        cases.iter().rev().map(|(text, branch)| (text.clone(), *branch as usize)).collect();
    let subject = Textual::new(expr.operand(0));
    Closure::new(move |cx, input| {
        let chosen = subject.find(cx)?.and_then(|text| cases.get(&*text).copied());
        branches[chosen.unwrap_or(branches.len() - 1)].call(cx, input)
    })
}

fn require_focus<E: Entry>(expr: Expr, requirement: FocusRequirement) -> Closure<E> {
    let (body, place) = (expr.operand(0).compile::<E>(), expr.place());
    Closure::new(move |cx, input| match (requirement.presence, cx.item) {
        (Presence::Absent, _) => {
            Context { item: None, ..*cx }.changing(cx.state.seldom, false, |cx| body.call(cx, input))
        }
        (Presence::Required, None) => Err(error!("XTTE3090", "this template needs a context item")).at(cx, place),
        (_, Some(item)) if !conversion::item_matches(item, &requirement.required) => {
            Err(error!("XTTE0590", "the context item must be {}, but it is {}", requirement.required, item.describe()))
                .at(cx, place)
        }
        _ => body.call(cx, input),
    })
}
