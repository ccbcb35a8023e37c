//! The XPath 3.1 compiler of xslc: parser, type checker and optimiser for the one expression tree.

pub mod builtins;
mod diagnostic;
mod expr;
mod flatten;
pub mod libxslt;
pub mod optimise;
pub mod parser;
pub mod standalone;
pub mod typing;

pub use diagnostic::{Diagnostic, Severity, nearest_name};
pub use expr::{Expr, Span, Written};
pub use flatten::flatten;
