//! Turns a checked body that streams into one that the engine can run in a single pass.
//!
//! The engine hands each streamed node to its consumer while the node's content is still to come. So nothing may
//! gather such nodes before it reads them, sort them, or read one twice. The rewrites here see to that.

mod absorption;
mod forks;
mod groups;
mod marks;
mod order;
mod pace;
mod positions;
mod scans;

pub(crate) use absorption::reads_operand;

use crate::program::Definition;
use marks::{consumes, is_streamed, release};
use xslc_format::tree::{Op, Sweep, Traits};
use xslc_functions::Builtin;
use xslc_xpath::parser::Locals;
use xslc_xpath::typing::{Components, Pass};
use xslc_xpath::{Expr, Written};

pub(crate) fn lower(definition: &mut Definition, components: &dyn Components) {
    let mut roots = std::mem::take(&mut definition.roots);
    for root in &mut roots {
        // A caller may read the content of what a streamable function returns.
        rewrite(root, true, &mut definition.locals);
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
        if is_counted && consumes(expr.input()) && !is_streamed(expr.input()) {
            let slot = locals.fresh();
            let variable = Expr::leaf(Op::Local(slot), expr.span);
            let selection = std::mem::replace(expr.input_mut(), variable);
            let apply = expr.take();
            *expr = Expr { sweep: Sweep::Consuming, ..Expr::bind(slot, selection, apply).written(Written::Implicitly) };
        }
    });
}

/// `is_read` says whether the content of the nodes that `expr` returns may be read.
fn rewrite(expr: &mut Expr, is_read: bool, locals: &mut Locals) {
    scans::invert_scan(expr, locals);
    for index in 0..expr.operands.len() {
        let is_read = reads_operand(expr, index, is_read);
        xslc_model::with_stack(|| rewrite(&mut expr.operands[index], is_read, locals));
    }
    absorption::absorb_operands(expr, is_read);
    match expr.op {
        Op::DocumentOrder => order::avoid_sorting(expr, is_read),
        Op::Union | Op::Intersect | Op::Except => order::combine_in_passing(expr, is_read),
        Op::Call(_) if expr.calls(Builtin::Outermost) => order::skip_nested(expr, is_read),
        Op::Filter => positions::stop_early(expr),
        Op::ForEachGroup(_) => groups::hold_population(expr),
        _ => {}
    }
    forks::fork(expr, is_read, locals);
}
