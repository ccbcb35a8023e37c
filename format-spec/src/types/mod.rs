//! Names, types and operators, as XPath 3.1 §2 has them. The tree, the compiler and the runtime all share them.

pub mod atomic_type;
pub mod axis;
pub mod name;
pub mod namespaces;
pub mod node_kind;
pub mod node_test;
pub mod operators;
pub mod sequence_type;
pub mod static_context;
pub mod string;
