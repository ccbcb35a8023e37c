//! `xsl:try` and `xsl:catch` (XSLT 3.0 §8.3).

use super::{Closure, Entry, Expr, Later, Native, Push, Value, misplaced};
use crate::context::{Context, Located, Seldom, State};
use crate::gate::through_gate;
use crate::output::Output;
use crate::transcript::Transcript;
use std::sync::Arc;
use xslc_format::tree::{ErrorField, Op};
use xslc_model::{Error, Item, NameTest, Result, Sequence, error};

struct Catches<E: Entry>(Vec<(Arc<Vec<NameTest>>, Later<E>)>);

impl<E: Entry> Catches<E> {
    fn new(expr: Expr) -> Result<Self> {
        let catch = |catch: Expr| match catch.op() {
            Op::Catch(codes) => Ok((codes.clone(), Later::new(catch.operand(0)))),
            _ => Err(misplaced(catch)),
        };
        expr.operands().skip(1).map(catch).collect::<Result<_>>().map(Catches)
    }

    fn find(&self, cx: &Context, error: &Error) -> Option<&Later<E>> {
        let is_ours = error.is_catchable() && error.try_depth.is_none_or(|depth| depth > cx.state.try_depth);
        self.0
            .iter()
            .find(|(codes, _)| is_ours && codes.iter().any(|code| code.matches(&error.code)))
            .map(|(_, body)| body)
    }

    fn recover(&self, cx: &Context, error: Error, input: &mut E::Input<'_>) -> Result<E::Output> {
        let Some(body) = self.find(cx, &error) else { return Err(error) };
        cx.changing(&Seldom { caught: Some(&error), ..*cx.state.seldom }, true, |cx| body.call(cx, input))
    }
}

fn trying<T>(cx: &Context, body: impl FnOnce(&Context) -> T) -> T {
    body(&cx.with_state(&State { try_depth: cx.state.try_depth + 1, ..*cx.state }))
}

/// The result is held until it is whole, so that it can be rolled back.
pub(super) fn attempt(expr: Expr) -> Result<Native> {
    let (body, catches) = (expr.operand(0).compile::<Value>(), Catches::<Value>::new(expr)?);
    Ok(Native::value(move |cx| trying(cx, |cx| body.get(cx)).or_else(|error| catches.recover(cx, error, &mut ()))))
}

/// As [`attempt`], but it holds events, which builds no trees and keeps text unescaped.
pub(super) fn attempt_pushing(expr: Expr) -> Result<Closure<Push>> {
    let (body, catches, place) = (expr.operand(0).compile::<Push>(), Catches::<Push>::new(expr)?, expr.place());
    Ok(Closure::<Push>::new(move |cx, out| {
        let mut transcript = Transcript::default();
        let mut held = Output::new(&mut transcript);
        held.builds_items = out.starts_tree();
        let outcome = trying(cx, |cx| body.call(cx, &mut held));
        drop(held);
        match outcome.and_then(|flow| transcript.check_fit(out).at(cx, place).map(|()| flow)) {
            Ok(flow) => transcript.replay(out).map(|()| flow).at(cx, place),
            Err(error) => catches.recover(cx, error, out),
        }
    }))
}

/// With `rollback-output="no"` the result goes straight out, and an error after its start cannot be caught.
pub(crate) fn attempt_without_rollback(expr: Expr) -> Result<Closure<Push>> {
    // Streamed nodes need not be held here, where they go straight out.
    let body = expr.operand(0);
    let body = if matches!(body.op(), Op::Absorb(_)) { body.operand(0) } else { body };
    let (body, catches, place) = (body.compile::<Push>(), Catches::<Push>::new(expr)?, expr.place());
    Ok(Closure::<Push>::new(move |cx, out| {
        let mut has_written = false;
        let outcome =
            through_gate(out, |_, _| Ok((has_written = true, true).1), |out| trying(cx, |cx| body.call(cx, out)));
        outcome.or_else(|error| {
            if has_written && catches.find(cx, &error).is_some() {
                let cause = format!("{}: {}", error.display_code(), error.message);
                return Err(error!("XTDE3530", "output was written that cannot be rolled back, and then came {cause}"))
                    .at(cx, place);
            }
            catches.recover(cx, error, out)
        })
    }))
}

pub(super) fn caught(field: ErrorField) -> Result<Native> {
    Ok(Native::value(move |cx| {
        let error = cx.state.seldom.caught.ok_or_else(|| Error::damage("an error is read outside its `xsl:catch`"))?;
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
