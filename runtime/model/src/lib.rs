//! The XPath data model of xslc: names, values, trees and events.

mod array;
pub mod atomic;
mod collation;
pub mod context;
pub mod conversion;
mod error;
mod function;
pub mod host;
mod item;
pub mod lexical;
mod map;
mod proofs;
pub mod receiver;
mod sequence;
pub mod stack;
pub mod tree;
mod trie;
pub mod uri;

pub use array::Array;
pub use atomic::Atomic;
pub use collation::{Collation, Collator};
pub use context::{DynamicContext, Fold, RunCache, XsltContext};
pub use error::{Error, ErrorDetails, ErrorKind, Location, Result, StackFrame};
pub use function::{Function, FunctionBody};
pub use host::Host;
pub use item::Item;
pub use map::Map;
pub use receiver::{Attributes, OwnedStartTag, Receiver, StartTag};
pub use sequence::{Flow, Sequence, SequenceBuilder};
pub use stack::with_stack;
pub use tree::{Node, TreeBuilder};
pub use xslc_format::{
    Arithmetic, AtomicType, Axis, Cardinality, Comparison, DecimalFormat, FunctionType, ItemType, KindSet, NameTest,
    Namespaces, NodeKind, NodeTest, QName, Refinement, SequenceType, StaticContext, Str, ns,
};
