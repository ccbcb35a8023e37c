//! Operands that need no closure, and those whose closure can wait.

use super::{Closure, Code, Entry, Expr, Value};
use crate::context::Context;
use std::cell::Ref;
use std::sync::{Arc, OnceLock};
use xslc_format::tree::{ComponentId, Op, Slot};
use xslc_model::{Atomic, Error, Result, Sequence};

pub(super) fn constant(expr: Expr) -> Option<Result<Sequence>> {
    Some(Ok(match expr.op() {
        Op::Absent => Sequence::EMPTY,
        Op::Sequence if expr.count() == 0 => Sequence::EMPTY,
        Op::String(text) => Sequence::one(text.clone()),
        Op::Integer(number) => Sequence::one(*number),
        Op::Double(number) => Sequence::one(*number),
        Op::Boolean(truth) => Sequence::one(*truth),
        Op::QName(name) => Sequence::one(Atomic::QName(name.clone())),
        Op::Typed(typed) => {
            return Some(
                Atomic::parse(&typed.1, typed.0)
                    .map(Sequence::one)
                    .map_err(|_| Error::damage("a literal is malformed")),
            );
        }
        _ => return None,
    }))
}

/// A value that can often be borrowed rather than made.
pub(crate) enum Operand {
    Constant(Sequence),
    Local(Slot),
    Global(ComponentId),
    Computed(Closure<Value>),
}

pub(crate) enum Held<'a> {
    Borrowed(&'a Sequence),
    Local(Ref<'a, Sequence>),
    Owned(Sequence),
}

impl std::ops::Deref for Held<'_> {
    type Target = Sequence;

    #[inline]
    fn deref(&self) -> &Sequence {
        match self {
            Held::Borrowed(value) => value,
            Held::Local(value) => value,
            Held::Owned(value) => value,
        }
    }
}

impl Operand {
    pub fn new(expr: Expr) -> Operand {
        match (expr.op(), constant(expr)) {
            (_, Some(Ok(value))) => Operand::Constant(value),
            (Op::Local(slot), _) if !expr.is_streamed() => Operand::Local(*slot),
            (Op::Global(id), _) => Operand::Global(*id),
            _ => Operand::Computed(expr.compile()),
        }
    }

    #[inline]
    pub fn borrow<'a>(&'a self, cx: &Context<'a>) -> Result<Held<'a>> {
        match self {
            Operand::Constant(value) => Ok(Held::Borrowed(value)),
            Operand::Local(slot) => cx.local(*slot).map(Held::Local),
            Operand::Global(id) => cx.run.global(*id).map(Held::Borrowed),
            Operand::Computed(value) => value.get(cx).map(Held::Owned),
        }
    }

    #[inline]
    pub fn get(&self, cx: &Context) -> Result<Sequence> {
        match self {
            Operand::Constant(value) => Ok(value.clone()),
            Operand::Local(slot) => cx.local(*slot).map(|value| value.clone()),
            Operand::Global(id) => cx.run.global(*id).cloned(),
            Operand::Computed(value) => value.get(cx),
        }
    }
}

/// A closure that is made at its first use. Most branches of a large stylesheet never run.
pub(crate) struct Later<E: Entry> {
    closure: OnceLock<Closure<E>>,
    code: Arc<Code>,
    index: u32,
    depth: u32,
}

impl<E: Entry> Later<E> {
    pub fn new(expr: Expr) -> Self {
        let Expr { index, depth, .. } = expr;
        Later { closure: OnceLock::new(), code: expr.code.clone(), index, depth }
    }

    #[inline]
    pub fn call(&self, cx: &Context, input: &mut E::Input<'_>) -> Result<E::Output> {
        self.closure.get().unwrap_or_else(|| self.make(cx)).call(cx, input)
    }

    #[cold]
    #[inline(never)]
    fn make(&self, cx: &Context) -> &Closure<E> {
        let root = Expr::root(cx.run.package, &self.code, self.index);
        self.closure.get_or_init(|| Expr { depth: self.depth, ..root }.compile())
    }
}
