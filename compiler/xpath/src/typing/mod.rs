//! Static types (XPath 3.1 §2.2.3.1): inference, and the checker that makes every conversion explicit in the tree.

mod calls;
mod checker;
mod components;
mod conversion;
mod evidence;
mod inference;
pub mod lattice;
mod operators;
mod order;
mod typer;

pub use checker::check;
pub use components::{Components, UNKNOWN_TRAITS};
pub use order::filter_base;
pub use typer::{Pass, Typer};
