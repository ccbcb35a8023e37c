//! Patterns (XSLT 3.0 §5.5). A pattern is parsed and checked as an expression under an `Among` node, and then turned
//! around into a test that starts from the item to be matched.

mod grammar;
mod inversion;
mod outline;

pub(crate) use grammar::{check, without_captures};
pub(crate) use inversion::{invert, is_variable, lower, test_of};
pub(crate) use outline::{alternatives, default_priority, is_outlined, item_type, outline};
