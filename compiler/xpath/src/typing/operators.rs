//! The checks of arithmetic, comparisons and casts (XPath 3.1 §3.5, §3.7, §3.14.2).

use super::checker::Checker;
use crate::Expr;
use xslc_format::tree::{Op, view};
use xslc_model::atomic::{arithmetic_type, may_cast, may_compare};
use xslc_model::{Arithmetic, AtomicType, Cardinality, ItemType, SequenceType};

/// The atomic type of an operand that cannot be empty.
fn certain_type(operand: &Expr) -> Option<AtomicType> {
    operand.atomic_type().filter(|it| !operand.ty.cardinality.allows_empty() && *it != AtomicType::Error)
}

fn certain_types(operator: &Expr) -> Option<(AtomicType, AtomicType)> {
    let view::Binary { left, right } = operator.try_view()?;
    certain_type(left).zip(certain_type(right))
}

fn converts_to_number(operand: &Expr) -> bool {
    match operand.atomic_type() {
        _ if operand.gives_nodes() => true,
        Some(own) => {
            own.is_numeric()
                || matches!(own.primitive(), AtomicType::String | AtomicType::Untyped | AtomicType::Boolean)
        }
        None => false,
    }
}

/// Dates and durations keep their types even in XPath 1.0 compatibility mode, so the choice between their
/// arithmetic and that of numbers may have to wait for the values.
fn is_on_numbers(operator: &Expr) -> bool {
    match operator.op {
        Op::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => operator.operands.iter().any(converts_to_number),
        Op::Arithmetic(Arithmetic::Multiply | Arithmetic::Divide) => operator.operands.iter().all(converts_to_number),
        _ => true,
    }
}

impl Checker<'_> {
    pub(super) fn convert_operands(&mut self, expr: &mut Expr, item: ItemType, operator: &str) {
        let required = SequenceType::new(item, Cardinality::OPTIONAL);
        let is_compatible = expr.is_compatible();
        for operand in &mut expr.operands {
            if is_compatible && expr.op == Op::Range {
                self.first_item(operand);
            }
            self.convert(operand, &required, "XPTY0004", &|| format!("an operand of {operator}"));
        }
    }

    pub(super) fn arithmetic(&mut self, expr: &mut Expr) {
        if expr.is_compatible() {
            if !is_on_numbers(expr) {
                return self.atomize_operands(expr);
            }
            expr.scope = None;
            for operand in &mut expr.operands {
                if !operand.is_one(AtomicType::Double) {
                    self.typer.wrap(operand, Op::FirstNumber);
                }
            }
        }
        self.atomize_operands(expr);
        if let Op::Arithmetic(op) = expr.op
            && let Some((left, right)) = certain_types(expr)
            && arithmetic_type(op, left, right).is_none()
        {
            let message = format!("`{}` is not defined for {left} and {right}", op.symbol());
            self.type_error("XPTY0004", expr.span, &expr.operands, message);
        }
    }

    fn atomize_operands(&mut self, expr: &mut Expr) {
        for operand in &mut expr.operands {
            self.atomize(operand);
        }
    }

    pub(super) fn comparison(&mut self, expr: &mut Expr) {
        self.atomize_operands(expr);
        let Some(op) = expr.comparison() else { return };
        let Some((left, right)) = certain_types(expr) else { return };
        let adapts = matches!(expr.op, Op::GeneralCompare(_))
            && [left, right].iter().any(|it| matches!(it, AtomicType::Untyped | AtomicType::AnyAtomic));
        if !adapts && !may_compare(op, left, right) {
            let message = format!("{left} and {right} cannot be compared in this way");
            self.type_error("XPTY0004", expr.span, &expr.operands, message);
        }
    }

    pub(super) fn cast(&mut self, expr: &mut Expr) {
        self.atomize_operands(expr);
        if let Op::Cast(to) = expr.op
            && let Some(from) = certain_type(expr.input())
            && !matches!(from, AtomicType::AnyAtomic | AtomicType::Numeric)
            && !may_cast(from, to.atomic_type)
        {
            let message = format!("{from} cannot be cast to {}", to.atomic_type);
            self.type_error("XPTY0004", expr.span, &expr.operands, message);
        }
    }
}
