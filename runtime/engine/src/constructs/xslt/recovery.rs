//! `xsl:try` and `xsl:catch` (XSLT 3.0 §8.3).

use crate::core::output::{Arrival, Output, Transcript, through_gate};
use crate::core::{AnyClosure, ColdState, Context, Entry, Expr, LazyClosure, Located, Operands, Push, State, Value};
use std::sync::Arc;
use xslc_format::tree::{ErrorField, Op, view};
use xslc_model::{Error, Item, NameTest, Result, Sequence, error};

struct Catch<E: Entry> {
    codes: Arc<Vec<NameTest>>,
    body: LazyClosure<E>,
}

struct Catches<E: Entry>(Vec<Catch<E>>);

impl<E: Entry> Catches<E> {
    fn new(operands: Operands) -> Result<Self> {
        let mut catches = Vec::new();
        for catch in operands {
            let Op::Catch(codes) = catch.op() else { return Err(catch.misplaced()) };
            let view::Catch { body } = catch.view()?;
            catches.push(Catch { codes: codes.clone(), body: LazyClosure::new(body) });
        }
        Ok(Catches(catches))
    }

    fn find(&self, cx: &Context, error: &Error) -> Option<&Catch<E>> {
        let is_ours = error.is_catchable() && error.try_depth.is_none_or(|depth| depth > cx.state.try_depth);
        self.0.iter().find(|catch| is_ours && catch.codes.iter().any(|code| code.matches(&error.code)))
    }

    fn recover(&self, cx: &Context, error: Error, input: &mut E::Input<'_>) -> Result<E::Output> {
        let Some(catch) = self.find(cx, &error) else { return Err(error) };
        cx.with_cold_state(&ColdState { caught: Some(&error), ..*cx.state.cold }, |cx| catch.body.call(cx, input))
    }
}

fn trying<T>(cx: &Context, body: impl FnOnce(&Context) -> T) -> T {
    body(&cx.with_state(&State { try_depth: cx.state.try_depth + 1, ..*cx.state }))
}

/// The result is held until it is whole, so that it can be rolled back.
pub(crate) fn attempt(expr: Expr) -> Result<AnyClosure> {
    let view::Try { body, catches } = expr.view()?;
    let body = body.compile::<Value>();
    let catches = Catches::<Value>::new(catches)?;
    Ok(AnyClosure::value(move |cx| trying(cx, |cx| body.get(cx)).or_else(|error| catches.recover(cx, error, &mut ()))))
}

/// As [`attempt`], but it holds events, which builds no trees and keeps text unescaped.
pub(crate) fn attempt_pushing(expr: Expr) -> Result<AnyClosure> {
    let view::Try { body, catches } = expr.view()?;
    let body = body.compile::<Push>();
    let catches = Catches::<Push>::new(catches)?;
    let place = expr.place();
    Ok(AnyClosure::push(move |cx, out| {
        let mut transcript = Transcript::default();
        let builds_items = out.starts_tree();
        let outcome = trying(cx, |cx| body.write(cx, &mut Output::building_items_if(builds_items, &mut transcript)));
        match outcome.and_then(|()| transcript.check_fit(out).at(cx, place)) {
            Ok(()) => transcript.replay(out).at(cx, place),
            Err(error) => catches.recover(cx, error, out).map(drop),
        }
    }))
}

/// With `rollback-output="no"` the result goes straight out, and an error after its start cannot be caught.
pub(crate) fn attempt_without_rollback(expr: Expr) -> Result<AnyClosure> {
    let view::Try { body, catches } = expr.view()?;
    // Streamed nodes need not be held here, where they go straight out.
    let body = if matches!(body.op(), Op::Absorb(_)) { body.items()? } else { body };
    let body = body.compile::<Push>();
    let catches = Catches::<Push>::new(catches)?;
    let place = expr.place();
    Ok(AnyClosure::push(move |cx, out| {
        let mut has_written = false;
        let note_write = |_: Arrival, _: &mut Output| {
            has_written = true;
            Ok(true)
        };
        let Err(error) = through_gate(out, note_write, |out| trying(cx, |cx| body.write(cx, out))) else {
            return Ok(());
        };
        if has_written && catches.find(cx, &error).is_some() {
            let cause = format!("{}: {}", error.display_code(), error.message);
            return Err(error!("XTDE3530", "output was written that cannot be rolled back, and then came {cause}"))
                .at(cx, place);
        }
        catches.recover(cx, error, out).map(drop)
    }))
}

pub(crate) fn caught(field: ErrorField) -> Result<AnyClosure> {
    Ok(AnyClosure::value(move |cx| {
        let error = cx.state.cold.caught.ok_or_else(|| Error::damage("an error is read outside its `xsl:catch`"))?;
        let location = error.origin.as_ref().or(error.location.as_ref());
        Ok(match field {
            ErrorField::Code => Sequence::one(error.code.clone()),
            ErrorField::Description => Sequence::one(error.message.as_str()),
            ErrorField::Value => error.value.clone(),
            ErrorField::Module => location.map(|at| Item::from(at.uri.clone())).into(),
            ErrorField::LineNumber => location.map(|at| Item::from(i64::from(at.line))).into(),
            ErrorField::ColumnNumber => location.map(|at| Item::from(i64::from(at.column))).into(),
        })
    }))
}
