//! Checks each node's operands, and inserts the conversions and checks that remain for run time (XPath 3.1 §2.3.1).

use super::lattice::{overlap, possible_kinds};
use super::{Pass, Typer};
use crate::builtins::{Declared, declared};
use crate::{Diagnostic, Expr, Span, Written};
use hashbrown::HashSet;
use xslc_format::tree::{NodeUse, Op, Slot, Traits, operand, view};
use xslc_functions::Builtin;
use xslc_model::{AtomicType, Axis, Cardinality, ItemType, KindSet, NodeKind, NodeTest, SequenceType};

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
        if let Op::Try(_) = expr.op {
            self.deferring += 1;
        }
    }

    fn before_operand(&mut self, parent: &Expr, index: usize) {
        let Some(slot) = parent.op.bound_slot() else { return };
        let view::Binder { value, .. } = parent.view();
        if index == operand::Let::body && !self.has_evident_type(value) {
            self.inferred_variables.insert(slot);
        }
    }

    fn leave(&mut self, expr: &mut Expr) {
        if let Op::Try(_) = expr.op {
            self.deferring -= 1;
        }
        match &expr.op {
            Op::Sequence if expr.operands.len() == 1 => return expr.reduce_to_input(),
            Op::Convert(to) => {
                let to = to.clone();
                expr.reduce_to_input();
                return self.convert_branches(expr, &to, false);
            }
            Op::Path => return self.path(expr),
            Op::Step(..) => self.step(expr),
            Op::Filter => {
                let view::Filter { predicate, .. } = expr.view();
                if predicate.is_one(AtomicType::Numeric) && !predicate.traits.any(Traits::FOCUS | Traits::EFFECTS) {
                    expr.op = Op::ItemAt;
                }
            }
            Op::Union | Op::Intersect | Op::Except => {
                for operand in &mut expr.operands {
                    self.require_nodes(operand, NodeUse::SetOperand);
                }
            }
            Op::Arithmetic(_) | Op::Sign(_) => self.arithmetic(expr),
            Op::ValueCompare(_) | Op::GeneralCompare(_) => self.comparison(expr),
            Op::NodeCompare(_) => self.convert_operands(expr, ItemType::node(NodeTest::ANY), "a node comparison"),
            Op::Range => self.convert_operands(expr, ItemType::Atomic(AtomicType::Integer), "`to`"),
            Op::Cast(_) | Op::Castable(_) => self.cast(expr),
            Op::Call(_) | Op::CallFunction(..) => self.call(expr),
            Op::MapConstructor => {
                let key_type = SequenceType::atomic(AtomicType::AnyAtomic, Cardinality::ONE);
                for view::Entry { key, .. } in view::entries(expr.operands.iter_mut()) {
                    self.convert(key, &key_type, "XPTY0004", &|| "the key of a map entry".into());
                }
            }
            Op::Lookup => self.lookup(expr),
            Op::Atomize => {
                expr.reduce_to_input();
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
        let view::Path { origin, .. } = expr.view_mut();
        self.require_nodes(origin, NodeUse::PathOrigin);
        self.typer.infer(expr);
        let may_give_nodes = !possible_kinds(&expr.ty.item).is_empty();
        if may_give_nodes && !(expr.traits.all(Traits::ORDERED) && (expr.gives_nodes() || expr.is_single())) {
            self.typer.wrap(expr, Op::DocumentOrder);
        }
    }

    fn step(&mut self, expr: &Expr) {
        let Op::Step(axis, test) = &expr.op else { return };
        let ItemType::Node(origin) = self.typer.focus() else { return };
        let wrong_name = *axis == Axis::Itself && !overlap(&ItemType::Node(test.clone()), self.typer.focus());
        // In a pattern, `document-node()` with no axis matches the document itself.
        let may_match_document = expr.written == Written::Abbreviated && test.kinds == KindSet::of(NodeKind::Document);
        let is_void = (axis.reaches(origin.kinds).and(test.kinds).is_empty() && !may_match_document) || wrong_name;
        if is_void && expr.written != Written::Implicitly && !origin.kinds.is_empty() && self.deferring == 0 {
            let message =
                format!("this step never selects anything: the {} axis of {origin} has no {test}", axis.name());
            self.diagnostics.push(Diagnostic::warning("XPST0005", expr.span, message));
        }
    }

    fn call(&mut self, expr: &mut Expr) {
        match &expr.op {
            Op::Call(name) => {
                if let Some(function) = declared(name, expr.operands.len()) {
                    self.builtin_call(expr, function);
                }
            }
            Op::CallFunction(id, _) => {
                if let Some(signature) = self.typer.components.signature(*id) {
                    self.function_call(expr, &signature.parameters);
                }
            }
            _ => {}
        }
    }

    fn builtin_call(&mut self, call: &mut Expr, function: &Declared) {
        let id = function.builtin.id();
        let is_compatible = call.is_compatible();
        for (index, argument) in call.operands.iter_mut().enumerate() {
            let required = function.parameter(index);
            if is_compatible {
                match id {
                    Builtin::Concat | Builtin::String if !argument.is_one(AtomicType::String) => {
                        self.typer.wrap(argument, Op::FirstString)
                    }
                    Builtin::Number => self.typer.wrap(argument, Op::FirstNumber),
                    _ => self.convert_compatibly(argument, required),
                }
            }
            self.convert(argument, required, "XPTY0004", &|| format!("argument {} of {id}", index + 1));
        }
        match id {
            Builtin::Concat => call.op = Op::Concat,
            Builtin::Data => call.op = Op::Atomize,
            _ => {}
        }
    }

    fn function_call(&mut self, call: &mut Expr, parameters: &[SequenceType]) {
        let is_compatible = call.is_compatible();
        for (index, (argument, required)) in call.operands.iter_mut().zip(parameters).enumerate() {
            if is_compatible {
                self.convert_compatibly(argument, required);
            }
            self.convert(argument, required, "XPTY0004", &|| format!("argument {} of the function", index + 1));
        }
    }

    fn lookup(&mut self, expr: &mut Expr) {
        let span = expr.span;
        let view::Lookup { containers, keys } = expr.view_mut();
        if !keys.is_absent() {
            self.atomize(keys);
        }
        if let ItemType::Tuple(fields) = &containers.ty.item
            && let Some(key) = keys.as_string()
            && !fields.iter().any(|(name, _)| name == key)
        {
            let error = Diagnostic::error("XPTY0004", span, format!("{} has no field `{key}`", containers.ty.item));
            self.diagnostics.push(error.with_suggestion(key, fields.iter().map(|(name, _)| name.to_string())));
        }
    }
}
