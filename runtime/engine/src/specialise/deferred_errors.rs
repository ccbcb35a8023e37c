//! Values that are worked out whole for a parent that may stop early. An error waits behind the items before it.

use super::memory::{IndexedFilter, Remembered};
use super::{Each, Entry, Expr, Later, Native, Operand};
use crate::context::Context;
use std::cell::OnceCell;
use std::ops::Range;
use xslc_format::tree::{Op, Slot};
use xslc_model::{Error, Flow, Item, Result, Sequence, SequenceBuilder};

/// The items of a sequence, up to its end or its first error.
#[derive(Clone)]
pub(crate) struct Prefix {
    pub items: Sequence,
    pub error: Option<Error>,
}

impl From<Sequence> for Prefix {
    fn from(items: Sequence) -> Prefix {
        Prefix { items, error: None }
    }
}

impl Prefix {
    pub fn whole(self) -> Result<Sequence> {
        match self.error {
            Some(error) => Err(error),
            None => Ok(self.items),
        }
    }

    /// The error stays only if the range reaches past the items.
    pub fn slice(self, range: Range<usize>) -> Prefix {
        let error = self.error.filter(|_| range.end > self.items.len());
        Prefix { items: self.items.slice(range), error }
    }

    pub fn each(self, cx: &Context, sink: &mut dyn FnMut(&Item) -> Result<Flow>) -> Result<Flow> {
        let flow = Each::take(cx, &self.items, sink)?;
        match self.error {
            Some(error) if !flow.is_stop() => Err(error),
            _ => Ok(flow),
        }
    }
}

/// An operand that gives a [`Prefix`].
pub(crate) enum Gathering {
    /// It has no late error, or its parent would meet that in any case.
    Whole(Operand),
    Loop(Later<Each>),
    Lifted(Slot),
    Remembered(Box<Remembered>),
    Indexed(Box<IndexedFilter>),
}

impl Gathering {
    /// For an operand that may be marked with [`Op::DeferErrors`].
    pub fn new(expr: Expr) -> Result<Gathering> {
        if is_marked(expr) { Gathering::deferring(expr) } else { Ok(Gathering::Whole(Operand::new(expr))) }
    }

    /// Defers errors whether or not the operand is marked.
    pub fn deferring(expr: Expr) -> Result<Gathering> {
        if !is_marked(expr) {
            return Ok(Gathering::Loop(Later::new(expr)));
        }
        let items = expr.operand(0);
        xslc_model::with_stack(|| {
            Ok(match items.op() {
                Op::Local(slot) => Gathering::Lifted(*slot),
                Op::PerDocument | Op::PerNode => {
                    let value = Gathering::deferring(items.operand(0))?;
                    Gathering::Remembered(Box::new(Remembered::new(items, value)))
                }
                Op::IndexedFilter(is_compatible) => {
                    Gathering::Indexed(Box::new(IndexedFilter::new(items, *is_compatible)?))
                }
                _ => Gathering::Loop(Later::new(items)),
            })
        })
    }

    #[inline]
    pub fn get(&self, cx: &Context) -> Result<Prefix> {
        match self {
            Gathering::Whole(operand) => operand.get(cx).map(Prefix::from),
            _ => cx.run.with_stack(|| self.gather(cx)),
        }
    }

    fn gather(&self, cx: &Context) -> Result<Prefix> {
        match self {
            Gathering::Whole(operand) => operand.get(cx).map(Prefix::from),
            Gathering::Loop(each) => {
                let mut items = SequenceBuilder::default();
                let outcome = each.call(cx, &mut |item: &Item| items.push(item.clone()));
                Ok(Prefix { items: items.finish(), error: outcome.err() })
            }
            Gathering::Lifted(slot) => match cx.unevaluated_lifted(*slot) {
                Some((variable, outer)) => variable.get(outer, *slot),
                None => Ok(cx.local(*slot)?.clone().into()),
            },
            Gathering::Remembered(remembered) => remembered.get(cx),
            Gathering::Indexed(filter) => filter.get(cx),
        }
    }
}

/// One binding of a variable that was lifted out of a loop.
pub(crate) struct LiftedVariable<'a> {
    value: &'a Gathering,
    /// A whole value goes into the variable's slot instead.
    failed: OnceCell<Prefix>,
}

impl<'a> LiftedVariable<'a> {
    pub fn new(value: &'a Gathering) -> Self {
        LiftedVariable { value, failed: OnceCell::new() }
    }

    fn get(&self, cx: &Context, slot: Slot) -> Result<Prefix> {
        if let Some(failed) = self.failed.get() {
            return Ok(failed.clone());
        }
        let prefix = self.value.get(cx)?;
        if prefix.error.is_some() {
            return Ok(self.failed.get_or_init(|| prefix).clone());
        }
        cx.set(slot, Some(prefix.items.clone()))?;
        Ok(prefix)
    }
}

pub(super) fn is_marked(expr: Expr) -> bool {
    *expr.op() == Op::DeferErrors
}

/// The node under the mark, if it has one.
pub(super) fn unmarked(expr: Expr) -> Expr {
    if is_marked(expr) { expr.operand(0) } else { expr }
}

pub(super) fn each(expr: Expr) -> Result<Native> {
    if expr.operand(0).is_iterated() {
        return Ok(Native::Each(expr.operand(0).compile()));
    }
    let items = Gathering::new(expr)?;
    Ok(Native::each(move |cx, sink| items.get(cx)?.each(cx, sink)))
}
