//! Which type errors refuse a stylesheet, and which are only warnings.
//!
//! Code that must fail may never be reached, and real stylesheets have such code: a template with a declared type
//! that only ends the run with a message, or one that an override has made impossible. XSLT 3.0 §2.14 lets a
//! processor run them, and Saxon does. So a stylesheet is refused only if the wrong type can be read off the
//! expression, or off a declaration that it names. What takes inference to see is a warning.

use super::checker::Checker;
use crate::Expr;
use crate::builtins::declared;
use xslc_format::tree::{Op, view};
use xslc_model::{AtomicType, ItemType};

impl Checker<'_> {
    pub(super) fn has_evident_type(&self, expr: &Expr) -> bool {
        match &expr.op {
            Op::Local(slot) => !self.inferred_variables.contains(slot),
            Op::Sequence => expr.operands.iter().all(Expr::is_literal),
            Op::Let(..) => self.has_evident_type(expr.view::<view::Let<_>>().body),
            Op::Path | Op::Map | Op::For(_) => self.has_evident_type(expr.view::<view::Loop<_>>().body),
            Op::Filter | Op::ItemAt | Op::DocumentOrder | Op::Reverse | Op::Atomize | Op::Sign(_) => {
                self.has_evident_type(expr.input())
            }
            Op::Arithmetic(_) => expr.operands.iter().all(|side| self.has_evident_type(side)),
            Op::Call(name) => has_specific_result(name, expr.operands.len()),
            Op::ContextItem | Op::Copy(_) | Op::CopyOf(_) | Op::SquareArray | Op::CurlyArray => false,
            Op::Message | Op::Assert | Op::ResultDocument(_) | Op::NextIteration(_) | Op::Break => false,
            Op::If | Op::Try(_) | Op::Fork | Op::ConditionalContent | Op::WherePopulated => false,
            Op::ForEach | Op::ForEachGroup(_) | Op::Iterate | Op::AnalyzeString | Op::Merge => false,
            Op::Sort | Op::SourceDocument(_) | Op::RequireFocus(_) | Op::CallDynamic => false,
            _ => true,
        }
    }
}

/// Whether the signature of a built-in function says what it gives, whatever its arguments are.
fn has_specific_result(name: &str, arity: usize) -> bool {
    declared(name, arity).is_some_and(|function| {
        !matches!(function.signature().result.item, ItemType::Item | ItemType::Atomic(AtomicType::AnyAtomic))
    })
}
