//! The constructs of XPath 3.1, and those that the optimiser makes of them.

pub(crate) mod arithmetic;
pub(crate) mod builtin_calls;
mod comparer;
pub(crate) mod comparisons;
pub(crate) mod conditionals;
pub(crate) mod containers;
pub(crate) mod conversions;
pub(crate) mod deferred_errors;
pub(crate) mod filters;
pub(crate) mod function_calls;
pub(crate) mod indexed_filter;
mod intrinsics;
pub(crate) mod logic;
pub(crate) mod loops;
pub(crate) mod node_sets;
pub(crate) mod paths;
pub(crate) mod primaries;
pub(crate) mod remembered;
pub(crate) mod sequences;
pub(crate) mod strings;
pub(crate) mod subsequences;
pub(crate) mod variables;
