//! The expression tree, and what every pass over it needs: places, variables, built-in functions and diagnostics.

pub mod builtins;
mod diagnostic;
mod expr;
mod locals;
mod operands;
mod span;

pub use diagnostic::{Diagnostic, Severity, nearest_name};
pub use expr::{Expr, Written};
pub use locals::Locals;
pub use span::Span;
