//! Rewrites a typed XPath expression to do what libxslt does. Dynamic expressions need this as a stylesheet's own do.

use crate::typing::{Pass, Typer};
use crate::{Expr, Written};
use xslc_format::tree::{Op, view};
use xslc_functions::Builtin;
use xslc_model::{AtomicType, ItemType};

pub struct Adapter<'a> {
    pub typer: Typer<'a>,
}

/// Whether it may give a number that libxslt writes in its own way.
fn may_give_odd_number(expr: &Expr) -> bool {
    match &expr.ty.item {
        ItemType::Atomic(it) => *it == AtomicType::AnyAtomic || (it.is_numeric() && *it != AtomicType::Integer),
        item => *item == ItemType::Item,
    }
}

/// Whether an argument may be a node-set, and is converted to a string if it is not.
fn takes_text(function: Builtin, argument: usize) -> bool {
    match function {
        Builtin::Key | Builtin::StrPadding => argument == 1,
        Builtin::Document | Builtin::ExmathConstant => argument == 0,
        Builtin::StrEncodeUri => argument != 1,
        Builtin::ExdateDuration => false,
        Builtin::ExslNodeSet | Builtin::XslcDistinctNodeSet => true,
        _ => matches!(function.name().split_once(':'), Some(("str" | "date" | "crypto", _))),
    }
}

impl Adapter<'_> {
    pub fn call(&self, function: Builtin, argument: Expr) -> Expr {
        let span = argument.span;
        self.typer.typed(Expr::call(function, [argument], span))
    }

    pub fn context_item(&self, expr: &Expr) -> Expr {
        self.typer.typed(Expr::leaf(Op::ContextItem, expr.span).written(Written::Implicitly))
    }

    /// For a value that is about to be read as strings.
    pub fn write_numbers(&self, value: &mut Expr) {
        if may_give_odd_number(value) {
            let is_number = value.is_one(AtomicType::Numeric);
            *value = self.call(if is_number { Builtin::XslcString } else { Builtin::XslcValueAsText }, value.take());
        }
    }

    /// `sum(E)` → `sum(E ! number(.))`, which gives NaN and not an error.
    fn sum(&mut self, sum: &mut Expr) {
        let number = Expr::new(Op::FirstNumber, [self.context_item(sum)], sum.span);
        let mut numbers = Expr::new(Op::Map, [sum.input_mut().take(), number], sum.span);
        self.typer.walk(&mut numbers);
        *sum.input_mut() = numbers;
    }

    /// `id(1)` looks for the ID `1`, where later versions have a type error.
    fn id(&self, call: &mut Expr) {
        let ids = call.input_mut();
        if let Some(view::Convert { items }) = ids.try_view_mut()
            && items.atomic_type() != Some(AtomicType::Untyped)
        {
            *items = self.call(Builtin::XslcValueAsText, items.take());
            self.typer.infer(ids);
        }
    }

    fn adapt_call(&mut self, call: &mut Expr, function: Builtin) {
        for (index, argument) in call.operands.iter_mut().enumerate() {
            if may_give_odd_number(argument) && takes_text(function, index) {
                self.write_numbers(argument);
            }
        }
        match function {
            Builtin::FormatNumber => call.op = Builtin::XslcFormatNumber.call(),
            Builtin::Sum if call.input().atomic_type().is_some_and(|it| !it.is_numeric()) => self.sum(call),
            Builtin::Id => self.id(call),
            Builtin::UnparsedEntityUri => *call = self.call(Builtin::XslcAsGiven, self.typer.typed(call.take())),
            Builtin::SystemProperty => call.op = Builtin::XslcSystemProperty.call(),
            Builtin::ElementAvailable => call.op = Builtin::XslcElementAvailable.call(),
            _ => {}
        }
    }
}

impl<'a> Pass<'a> for Adapter<'a> {
    fn typer(&mut self) -> &mut Typer<'a> {
        &mut self.typer
    }

    fn leave(&mut self, expr: &mut Expr) {
        match &expr.op {
            Op::FirstString if may_give_odd_number(expr.input()) => expr.op = Builtin::XslcString.call(),
            Op::Call(name) => {
                let name = name.clone();
                self.adapt_call(expr, Builtin::named(&name));
            }
            _ => {}
        }
        self.typer.infer(expr);
    }
}
