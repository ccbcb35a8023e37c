//! Checks each node's operands, and inserts the conversions and checks that remain for run time.

use super::lattice::{overlap, possible_kinds};
use super::{Pass, Typer};
use crate::builtins::declared;
use crate::{Diagnostic, Expr, Span, Written};
use hashbrown::HashSet;
use xslc_format::tree::{NodeUse, Op, Slot, Traits};
use xslc_model::atomic::{arithmetic_type, may_cast, may_compare};
use xslc_model::{Arithmetic, AtomicType, Cardinality, ItemType, KindSet, NodeKind, NodeTest, SequenceType};

pub(super) struct Checker<'a> {
    pub(super) typer: Typer<'a>,
    diagnostics: Vec<Diagnostic>,
    /// Positive where a type error is left to run time: in `xsl:try`, or under XSLT 1.0 rules.
    pub(super) deferring: u32,
    /// The variables whose types are not evident.
    pub(super) inferred_variables: HashSet<Slot>,
}

/// Type-checks a body. With `lenient`, what must fail does so at run time instead of now.
pub fn check(body: &mut Expr, typer: Typer, lenient: bool) -> Vec<Diagnostic> {
    let mut checker =
        Checker { typer, diagnostics: Vec::new(), deferring: u32::from(lenient), inferred_variables: HashSet::new() };
    checker.walk(body);
    checker.diagnostics
}

impl<'a> Pass<'a> for Checker<'a> {
    fn typer(&mut self) -> &mut Typer<'a> {
        &mut self.typer
    }

    fn enter(&mut self, expr: &mut Expr) {
        self.deferring += u32::from(matches!(expr.op, Op::Try(_)));
    }

    fn before_operand(&mut self, parent: &Expr, index: usize) {
        if let (Some(slot), 1) = (parent.op.bound_slot(), index)
            && !self.has_evident_type(&parent.operands[0])
        {
            self.inferred_variables.insert(slot);
        }
    }

    fn leave(&mut self, expr: &mut Expr) {
        self.deferring -= u32::from(matches!(expr.op, Op::Try(_)));
        match &expr.op {
            Op::Sequence if expr.operands.len() == 1 => return expr.reduce_to(0),
            Op::Convert(to) => {
                let to = to.clone();
                expr.reduce_to(0);
                return self.convert_branches(expr, &to, false);
            }
            Op::Path => return self.path(expr),
            Op::Step(..) => self.step(expr),
            Op::Filter => {
                let predicate = &expr.operands[1];
                if predicate.is_one(AtomicType::Numeric) && !predicate.traits.any(Traits::FOCUS | Traits::EFFECTS) {
                    expr.op = Op::ItemAt;
                }
            }
            Op::Union | Op::Intersect | Op::Except => {
                expr.operands.iter_mut().for_each(|operand| self.require_nodes(operand, NodeUse::SetOperand));
            }
            Op::Arithmetic(_) | Op::Sign(_) => self.arithmetic(expr),
            Op::ValueCompare(_) | Op::GeneralCompare(_) => self.comparison(expr),
            Op::NodeCompare(_) => self.convert_operands(expr, ItemType::node(NodeTest::ANY), "a node comparison"),
            Op::Range => self.convert_operands(expr, ItemType::Atomic(AtomicType::Integer), "`to`"),
            Op::Cast(_) | Op::Castable(_) => self.cast(expr),
            Op::Call(_) | Op::CallFunction(..) => self.call(expr),
            Op::MapConstructor => {
                let key = SequenceType::atomic(AtomicType::AnyAtomic, Cardinality::ONE);
                for operand in expr.operands.iter_mut().step_by(2) {
                    self.convert(operand, &key, "XPTY0004", &|| "the key of a map entry".into());
                }
            }
            Op::Lookup => self.lookup(expr),
            Op::Atomize => {
                expr.reduce_to(0);
                return self.atomize(expr);
            }
            _ => {}
        }
        self.typer.infer(expr);
    }
}

impl Checker<'_> {
    /// Reports what must fail because of the types of the `causes`.
    pub(super) fn type_error(&mut self, code: &str, span: Span, causes: &[Expr], message: String) {
        if self.deferring > 0 {
            return;
        }
        let diagnostic = if causes.iter().all(|cause| self.has_evident_type(cause)) {
            Diagnostic::error(code, span, message)
        } else {
            Diagnostic::warning(code, span, message).with_hint("a run that reaches this will fail")
        };
        self.diagnostics.push(diagnostic);
    }

    fn path(&mut self, expr: &mut Expr) {
        self.require_nodes(&mut expr.operands[0], NodeUse::PathOrigin);
        self.typer.infer(expr);
        let may_give_nodes = !possible_kinds(&expr.ty.item).is_empty();
        if may_give_nodes && !(expr.traits.all(Traits::ORDERED) && (expr.gives_nodes() || expr.is_single())) {
            self.typer.wrap(expr, Op::DocumentOrder);
        }
    }

    fn step(&mut self, expr: &Expr) {
        let (Op::Step(axis, test), ItemType::Node(origin)) = (&expr.op, self.typer.focus()) else { return };
        let wrong_name =
            *axis == xslc_model::Axis::Itself && !overlap(&ItemType::Node(test.clone()), self.typer.focus());
        // In a pattern, `document-node()` with no axis matches the document itself.
        let may_match_document = expr.written == Written::Abbreviated && test.kinds == KindSet::of(NodeKind::Document);
        let is_void = (axis.reaches(origin.kinds).and(test.kinds).is_empty() && !may_match_document) || wrong_name;
        if is_void && expr.written != Written::Implicitly && !origin.kinds.is_empty() && self.deferring == 0 {
            let message =
                format!("this step never selects anything: the {} axis of {origin} has no {test}", axis.name());
            self.diagnostics.push(Diagnostic::warning("XPST0005", expr.span, message));
        }
    }

    fn convert_operands(&mut self, expr: &mut Expr, item: ItemType, operator: &str) {
        let (required, is_compatible) = (SequenceType::new(item, Cardinality::OPTIONAL), expr.is_compatible());
        for operand in &mut expr.operands {
            if is_compatible && expr.op == Op::Range {
                self.first_item(operand);
            }
            self.convert(operand, &required, "XPTY0004", &|| format!("an operand of {operator}"));
        }
    }

    /// The atomic types of both operands, if neither can be empty.
    fn certain_types(expr: &Expr) -> Option<(AtomicType, AtomicType)> {
        let certain = |operand: &Expr| {
            operand.atomic_type().filter(|it| !operand.ty.cardinality.allows_empty() && *it != AtomicType::Error)
        };
        certain(expr.operands.first()?).zip(certain(expr.operands.get(1)?))
    }

    fn arithmetic(&mut self, expr: &mut Expr) {
        if expr.is_compatible() {
            // Dates and durations keep their types even here, so the choice may have to wait for the values.
            let is_number = |operand: &Expr| {
                let is_convertible = |it: AtomicType| {
                    it.is_numeric()
                        || matches!(it.primitive(), AtomicType::String | AtomicType::Untyped | AtomicType::Boolean)
                };
                operand.gives_nodes() || operand.atomic_type().is_some_and(is_convertible)
            };
            let on_numbers = match expr.op {
                Op::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => expr.operands.iter().any(is_number),
                Op::Arithmetic(Arithmetic::Multiply | Arithmetic::Divide) => expr.operands.iter().all(is_number),
                _ => true,
            };
            if !on_numbers {
                return expr.operands.iter_mut().for_each(|operand| self.atomize(operand));
            }
            expr.scope = None;
            for operand in expr.operands.iter_mut().filter(|operand| !operand.is_one(AtomicType::Double)) {
                self.typer.wrap(operand, Op::FirstNumber);
            }
        }
        expr.operands.iter_mut().for_each(|operand| self.atomize(operand));
        if let (Op::Arithmetic(op), Some((left, right))) = (&expr.op, Self::certain_types(expr))
            && arithmetic_type(*op, left, right).is_none()
        {
            self.type_error(
                "XPTY0004",
                expr.span,
                &expr.operands,
                format!("`{}` is not defined for {left} and {right}", op.symbol()),
            );
        }
    }

    fn comparison(&mut self, expr: &mut Expr) {
        expr.operands.iter_mut().for_each(|operand| self.atomize(operand));
        let (Op::ValueCompare(op) | Op::GeneralCompare(op), Some((left, right))) =
            (&expr.op, Self::certain_types(expr))
        else {
            return;
        };
        let adapts = matches!(expr.op, Op::GeneralCompare(_))
            && [left, right].iter().any(|it| matches!(it, AtomicType::Untyped | AtomicType::AnyAtomic));
        if !adapts && !may_compare(*op, left, right) {
            self.type_error(
                "XPTY0004",
                expr.span,
                &expr.operands,
                format!("{left} and {right} cannot be compared in this way"),
            );
        }
    }

    fn cast(&mut self, expr: &mut Expr) {
        let operand = &mut expr.operands[0];
        self.atomize(operand);
        if let (Op::Cast(to), Some(from)) = (&expr.op, operand.atomic_type())
            && !operand.ty.cardinality.allows_empty()
            && !matches!(from, AtomicType::AnyAtomic | AtomicType::Numeric | AtomicType::Error)
            && !may_cast(from, to.atomic_type)
        {
            self.type_error(
                "XPTY0004",
                expr.span,
                &expr.operands,
                format!("{from} cannot be cast to {}", to.atomic_type),
            );
        }
    }

    fn call(&mut self, expr: &mut Expr) {
        let (is_compatible, count) = (expr.is_compatible(), expr.operands.len());
        let (builtin, signature) = match &expr.op {
            Op::Call(name) => (declared(name, count), None),
            Op::CallFunction(id, _) => (None, self.typer.components.signature(*id)),
            _ => (None, None),
        };
        let name = builtin.map_or("the function", |it| it.builtin.name);
        for (index, argument) in expr.operands.iter_mut().enumerate() {
            let declared =
                builtin.map(|it| it.parameter(index)).or(signature.as_ref().and_then(|it| it.parameters.get(index)));
            let Some(required) = declared else { continue };
            match name {
                "fn:concat" | "fn:string" if is_compatible && !argument.is_one(AtomicType::String) => {
                    self.typer.wrap(argument, Op::FirstString);
                }
                "fn:number" if is_compatible => self.typer.wrap(argument, Op::FirstNumber),
                _ if is_compatible => self.convert_compatibly(argument, required),
                _ => {}
            }
            self.convert(argument, required, "XPTY0004", &|| format!("argument {} of {name}", index + 1));
        }
        match name {
            "fn:concat" => expr.op = Op::Concat,
            "fn:data" => expr.op = Op::Atomize,
            _ => {}
        }
    }

    fn lookup(&mut self, expr: &mut Expr) {
        if !expr.operands[1].is_absent() {
            self.atomize(&mut expr.operands[1]);
        }
        if let (ItemType::Tuple(fields), Some(key)) = (&expr.operands[0].ty.item, expr.operands[1].as_string())
            && !fields.iter().any(|(name, _)| name == key)
        {
            let error =
                Diagnostic::error("XPTY0004", expr.span, format!("{} has no field `{key}`", expr.operands[0].ty.item));
            self.diagnostics.push(error.with_suggestion(key, fields.iter().map(|(name, _)| name.to_string())));
        }
    }
}
