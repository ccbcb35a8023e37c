//! Values that the optimiser works out whole, for a parent that may stop before an error among them.

use super::indexed_filter::IndexedFilter;
use super::remembered::Remembered;
use crate::core::{
    AnyClosure, Context, Each, EntryKind, Expr, LateErrors, LazyClosure, LazyVariable, Operand, PartialAccess,
    PartialValue,
};
use std::cell::OnceCell;
use xslc_format::tree::{Op, Slot};
use xslc_model::{Item, Result, SequenceBuilder};

/// An operand that gives a [`PartialValue`].
pub(super) enum PartialOperand {
    /// It has no late error, or its parent would meet that in any case.
    Whole(Operand),
    Loop(LazyClosure<Each>),
    Lifted(Slot),
    Remembered(Remembered, Box<PartialOperand>),
    Indexed(Box<IndexedFilter>),
}

impl PartialOperand {
    /// For an operand that may be marked with [`Op::DeferErrors`].
    pub fn new(expr: Expr) -> Result<PartialOperand> {
        if is_marked(expr) { PartialOperand::deferring(expr) } else { Ok(PartialOperand::Whole(Operand::new(expr))) }
    }

    /// Defers errors whether or not the operand is marked.
    pub fn deferring(expr: Expr) -> Result<PartialOperand> {
        match expr.under(&Op::DeferErrors) {
            Some(items) => xslc_model::with_stack(|| PartialOperand::under_mark(items)),
            None => Ok(PartialOperand::Loop(LazyClosure::new(expr))),
        }
    }

    fn under_mark(expr: Expr) -> Result<PartialOperand> {
        Ok(match expr.op() {
            Op::Local(slot) => PartialOperand::Lifted(*slot),
            Op::PerDocument | Op::PerNode => {
                let value = PartialOperand::deferring(expr.items()?)?;
                PartialOperand::Remembered(Remembered::new(expr), Box::new(value))
            }
            Op::IndexedFilter(is_compatible) => {
                PartialOperand::Indexed(Box::new(IndexedFilter::new(expr, *is_compatible)?))
            }
            _ => PartialOperand::Loop(LazyClosure::new(expr)),
        })
    }

    #[inline]
    pub fn get(&self, cx: &Context) -> Result<PartialValue> {
        match self {
            PartialOperand::Whole(operand) => operand.get(cx).map(PartialValue::from),
            _ => cx.worker.with_stack(|| self.gather(cx)),
        }
    }

    fn gather(&self, cx: &Context) -> Result<PartialValue> {
        match self {
            PartialOperand::Whole(operand) => operand.get(cx).map(PartialValue::from),
            PartialOperand::Loop(each) => {
                let mut items = SequenceBuilder::default();
                let outcome = each.call(cx, &mut |item: &Item| items.push(item.clone()));
                Ok(PartialValue { items: items.finish(), error: outcome.err() })
            }
            PartialOperand::Lifted(slot) => match cx.unevaluated(*slot) {
                Some(LazyVariable { partial_access: PartialAccess::Lifted(variable), context, .. }) => {
                    variable.get(context, *slot)
                }
                _ => Ok(cx.local(*slot)?.clone().into()),
            },
            PartialOperand::Remembered(remembered, value) => remembered.get(cx, || value.get(cx)),
            PartialOperand::Indexed(filter) => filter.get(cx),
        }
    }
}

/// One binding of a variable that was lifted out of a loop.
pub(super) struct LiftedVariable<'a> {
    value: &'a PartialOperand,
    /// A whole value goes into the variable's slot instead.
    failed: OnceCell<PartialValue>,
}

impl<'a> LiftedVariable<'a> {
    pub fn new(value: &'a PartialOperand) -> Self {
        LiftedVariable { value, failed: OnceCell::new() }
    }
}

impl LateErrors for LiftedVariable<'_> {
    fn get(&self, cx: &Context, slot: Slot) -> Result<PartialValue> {
        if let Some(failed) = self.failed.get() {
            return Ok(failed.clone());
        }
        let value = self.value.get(cx)?;
        if value.error.is_some() {
            return Ok(self.failed.get_or_init(|| value).clone());
        }
        cx.set(slot, value.items.clone())?;
        Ok(value)
    }
}

pub(crate) fn is_marked(expr: Expr) -> bool {
    *expr.op() == Op::DeferErrors
}

/// The node under the mark, if it has one.
pub(crate) fn unmarked(expr: Expr) -> Expr {
    expr.under(&Op::DeferErrors).unwrap_or(expr)
}

pub(crate) fn defer_errors(expr: Expr, wanted: EntryKind) -> Result<AnyClosure> {
    let items = expr.items()?;
    if wanted == EntryKind::Value {
        return Ok(AnyClosure::Value(items.compile()));
    }
    if items.is_iterated() {
        return Ok(AnyClosure::Each(items.compile()));
    }
    let items = PartialOperand::new(expr)?;
    Ok(AnyClosure::each(move |cx, sink| items.get(cx)?.each(cx, sink)))
}
