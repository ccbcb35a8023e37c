//! The data model of xslc (XDM 3.1): names, values, trees and events.
//!
//! Each layer imports only from those before it:
//!
//! 1. [`lexical`], [`uri`] and [`stack`], which know nothing of the data model;
//! 2. `datatypes` and `nodes`: how atomic values and trees are held;
//! 3. `values`: items and sequences, and what holds them, such as errors and the dynamic context;
//! 4. [`atomic`], the operators on atomic values, and [`receiver`], the events;
//! 5. [`conversion`], the function conversion rules, and [`tree`], which builds, walks and copies trees.

pub mod atomic;
pub mod conversion;
mod datatypes;
pub mod lexical;
mod nodes;
pub mod receiver;
pub mod stack;
pub mod tree;
pub mod uri;
mod values;

pub use atomic::{Atomic, Collation, Collator};
pub use receiver::{Attributes, OwnedStartTag, Receiver, StartTag};
pub use stack::with_stack;
pub use tree::{Node, TreeBuilder};
pub use values::array::Array;
pub use values::context::{self, DynamicContext, Fold, RunCache, XsltContext};
pub use values::error::{Error, ErrorDetails, ErrorKind, Location, Result, StackFrame};
pub use values::function::{Function, FunctionBody};
pub use values::host::{self, Host};
pub use values::item::Item;
pub use values::map::Map;
pub use values::sequence::{Flow, Sequence};
pub use values::sequence_builder::SequenceBuilder;
pub use xslc_format::{
    Arithmetic, AtomicType, Axis, Cardinality, Comparison, DecimalFormat, FunctionType, ItemType, KindSet, NameTest,
    Namespaces, NodeKind, NodeTest, QName, Refinement, SequenceType, StaticContext, Str, ns,
};
