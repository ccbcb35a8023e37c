//! Items and sequences (XDM 3.1 §2), and the things that they are bound up with.
//!
//! An error carries a sequence, and a function item is called with a dynamic context that holds items and a host.
//! So errors, the context and the host belong to this layer too.

pub mod array;
pub mod context;
pub mod error;
pub mod function;
pub mod host;
pub mod item;
pub mod map;
pub mod matching;
pub mod sequence;
pub mod sequence_builder;
mod trie;
mod type_checks;
