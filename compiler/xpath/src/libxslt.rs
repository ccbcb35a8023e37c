//! Rewrites a typed XPath expression to do what libxslt does. Dynamic expressions need this as a stylesheet's own do.

use crate::typing::{Pass, Typer};
use crate::{Expr, Written};
use xslc_format::tree::Op;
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
fn takes_text(function: &str, argument: usize) -> bool {
    match function {
        "fn:key" | "str:padding" => argument == 1,
        "fn:document" | "exmath:constant" => argument == 0,
        "str:encode-uri" => argument != 1,
        "date:duration" => false,
        "exsl:node-set" | "xslc:distinct-node-set" => true,
        _ => ["str:", "date:", "crypto:"].iter().any(|prefix| function.starts_with(prefix)),
    }
}

impl Adapter<'_> {
    pub fn call(&self, name: &str, argument: Expr) -> Expr {
        let span = argument.span;
        self.typer.typed(Expr::call(name, [argument], span))
    }

    pub fn context_item(&self, expr: &Expr) -> Expr {
        self.typer.typed(Expr::leaf(Op::ContextItem, expr.span).written(Written::Implicitly))
    }

    /// For a value that is about to be read as strings.
    pub fn write_numbers(&self, value: &mut Expr) {
        if may_give_odd_number(value) {
            let is_number = value.is_one(AtomicType::Numeric);
            *value = self.call(if is_number { "xslc:string" } else { "xslc:value-as-text" }, value.take());
        }
    }

    /// `sum(E)` → `sum(E ! number(.))`, which gives NaN and not an error.
    fn sum(&mut self, sum: &mut Expr) {
        let number = Expr::new(Op::FirstNumber, [self.context_item(sum)], sum.span);
        let mut numbers = Expr::new(Op::Map, [sum.operands[0].take(), number], sum.span);
        self.typer.walk(&mut numbers);
        sum.operands[0] = numbers;
    }

    /// `id(1)` looks for the ID `1`, where later versions have a type error.
    fn id(&self, call: &mut Expr) {
        let ids = &mut call.operands[0];
        let may_be_other = |value: &Expr| value.atomic_type() != Some(AtomicType::Untyped);
        if matches!(ids.op, Op::Convert(_)) && may_be_other(&ids.operands[0]) {
            ids.operands[0] = self.call("xslc:value-as-text", ids.operands[0].take());
            self.typer.infer(ids);
        }
    }

    fn adapt_call(&mut self, call: &mut Expr, name: &str) {
        for (index, argument) in call.operands.iter_mut().enumerate() {
            if may_give_odd_number(argument) && takes_text(name, index) {
                self.write_numbers(argument);
            }
        }
        match name {
            "fn:format-number" => call.op = Op::Call("xslc:format-number".into()),
            "fn:sum" if call.operands[0].atomic_type().is_some_and(|it| !it.is_numeric()) => self.sum(call),
            "fn:id" => self.id(call),
            "fn:unparsed-entity-uri" => *call = self.call("xslc:as-given", self.typer.typed(call.take())),
            "fn:system-property" => call.op = Op::Call("xslc:system-property".into()),
            "fn:element-available" => call.op = Op::Call("xslc:element-available".into()),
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
            Op::FirstString if may_give_odd_number(&expr.operands[0]) => expr.op = Op::Call("xslc:string".into()),
            Op::Call(name) => {
                let name = name.clone();
                self.adapt_call(expr, &name);
            }
            _ => {}
        }
        self.typer.infer(expr);
    }
}
