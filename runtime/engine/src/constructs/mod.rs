//! For each construct, a function that takes its node and makes the closure that evaluates it.
//!
//! A function with a type parameter makes the closure for that entry point. Any other picks the entry point that
//! suits it, and the core adapts that.

mod operands;
pub(crate) mod streamed;
pub(crate) mod xpath;
pub(crate) mod xslt;
