//! Turns expressions into the flat body of a component, whose nodes are in breadth-first order.

use crate::{Diagnostic, Expr, Span};
use std::collections::VecDeque;
use xslc_format::container::encode;
use xslc_format::tree::{Body, EncodedBody, MAX_DEPTH, Node, Op, Place, Slot};
use xslc_format::verify::MAX_SLOTS;
use xslc_model::StaticContext;

mod scopes;
mod slots;

/// The fewest nodes for which folding saves more than it costs.
const FOLDED_NODES: usize = 10;
/// Each fold copies the ones inside it.
const DEEPEST_FOLD: usize = 200;

/// The first `arguments` slots keep their numbers.
/// If it `folds`, large branches are left for the runtime to decode when it takes them.
pub fn flatten(
    mut roots: Vec<Expr>,
    arguments: u32,
    folds: bool,
    locate: &dyn Fn(Span) -> Place,
) -> Result<Body, Box<Diagnostic>> {
    let frame_size = slots::assign_slots(&mut roots, arguments);
    Layout { frame_size, folds, locate }.body(roots, 1)
}

/// What is left of a budget after counting the nodes.
fn left_after(expr: &Expr, budget: usize) -> Option<usize> {
    let mut left = budget.checked_sub(1)?;
    for operand in &expr.operands {
        left = left_after(operand, left)?;
    }
    Some(left)
}

/// The number by which a node refers to what it keeps of its static context. Zero is the default context.
fn scope_number(expr: &Expr, scopes: &mut Vec<StaticContext>) -> u32 {
    let Some(scope) = scopes::kept_scope(expr) else { return 0 };
    if let Some(index) = scopes.iter().position(|known| *known == scope) {
        return index as u32 + 1;
    }
    scopes.push(scope);
    scopes.len() as u32
}

/// What a body shares with the branches that are folded in it.
struct Layout<'a> {
    frame_size: Slot,
    folds: bool,
    locate: &'a dyn Fn(Span) -> Place,
}

impl Layout<'_> {
    fn body(&self, roots: Vec<Expr>, depth: usize) -> Result<Body, Box<Diagnostic>> {
        let mut body =
            Body { roots: roots.len() as u32, slots: self.frame_size, scopes: Vec::new(), nodes: Vec::new() };
        let mut queue: VecDeque<(Expr, usize)> = roots.into_iter().map(|root| (root, depth)).collect();
        while let Some((mut expr, depth)) = queue.pop_front() {
            if depth > MAX_DEPTH || self.frame_size > MAX_SLOTS {
                let message =
                    format!("this nests more deeply than the limit of {MAX_DEPTH}, or has over {MAX_SLOTS} variables");
                return Err(Diagnostic::error("XSLC0005", expr.span, message).into());
            }
            if self.folds && depth < DEEPEST_FOLD && matches!(expr.op, Op::If | Op::Switch(_) | Op::Parameter(_)) {
                self.fold_branches(&mut expr, depth)?;
            }
            let scope = scope_number(&expr, &mut body.scopes);
            let after_queue = (body.nodes.len() + 1 + queue.len()) as u32;
            body.nodes.push(Node {
                op: expr.op,
                first_operand: if expr.operands.is_empty() { 0 } else { after_queue },
                operand_count: expr.operands.len() as u32,
                category: (&expr.ty.item).into(),
                cardinality: expr.ty.cardinality,
                traits: expr.traits,
                posture: expr.posture,
                sweep: expr.sweep,
                scope,
                place: (self.locate)(expr.span),
            });
            queue.extend(expr.operands.into_iter().map(|operand| (operand, depth + 1)));
        }
        Ok(body)
    }

    fn fold_branches(&self, expr: &mut Expr, depth: usize) -> Result<(), Box<Diagnostic>> {
        for index in 0..expr.operands.len() {
            let is_branch = matches!(expr.op, Op::Parameter(_)) || expr.role(index).choice;
            let branch = &mut expr.operands[index];
            if is_branch && left_after(branch, FOLDED_NODES - 1).is_none() {
                let ty = branch.ty.clone();
                let traits = branch.traits;
                let body = self.body(vec![branch.take()], depth + 1)?;
                let folded = Op::Folded(EncodedBody(encode(&body).into()));
                *branch = Expr { ty, traits, ..Expr::leaf(folded, branch.span) };
            }
        }
        Ok(())
    }
}
