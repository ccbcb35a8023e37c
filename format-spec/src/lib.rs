//! The expression tree and package format of xslc, which `SPEC.md` defines.
//!
//! Names and types are in `types`, and [`tree`] is built of them. The other modules put trees into a package.

pub mod container;
mod decoder;
pub mod library;
pub mod projection;
pub mod sections;
mod stored_tree;
pub mod tree;
mod types;
pub mod verify;

pub use stored_tree::{StoredEntity, StoredEntityBase, StoredKey, StoredName, StoredTree};
pub use types::atomic_type::AtomicType;
pub use types::name::{QName, ns};
pub use types::namespaces::Namespaces;
pub use types::node_test::{NameTest, NodeTest, Refinement};
pub use types::operators::{Arithmetic, Comparison};
pub use types::sequence_type::{Cardinality, FunctionType, ItemType, MAX_TYPE_DEPTH, SequenceType};
pub use types::static_context::{DecimalFormat, StaticContext};
pub use types::string::Str;

pub use types::axis::Axis;
pub use types::node_kind::{KindSet, NodeKind};
