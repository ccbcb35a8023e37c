//! What the code of one component refers to.

use xslc_format::sections::Declaration;
use xslc_format::tree::{ComponentId, Evaluator, Op, Traits};
use xslc_functions::Builtin;
use xslc_xpath::Expr;

/// A call, by which the traits of the callee pass to the caller.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Call {
    /// `None` stands for any template rule.
    pub callee: Option<ComponentId>,
    /// The traits that do not pass to the caller.
    pub kept_back: Traits,
}

impl Call {
    pub fn of(op: &Op) -> Option<Call> {
        Some(match *op {
            Op::CallTemplate(id, _) | Op::UseAttributeSet(id) => Call { callee: Some(id), kept_back: Traits::NONE },
            Op::CallFunction(id, _) => Call { callee: Some(id), kept_back: Traits::FOCUS | Traits::STATE },
            Op::ApplyTemplates(mode, _) => Call { callee: mode, kept_back: Traits::FOCUS },
            Op::NextMatch | Op::ApplyImports => Call { callee: None, kept_back: Traits::NONE },
            _ => return None,
        })
    }
}

fn finds_functions(expr: &Expr) -> bool {
    match &expr.op {
        Op::BuiltinReference(name, _) => matches!(name.local(), "function-lookup" | "function-available"),
        Op::Evaluate(_) => true,
        _ => matches!(expr.builtin(), Some(Builtin::FunctionLookup | Builtin::FunctionAvailable)),
    }
}

/// What one component can lead to.
#[derive(Debug, Default)]
pub(crate) struct References {
    pub components: Vec<ComponentId>,
    /// Whether it finds functions by name at run time.
    pub any_function: bool,
    /// The same for global variables.
    pub any_variable: bool,
}

impl References {
    /// It changes nothing, but uses the walk that is there for renumbering.
    pub fn of(declaration: &mut Declaration, roots: &mut [Expr]) -> References {
        let mut references = References::default();
        declaration.relink(&mut |target| references.components.push(*target));
        for root in roots {
            root.for_each_mut(&mut |expr| references.note(expr));
        }
        references
    }

    fn note(&mut self, expr: &mut Expr) {
        expr.op.relink(&mut |target| self.components.push(*target));
        self.any_function |= finds_functions(expr);
        self.any_variable |= matches!(expr.op, Op::Evaluate(Evaluator::Exslt | Evaluator::Saxon6));
    }
}
