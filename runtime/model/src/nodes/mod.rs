//! How nodes are held (XDM 3.1 §6): a tree is an array of fixed-size records in document order, over two text buffers.

mod attribute;
mod cursor;
mod matching;
mod node;
mod record;
pub mod serial;
mod tree;

pub use attribute::{Attribute, AttributeRole};
pub(crate) use cursor::Cursor;
pub use node::{Node, NodeKey};
pub(crate) use record::{NO_PARENT, NameEntry, Record};
pub(crate) use tree::{EntityBase, FEW_NAMES, ParserNotes, StreamMark};
pub use tree::{Tree, UnparsedEntity};
