//! The walk that keeps the static type of each node up to date (XPath 3.1 §2.2.3.1).

use super::Components;
use crate::{Expr, Written};
use xslc_format::tree::{Binding, Focus, Op, Slot, Traits, operand, view};
use xslc_model::{AtomicType, Cardinality, ItemType, NodeKind, NodeTest, SequenceType};

/// What is known of a local variable.
#[derive(Clone)]
pub(super) struct Variable {
    pub ty: SequenceType,
    /// The order of its nodes.
    pub traits: Traits,
}

/// Infers types while a pass walks a body, and keeps track of its focus and variables.
pub struct Typer<'a> {
    pub components: &'a dyn Components,
    pub(super) focus: ItemType,
    /// By slot.
    pub(super) variables: Vec<Variable>,
}

/// A walk over a body that keeps every node's type up to date.
pub trait Pass<'a> {
    fn typer(&mut self) -> &mut Typer<'a>;

    /// Called on a node before its operands.
    fn enter(&mut self, _expr: &mut Expr) {}

    /// Called before each operand of a node.
    fn before_operand(&mut self, _parent: &Expr, _index: usize) {}

    /// Called on a node after its operands. It must leave the node inferred.
    fn leave(&mut self, expr: &mut Expr);

    fn walk(&mut self, expr: &mut Expr) {
        self.enter(expr);
        if let Op::InlineFunction(closure) = &expr.op {
            for (slot, ty) in closure.parameters.iter().zip(&closure.signature.parameters) {
                self.typer().declare(*slot, ty.clone(), Traits::NONE);
            }
        }
        for index in 0..expr.operands.len() {
            let outer = self.typer().prepare(expr, index);
            self.before_operand(expr, index);
            self.walk(&mut expr.operands[index]);
            if let Some(outer) = outer {
                self.typer().focus = outer;
            }
        }
        self.leave(expr);
    }
}

impl<'a> Typer<'a> {
    /// The first slots hold `arguments`.
    pub fn new(components: &'a dyn Components, focus: ItemType, arguments: &[SequenceType]) -> Self {
        let variables = arguments.iter().map(|ty| Variable { ty: ty.clone(), traits: Traits::NONE }).collect();
        Typer { components, focus, variables }
    }

    pub fn focus(&self) -> &ItemType {
        &self.focus
    }

    pub(crate) fn declare(&mut self, slot: Slot, ty: SequenceType, traits: Traits) {
        let slot = slot as usize;
        if self.variables.len() <= slot {
            self.variables.resize(slot + 1, Variable { ty: SequenceType::ANY, traits: Traits::NONE });
        }
        self.variables[slot] = Variable { ty, traits };
    }

    /// Sets up the variable and focus of an operand. Gives the focus to restore, if it changed.
    fn prepare(&mut self, parent: &Expr, index: usize) -> Option<ItemType> {
        self.declare_variable_of(parent, index);
        let focus = match (parent.role(index).focus, &parent.op) {
            // The context item is what a pattern ends at. It may start from any node.
            (_, Op::Among) if parent.written == Written::AsInstruction => match self.focus {
                ItemType::Node(_) => ItemType::node(NodeTest::ANY),
                _ => return None,
            },
            (Focus::Same, _) => return None,
            (Focus::First, _) => parent.input().ty.item.clone(),
            (Focus::Other, Op::AnalyzeString) => ItemType::Atomic(AtomicType::String),
            (Focus::Other, Op::SourceDocument(_)) => ItemType::node(NodeTest::of_kind(NodeKind::Document)),
            (Focus::Other, Op::NumberNode(_)) => ItemType::node(NodeTest::ANY),
            (Focus::Other, _) => ItemType::Item,
        };
        Some(std::mem::replace(&mut self.focus, focus))
    }

    /// Declares the variable that `parent` binds, as soon as its type is known.
    fn declare_variable_of(&mut self, parent: &Expr, index: usize) {
        let Some(slot) = parent.op.bound_slot() else { return };
        let view::Binder { value, .. } = parent.view();
        let is_before_value = index == operand::Let::value;
        match parent.op {
            Op::Let(_, Binding::Iterated) if is_before_value => {
                // The initial value says nothing of later ones; only the declared type does.
                let declared = match (&value.op, value.written) {
                    (Op::Convert(to), Written::AsInstruction) => to.required.clone(),
                    _ => SequenceType::ANY,
                };
                self.declare(slot, declared, Traits::NONE);
            }
            Op::Let(_, Binding::Iterated) => {}
            _ if is_before_value => {}
            Op::Let(..) => self.declare(slot, value.ty.clone(), value.traits.and(Traits::ORDERED | Traits::PEERS)),
            _ => self.declare(slot, SequenceType::new(value.ty.item.clone(), Cardinality::ONE), Traits::NONE),
        }
    }

    /// Puts `expr` under a new parent, and infers that.
    pub fn wrap(&self, expr: &mut Expr, op: Op) {
        expr.wrap(op);
        self.infer(expr);
    }

    /// A new node over operands that are inferred already.
    pub fn typed(&self, mut expr: Expr) -> Expr {
        self.infer(&mut expr);
        expr
    }
}

impl<'a> Pass<'a> for Typer<'a> {
    fn typer(&mut self) -> &mut Typer<'a> {
        self
    }

    fn leave(&mut self, expr: &mut Expr) {
        self.infer(expr);
    }
}
