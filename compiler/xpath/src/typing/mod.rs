//! Static types: inference, and the checker that makes every conversion explicit in the tree.

mod calls;
mod checker;
mod conversion;
mod evidence;
mod inference;
pub mod lattice;

pub use checker::check;
pub use inference::filter_base;

use crate::Expr;
use std::sync::Arc;
use xslc_format::tree::{Binding, ComponentId, Focus, Op, Slot, Traits};
use xslc_model::{AtomicType, Cardinality, FunctionType, ItemType, NodeKind, NodeTest, SequenceType};

/// What is known of the other components of a stylesheet.
pub trait Components {
    /// The type of a global variable, or of the result of a template.
    fn value_type(&self, id: ComponentId) -> SequenceType;

    fn signature(&self, function: ComponentId) -> Option<Arc<FunctionType>>;

    /// What a call reads and does. `None` stands for any template rule.
    fn traits(&self, id: Option<ComponentId>) -> Traits;

    /// The value of a global variable, if it is always this literal.
    fn constant(&self, _global: ComponentId) -> Option<Expr> {
        None
    }

    /// The body of a function that is small enough to inline.
    fn inline_body(&self, _function: ComponentId) -> Option<&Expr> {
        None
    }
}

/// The traits of a call whose target has not been analysed.
pub const UNKNOWN_TRAITS: Traits = Traits::FOCUS.or(Traits::EFFECTS).or(Traits::CREATES_NODES).or(Traits::STATE);

/// Infers types while a pass walks a body, and keeps track of its focus and variables.
pub struct Typer<'a> {
    pub components: &'a dyn Components,
    focus: ItemType,
    /// By slot: the type, and what is known of the order of the nodes.
    variables: Vec<(SequenceType, Traits)>,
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
        Typer { components, focus, variables: arguments.iter().map(|ty| (ty.clone(), Traits::NONE)).collect() }
    }

    pub fn focus(&self) -> &ItemType {
        &self.focus
    }

    pub(crate) fn declare(&mut self, slot: Slot, ty: SequenceType, traits: Traits) {
        let slot = slot as usize;
        if self.variables.len() <= slot {
            self.variables.resize(slot + 1, (SequenceType::ANY, Traits::NONE));
        }
        self.variables[slot] = (ty, traits);
    }

    /// Sets up the variable and focus of an operand. Gives the focus to restore, if it changed.
    fn prepare(&mut self, parent: &Expr, index: usize) -> Option<ItemType> {
        let first = &parent.operands[0];
        match parent.op {
            Op::Let(slot, Binding::Iterated) if index == 0 => {
                // The initial value says nothing of later ones; only the declared type does.
                let declared = match (&first.op, first.written) {
                    (Op::Convert(to), crate::Written::AsInstruction) => to.required.clone(),
                    _ => SequenceType::ANY,
                };
                self.declare(slot, declared, Traits::NONE);
            }
            Op::Let(_, Binding::Iterated) => {}
            Op::Let(slot, _) if index == 1 => {
                self.declare(slot, first.ty.clone(), first.traits.and(Traits::ORDERED | Traits::PEERS))
            }
            Op::For(slot) | Op::Some(slot) | Op::Every(slot) if index == 1 => {
                self.declare(slot, SequenceType::new(first.ty.item.clone(), Cardinality::ONE), Traits::NONE);
            }
            _ => {}
        }
        let focus = match (parent.role(index).focus, &parent.op) {
            // The context item is what a pattern ends at. It may start from any node.
            (_, Op::Among) if parent.written == crate::Written::AsInstruction => match self.focus {
                ItemType::Node(_) => ItemType::node(NodeTest::ANY),
                _ => return None,
            },
            (Focus::Same, _) => return None,
            (Focus::First, _) => first.ty.item.clone(),
            (Focus::Other, Op::AnalyzeString) => ItemType::Atomic(AtomicType::String),
            (Focus::Other, Op::SourceDocument(_)) => ItemType::node(NodeTest::of_kind(NodeKind::Document)),
            (Focus::Other, Op::NumberNode(_)) => ItemType::node(NodeTest::ANY),
            (Focus::Other, _) => ItemType::Item,
        };
        Some(std::mem::replace(&mut self.focus, focus))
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
