//! `xsl:fork` (XSLT 3.0 §16).
//!
//! The first branch that reads the stream writes as it goes. What the later ones make is held until it has finished.

use crate::core::{AnyClosure, Closure, Context, Emit, Expr, LazyClosure};
use crate::services::streams::{Branch, Reader, run_together, shared_reader};
use std::cell::Cell;
use xslc_model::{Flow, Result};

struct Part<E: Emit> {
    closure: LazyClosure<E>,
    consumes: bool,
}

/// `None` unless several branches read the stream.
pub(crate) fn fork<E: Emit>(expr: Expr) -> Option<AnyClosure> {
    if expr.operands().filter(|part| part.consumes()).count() < 2 {
        return None;
    }
    let first_reader = expr.operands().position(Expr::consumes)?;
    let parts: Vec<_> =
        expr.operands().map(|it| Part::<E> { closure: LazyClosure::new(it), consumes: it.consumes() }).collect();
    let closure = Closure::<E>::new(move |cx, input| {
        for (index, part) in parts.iter().enumerate() {
            if index == first_reader
                && let Some(reader) = shared_reader(cx)
            {
                return share_stream(cx, &reader, part, &parts[index + 1..], input);
            }
            if part.closure.call(cx, input)?.is_stop() {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    });
    Some(closure.into())
}

fn share_stream<E: Emit>(
    cx: &Context,
    reader: &Reader,
    first: &Part<E>,
    later: &[Part<E>],
    input: &mut E::Input<'_>,
) -> Result<Flow> {
    let builds_items = E::builds_items(input);
    let is_stopped = Cell::new(false);
    let mut held: Vec<Option<E::Held>> = later.iter().map(|_| None).collect();
    let mut branches: Vec<Branch> = vec![Box::new(|| {
        is_stopped.set(first.closure.call(cx, input)?.is_stop());
        Ok(())
    })];
    for (part, made) in later.iter().zip(&mut held).filter(|(part, _)| part.consumes) {
        branches.push(Box::new(move || {
            *made = Some(E::hold(cx, &part.closure, builds_items)?);
            Ok(())
        }));
    }
    run_together(cx, reader, branches, &is_stopped)?;
    if is_stopped.get() {
        return Ok(Flow::Stop);
    }
    for (part, made) in later.iter().zip(held) {
        let flow = match made {
            Some(made) => E::release(cx, made, input)?,
            None => part.closure.call(cx, input)?,
        };
        if flow.is_stop() {
            return Ok(Flow::Stop);
        }
    }
    Ok(Flow::Continue)
}
