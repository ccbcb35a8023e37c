//! The declarations of all modules of a package, with their import precedence (XSLT 3.0 §3.11.3).

use super::Element;
use xslc_model::{QName, Sequence};

/// A declaration, with its import precedence.
pub(crate) struct Declared {
    pub element: Element,
    pub precedence: u32,
    /// The lowest precedence among the levels that its own imports.
    pub lowest_import: u32,
    pub is_in_principal_level: bool,
    /// Tells modules apart.
    pub module: usize,
}

pub(crate) struct Modules {
    /// The outermost element of the principal module, without its children.
    pub root: Element,
    /// In declaration order.
    pub declarations: Vec<Declared>,
    pub static_values: Vec<(QName, Sequence)>,
}
