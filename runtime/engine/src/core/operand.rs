//! Operands whose whole value is needed. The simple ones take no closure, and lend their value.

use super::{Closure, Context, Expr, Value};
use smallvec::SmallVec;
use std::cell::Ref;
use xslc_format::tree::{ComponentId, Op, Slot};
use xslc_model::{Atomic, Error, Result, Sequence};

/// The value of a literal, or `None` for any other node.
pub(crate) fn constant_value(expr: Expr) -> Result<Option<Sequence>> {
    Ok(Some(match expr.op() {
        Op::Absent => Sequence::EMPTY,
        Op::Sequence if expr.is_empty_sequence() => Sequence::EMPTY,
        Op::String(text) => Sequence::one(text.clone()),
        Op::Integer(number) => Sequence::one(*number),
        Op::Double(number) => Sequence::one(*number),
        Op::Boolean(truth) => Sequence::one(*truth),
        Op::QName(name) => Sequence::one(Atomic::QName(name.clone())),
        Op::Typed(literal) => {
            let (atomic_type, lexical) = &**literal;
            let value = Atomic::parse(lexical, *atomic_type).map_err(|_| Error::damage("a literal is malformed"))?;
            Sequence::one(value)
        }
        _ => return Ok(None),
    }))
}

pub(crate) enum Operand {
    Constant(Sequence),
    Local(Slot),
    Global(ComponentId),
    Computed(Closure<Value>),
}

pub(crate) enum LentValue<'a> {
    Borrowed(&'a Sequence),
    Local(Ref<'a, Sequence>),
    Owned(Sequence),
}

impl std::ops::Deref for LentValue<'_> {
    type Target = Sequence;

    #[inline]
    fn deref(&self) -> &Sequence {
        match self {
            LentValue::Borrowed(value) => value,
            LentValue::Local(value) => value,
            LentValue::Owned(value) => value,
        }
    }
}

impl Operand {
    pub fn new(expr: Expr) -> Operand {
        if let Ok(Some(value)) = constant_value(expr) {
            return Operand::Constant(value);
        }
        match expr.op() {
            Op::Local(slot) if !expr.is_streamed() => Operand::Local(*slot),
            Op::Global(id) => Operand::Global(*id),
            _ => Operand::Computed(expr.compile()),
        }
    }

    pub fn optional(expr: Expr) -> Option<Operand> {
        expr.present().map(Operand::new)
    }

    pub fn all<'p>(operands: impl Iterator<Item = Expr<'p>>) -> Vec<Operand> {
        operands.map(Operand::new).collect()
    }

    #[inline]
    pub fn borrow<'a>(&'a self, cx: &Context<'a>) -> Result<LentValue<'a>> {
        match self {
            Operand::Constant(value) => Ok(LentValue::Borrowed(value)),
            Operand::Local(slot) => cx.local(*slot).map(LentValue::Local),
            Operand::Global(id) => cx.global(*id).map(LentValue::Borrowed),
            Operand::Computed(value) => value.get(cx).map(LentValue::Owned),
        }
    }

    #[inline]
    pub fn get(&self, cx: &Context) -> Result<Sequence> {
        match self {
            Operand::Constant(value) => Ok(value.clone()),
            Operand::Local(slot) => cx.local(*slot).map(|value| value.clone()),
            Operand::Global(id) => cx.global(*id).cloned(),
            Operand::Computed(value) => value.get(cx),
        }
    }
}

#[inline]
pub(crate) fn evaluate_all(cx: &Context, operands: &[Operand]) -> Result<SmallVec<[Sequence; 4]>> {
    let mut values = SmallVec::new();
    for operand in operands {
        values.push(operand.get(cx)?);
    }
    Ok(values)
}
