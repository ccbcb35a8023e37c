//! The calls of EXSLT that see more than their arguments: dynamic evaluation, and `func:function`.

use super::Parser;
use crate::{Expr, Span};
use std::sync::Arc;
use xslc_format::tree::{Evaluator, Op, ParameterKind, Slot, operand};
use xslc_functions::Builtin;
use xslc_model::{QName, ns};

/// The variable by which a dynamic expression gets the current item of the one that evaluates it.
fn outer_current() -> QName {
    QName::new("xslc", ns::XSLC, "current")
}

impl Parser<'_> {
    /// The variable that stands for `fn:current`.
    pub(super) fn current_slot(&mut self) -> Slot {
        match self.locals.find(&outer_current()) {
            Some(given) => given,
            None => *self.current.get_or_insert_with(|| self.locals.fresh()),
        }
    }

    /// `dyn:evaluate` sees the focus, the current item and every local variable.
    pub(super) fn evaluation(&mut self, evaluator: Evaluator, xpath: Expr, span: Span) -> Expr {
        let parameter = |name: &QName, slot: Slot| {
            let op = Op::WithParam(Arc::new(name.clone()), ParameterKind::Template);
            Expr::new(op, [Expr::leaf(Op::Local(slot), span)], span)
        };
        let mut operands = vec![Expr::new(Op::FirstString, [xpath], span), Expr::leaf(Op::ContextItem, span)];
        operands.resize_with(operand::Evaluate::schema_aware + 1, || Expr::absent(span));
        let current = self.current_slot();
        operands.push(parameter(&outer_current(), current));
        for (name, slot) in self.locals.in_scope() {
            if self.locals.find(name) == Some(*slot) && *slot != current {
                operands.push(parameter(name, *slot));
            }
        }
        Expr::new(Op::Evaluate(evaluator), operands, span).in_scope(self.scope)
    }

    /// `dyn:map(N, X)` → `let $x := string(X) return xslc:mapped(N/. ! dyn:evaluate($x))`
    pub(super) fn mapping(&mut self, nodes: Expr, xpath: Expr, span: Span) -> Expr {
        let slot = self.locals.fresh();
        let nodes = Expr::new(Op::Path, [nodes, Expr::leaf(Op::ContextItem, span)], span);
        let value = self.evaluation(Evaluator::Exslt, Expr::leaf(Op::Local(slot), span), span);
        let mapped = Expr::call(Builtin::XslcMapped, [Expr::new(Op::Map, [nodes, value], span)], span);
        Expr::bind(slot, Expr::new(Op::FirstString, [xpath], span), mapped)
    }
}
