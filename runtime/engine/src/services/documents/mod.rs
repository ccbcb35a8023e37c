//! Source documents: reading them, and those that a run has read or written.

mod input;
mod pool;
mod projection;

pub use input::read_document;

pub(crate) use input::{Input, InputContent, Preparation};
pub(crate) use pool::{Rewriting, add_to_pool, claim_for_writing, document, find_embedded, open, parse};
