//! What the parser asks of the stylesheet or host around an expression (XPath 3.1 §2.1.1).

use crate::{Expr, Span};
use xslc_format::tree::{ComponentId, Op};
use xslc_model::{ItemType, QName};

/// The declarations that are in scope, local variables aside.
pub trait Names {
    fn variable(&self, name: &QName) -> Option<Op>;

    fn function(&self, name: &QName, arity: usize) -> Option<ComponentId>;

    /// Whether the host will supply such a function.
    fn is_extension_function(&self, _name: &QName, _arity: usize) -> bool {
        false
    }

    /// Whether a built-in function may be called here.
    fn allows(&self, _builtin: &xslc_functions::BuiltinFunction) -> bool {
        true
    }

    /// The names of all variables, for hints.
    fn variable_names(&self) -> Vec<QName>;

    /// The names and arities of all functions, for hints.
    fn function_names(&self) -> Vec<(QName, usize)>;

    /// Whether syntax beyond the standard is allowed.
    fn extensions(&self) -> bool {
        false
    }

    /// Whether comparisons chain as in XPath 1.0, and libxslt's own extension functions are known.
    fn has_libxslt_habits(&self) -> bool {
        false
    }

    /// What a call passes to a declared function after its own arguments.
    fn focus_arguments(&self, _function: ComponentId, _arity: usize) -> FocusArguments {
        FocusArguments::None
    }

    fn type_alias(&self, _name: &QName) -> Option<ItemType> {
        None
    }
}

/// How much of its focus a call passes on. A `func:function` takes the item, position and size as its last arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FocusArguments {
    None,
    /// The position and size are not read, so the caller need not count its items.
    Item,
    Whole,
}

impl FocusArguments {
    pub const COUNT: usize = 3;

    pub(super) fn expressions(self, span: Span) -> Vec<Expr> {
        let ops = match self {
            FocusArguments::None => return Vec::new(),
            FocusArguments::Item => [Op::ContextItem, Op::Integer(1), Op::Integer(1)],
            FocusArguments::Whole => [Op::ContextItem, Op::Position, Op::Last],
        };
        ops.map(|op| Expr::leaf(op, span)).into()
    }
}
