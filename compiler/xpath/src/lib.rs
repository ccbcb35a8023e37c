//! The XPath 3.1 compiler of xslc: parser, type checker and optimiser for the one expression tree.
//!
//! All passes work on `tree`. In their order they are `parser`, `typing`, `libxslt`, `optimise` and `flatten`.
//! `standalone` runs them for an expression that is in no stylesheet.

mod flatten;
pub mod libxslt;
pub mod optimise;
pub mod parser;
pub mod standalone;
mod tree;
pub mod typing;

pub use flatten::flatten;
pub use tree::{Diagnostic, Expr, Severity, Span, Written, builtins, nearest_name};
