//! Turns a checked body that streams into one that the engine can run in a single pass.
//!
//! The engine hands each streamed node to its consumer while the node's content is still to come. So nothing may
//! gather such nodes before it reads them, sort them, or read one twice. The rewrites here see to that.

mod absorption;
mod forks;
mod groups;
mod order;
mod positions;
mod scans;

pub(crate) use absorption::reads_operand;

use crate::program::Definition;
use xslc_format::tree::{Op, Posture, Sweep, Traits};
use xslc_xpath::parser::Locals;
use xslc_xpath::typing::{Components, Pass};
use xslc_xpath::{Expr, Written};

struct Lowering<'a> {
    locals: &'a mut Locals,
}

pub(crate) fn lower(definition: &mut Definition, components: &dyn Components) {
    let mut roots = std::mem::take(&mut definition.roots);
    for root in &mut roots {
        // A caller may read the content of what a streamable function returns.
        Lowering { locals: &mut definition.locals }.rewrite(root, true);
        groups::hold_argument(root);
        release(root);
        definition.typer(components).walk(root);
    }
    definition.roots = roots;
}

/// Copies that a template rule may ask the number of are all made first (XSLT 3.0 §19.7). This waits until the
/// traits of modes are known.
pub(crate) fn count_selections(body: &mut Expr, locals: &mut Locals, components: &dyn Components) {
    body.for_each_mut(&mut |expr| {
        let is_counted = matches!(expr.op, Op::ApplyTemplates(mode, _) if components.traits(mode).any(Traits::SIZE));
        if is_counted && consumes(&expr.operands[0]) && !is_streamed(&expr.operands[0]) {
            let slot = locals.fresh();
            let selection = std::mem::replace(&mut expr.operands[0], Expr::leaf(Op::Local(slot), expr.span));
            let apply = expr.take();
            *expr = Expr { sweep: Sweep::Consuming, ..Expr::bind(slot, selection, apply).written(Written::Implicitly) };
        }
    });
}

fn consumes(expr: &Expr) -> bool {
    expr.sweep == Sweep::Consuming
}

fn is_streamed(expr: &Expr) -> bool {
    expr.posture != Posture::Grounded
}

/// A new node that the stylesheet does not have.
fn implicit(op: Op, operands: impl Into<Vec<Expr>>, like: &Expr) -> Expr {
    let expr = Expr::new(op, operands, like.span).written(Written::Implicitly);
    Expr { posture: like.posture, sweep: like.sweep, ty: like.ty.clone(), ..expr }
}

impl Lowering<'_> {
    /// `is_read` says whether the content of the nodes that `expr` returns may be read.
    fn rewrite(&mut self, expr: &mut Expr, is_read: bool) {
        self.invert_scan(expr);
        for index in 0..expr.operands.len() {
            let is_read = reads_operand(expr, index, is_read);
            xslc_model::with_stack(|| self.rewrite(&mut expr.operands[index], is_read));
        }
        absorption::absorb_operands(expr, is_read);
        match expr.op {
            Op::DocumentOrder => order::avoid_sorting(expr, is_read),
            Op::Union | Op::Intersect | Op::Except => order::combine_in_passing(expr, is_read),
            Op::Call(_) if expr.is_call("fn:outermost") => order::skip_nested(expr, is_read),
            Op::Filter => positions::stop_early(expr),
            Op::ForEachGroup(_) => groups::hold_population(expr),
            _ => {}
        }
        self.fork(expr, is_read);
    }
}

/// Clears the marks under a node that neither moves the stream nor returns its nodes. What it reads stays as it is
/// while the stream moves on, so the optimiser may treat it like any other expression.
fn release(expr: &mut Expr) {
    if expr.streams() || expr.find(&consumes).is_some() {
        expr.operands.iter_mut().for_each(|operand| xslc_model::with_stack(|| release(operand)));
    } else {
        expr.for_each_mut(&mut |part| part.posture = Posture::Grounded);
    }
}
