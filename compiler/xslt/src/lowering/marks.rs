//! The posture and sweep that the analysis has marked on each node (XSLT 3.0 §19.5, §19.7).

use xslc_format::tree::{Op, Posture, Sweep};
use xslc_model::KindSet;
use xslc_xpath::typing::lattice::possible_kinds;
use xslc_xpath::{Expr, Written};

pub(super) fn consumes(expr: &Expr) -> bool {
    expr.sweep == Sweep::Consuming
}

pub(super) fn is_streamed(expr: &Expr) -> bool {
    expr.posture != Posture::Grounded
}

/// A new node that the stylesheet does not have.
pub(super) fn implicit(op: Op, operands: impl Into<Vec<Expr>>, like: &Expr) -> Expr {
    let expr = Expr::new(op, operands, like.span).written(Written::Implicitly);
    Expr { posture: like.posture, sweep: like.sweep, ty: like.ty.clone(), ..expr }
}

/// Whether `expr` may return streamed nodes whose content is still to come.
pub(super) fn has_content_ahead(expr: &Expr) -> bool {
    !matches!(expr.posture, Posture::Grounded | Posture::Climbing)
        && !possible_kinds(&expr.ty.item).and(KindSet::PARENTS).is_empty()
}

/// Clears the marks under a node that neither moves the stream nor returns its nodes. What it reads stays as it is
/// while the stream moves on, so the optimiser may treat it like any other expression.
pub(super) fn release(expr: &mut Expr) {
    if expr.streams() || expr.find(&consumes).is_some() {
        for operand in &mut expr.operands {
            xslc_model::with_stack(|| release(operand));
        }
    } else {
        expr.for_each_mut(&mut |part| part.posture = Posture::Grounded);
    }
}
