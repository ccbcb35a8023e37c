//! The function conversion rules, made explicit (XPath 3.1 §3.1.5.2).

use super::checker::Checker;
use super::inference::has_signature;
use super::lattice::{items_of, kinds, overlap};
use crate::Expr;
use std::slice::from_ref;
use std::sync::Arc;
use xslc_format::tree::{NodeUse, Op, Requirement};
use xslc_model::{AtomicType, Cardinality, ItemType, KindSet, SequenceType};

impl Checker<'_> {
    pub(super) fn atomize(&mut self, expr: &mut Expr) {
        if expr.atomic_type().is_some() || expr.gives_nothing() {
            return;
        }
        if matches!(expr.ty.item, ItemType::Map(_) | ItemType::Tuple(_)) && !expr.ty.cardinality.allows_empty() {
            let message = format!("a value of type {} cannot be atomized", expr.ty);
            self.type_error("FOTY0013", expr.span, from_ref(expr), message);
        }
        self.typer.wrap(expr, Op::Atomize);
    }

    pub(super) fn first_item(&mut self, expr: &mut Expr) {
        if !expr.is_single() {
            expr.wrap(Op::ItemAt);
            expr.operands.push(self.typer.typed(Expr::leaf(Op::Integer(1), expr.span)));
            self.typer.infer(expr);
        }
    }

    pub(super) fn require_nodes(&mut self, expr: &mut Expr, purpose: NodeUse) {
        if expr.gives_nodes() {
            return;
        }
        if !overlap(&expr.ty.item, &kinds(KindSet::ALL)) && !expr.ty.cardinality.allows_empty() {
            let (code, subject) = purpose.failure();
            let message = format!("{subject} must be nodes, but its type is {}", expr.ty);
            self.type_error(code, expr.span, from_ref(expr), message);
        }
        self.typer.wrap(expr, Op::RequireNodes(purpose));
    }

    /// The extra rules of XPath 1.0 compatibility mode.
    pub(super) fn convert_compatibly(&mut self, expr: &mut Expr, required: &SequenceType) {
        if required.cardinality.allows_many() || expr.ty.is_subtype_of(required) {
            return;
        }
        match required.item {
            ItemType::Atomic(AtomicType::String) => self.typer.wrap(expr, Op::FirstString),
            ItemType::Atomic(AtomicType::Double | AtomicType::Numeric) => self.typer.wrap(expr, Op::FirstNumber),
            _ => self.first_item(expr),
        }
    }

    /// Makes `expr` give a value of the required type. `subject` says what the value is, for errors.
    pub(super) fn convert(
        &mut self,
        expr: &mut Expr,
        required: &SequenceType,
        code: &str,
        subject: &dyn Fn() -> String,
    ) {
        if matches!(required.item, ItemType::Atomic(_)) {
            self.atomize(expr);
        }
        let is_coerced = has_signature(&required.item) && expr.ty.item != required.item && !expr.gives_nothing();
        if expr.ty.is_subtype_of(required) && !is_coerced {
            return;
        }
        if must_fail(&expr.ty, required) {
            let message = format!("{} must be {required}, but its type is {}", subject(), expr.ty);
            self.type_error(code, expr.span, from_ref(expr), message);
        }
        let requirement = Requirement { required: required.clone(), code: code.into(), subject: subject().into() };
        self.typer.wrap(expr, Op::Convert(Arc::new(requirement)));
    }

    /// As [`Checker::convert`], but inside conditionals and bindings, so that a call there stays a tail call.
    pub(super) fn convert_branches(&mut self, expr: &mut Expr, to: &Requirement, is_branch: bool) {
        let ends_in_call =
            |expr: &Expr| expr.find(&|it| matches!(it.op, Op::CallFunction(..) | Op::CallTemplate(..))).is_some();
        let is_wrapper = matches!(expr.op, Op::If | Op::Let(..)) || expr.only_part().is_some();
        if !is_wrapper || expr.streams() || (!is_branch && !ends_in_call(expr)) {
            // One branch that must fail does not make the whole fail.
            self.deferring += u32::from(is_branch);
            self.convert(expr, &to.required, &to.code, &|| to.subject.to_string());
            self.deferring -= u32::from(is_branch);
            return;
        }
        for index in 0..expr.operands.len() {
            if expr.is_outcome(index) {
                self.convert_branches(&mut expr.operands[index], to, true);
            }
        }
        self.typer.infer(expr);
    }
}

fn must_fail(supplied: &SequenceType, required: &SequenceType) -> bool {
    let lengths = supplied.cardinality.and(required.cardinality);
    if supplied.cardinality == Cardinality::NEVER || lengths.allows_empty() {
        return false;
    }
    let converts = match (items_of(supplied), &required.item) {
        (ItemType::Atomic(from), ItemType::Atomic(to)) => {
            let promotes = matches!(to, AtomicType::Double | AtomicType::Float)
                && from.is_numeric()
                && *from != AtomicType::Double;
            *from == AtomicType::Untyped || promotes || (*from, *to) == (AtomicType::AnyUri, AtomicType::String)
        }
        _ => false,
    };
    lengths == Cardinality::NEVER || !(converts || overlap(items_of(supplied), &required.item))
}
