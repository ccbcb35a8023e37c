//! The instructions of XSLT 3.0.

pub(crate) mod analyze_string;
mod computed_names;
pub(crate) mod conditional_content;
pub(crate) mod copying;
#[cfg(feature = "evaluate")]
pub(crate) mod evaluate;
pub(crate) mod grouping;
pub(crate) mod leaf_nodes;
pub(crate) mod merging;
pub(crate) mod messages;
pub(crate) mod number_format;
pub(crate) mod numbering;
pub(crate) mod parameters;
pub(crate) mod parent_nodes;
pub(crate) mod recovery;
pub(crate) mod repetition;
pub(crate) mod result_documents;
pub(crate) mod simple_content;
pub(crate) mod sorting;
pub(crate) mod source_documents;
pub(crate) mod state;
pub(crate) mod templates;
