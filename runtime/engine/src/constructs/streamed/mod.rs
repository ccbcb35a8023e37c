//! The constructs that read a stream, where they differ from those for trees (XSLT 3.0 §19).

pub(crate) mod builtin_calls;
pub(crate) mod content;
pub(crate) mod fork;
pub(crate) mod function_calls;
pub(crate) mod groups;
pub(crate) mod node_sets;
pub(crate) mod order;
pub(crate) mod scans;
