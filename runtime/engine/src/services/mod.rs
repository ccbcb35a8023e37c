//! What constructs need of a run beyond the core. Each service keeps its own state, in the run or in the worker.

pub(crate) mod accumulator_values;
pub(crate) mod accumulators;
pub(crate) mod built_in_rules;
pub(crate) mod casts;
pub(crate) mod copies;
pub(crate) mod documents;
pub(crate) mod function_items;
pub(crate) mod functions;
pub(crate) mod generated_ids;
pub(crate) mod keys;
pub(crate) mod library;
pub(crate) mod results;
pub(crate) mod rules;
pub(crate) mod streams;
pub(crate) mod templates;
