//! The expression tree and package format of xslc.

mod atomic_type;
pub mod container;
mod decoder;
pub mod library;
mod name;
mod namespaces;
mod node_test;
mod operators;
pub mod projection;
pub mod sections;
mod sequence_type;
mod static_context;
mod stored_tree;
mod string;
pub mod tree;
pub mod verify;

pub use atomic_type::AtomicType;
pub use name::{QName, ns};
pub use namespaces::Namespaces;
pub use node_test::{Axis, KindSet, NameTest, NodeKind, NodeTest, Refinement};
pub use operators::{Arithmetic, Comparison};
pub use sequence_type::{Cardinality, FunctionType, ItemType, MAX_TYPE_DEPTH, SequenceType};
pub use static_context::{DecimalFormat, StaticContext};
pub use stored_tree::{StoredKey, StoredTree};
pub use string::Str;
