//! The state that the rewrites of one body share, and the walk that applies them.

use crate::tree::Locals;
use crate::typing::{Pass, Typer};
use crate::{Expr, Span};
use hashbrown::{HashMap, HashSet};
use xslc_format::tree::{Binding, Op, Slot, operand, view};

/// A rewrite that was applied, for `xslc explain`.
pub struct Applied {
    pub span: Span,
    pub name: &'static str,
}

pub(super) struct Rewrite {
    pub name: &'static str,
    /// Gives `None`, and leaves the node as it is, if the rewrite does not fit.
    pub apply: fn(&mut Optimiser, &mut Expr) -> Option<()>,
}

pub(super) struct Optimiser<'a> {
    /// The rewrites that may fit a node, in the order in which they are tried.
    pub rewrites_for: fn(&Op) -> &'static [Rewrite],
    pub typer: Typer<'a>,
    pub locals: &'a mut Locals,
    /// Variables that stand for a literal or for another variable.
    pub aliases: HashMap<Slot, Expr>,
    /// Whether the body reads a stream, so that what reads the focus must not move.
    pub streamed: bool,
    /// The variables that were lifted out of loops, and whose values may fail after their first item.
    pub lifted_and_failing_late: HashSet<Slot>,
    /// The variables whose values may emit a message when they are first read.
    pub variables_with_messages: HashSet<Slot>,
    pub applied: Vec<Applied>,
}

/// Lets a rewrite give up with `?`.
pub(super) fn when(condition: bool) -> Option<()> {
    condition.then_some(())
}

impl<'a> Pass<'a> for Optimiser<'a> {
    fn typer(&mut self) -> &mut Typer<'a> {
        &mut self.typer
    }

    fn before_operand(&mut self, parent: &Expr, index: usize) {
        let Op::Let(slot, Binding::Eager | Binding::Lazy) = parent.op else { return };
        if index != operand::Let::body {
            return;
        }
        let view::Let { value, .. } = parent.view();
        if self.may_emit(value) {
            self.variables_with_messages.insert(slot);
        }
        let is_alias =
            value.is_literal() || value.is_empty_sequence() || matches!(value.op, Op::Local(_) | Op::Global(_));
        if is_alias && !value.streams() {
            self.aliases.insert(slot, value.clone());
        }
    }

    fn leave(&mut self, expr: &mut Expr) {
        self.typer.infer(expr);
        while !expr.streams() && !expr.operands.iter().any(Expr::streams) {
            let Some(applied) = self.rewrite_once(expr) else { break };
            self.applied.push(applied);
            self.typer.infer(expr);
        }
    }
}

impl Optimiser<'_> {
    /// Applies the first rewrite that fits.
    fn rewrite_once(&mut self, expr: &mut Expr) -> Option<Applied> {
        let span = expr.span;
        for rewrite in (self.rewrites_for)(&expr.op) {
            if (rewrite.apply)(self, expr).is_some() {
                return Some(Applied { span, name: rewrite.name });
            }
        }
        None
    }

    /// A new node over optimised operands, itself optimised. It must have the focus of the node being rewritten.
    pub fn build(&mut self, mut expr: Expr) -> Expr {
        self.leave(&mut expr);
        expr
    }
}
