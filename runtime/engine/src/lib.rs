//! Loads and runs xslc packages.
//!
//! The engine has four layers. Each imports only from those before it:
//!
//! 1. `core`: the loaded package, closures, the dynamic context and limits. It knows no construct.
//! 2. `services`: documents, keys, rules, accumulators, streams and results. Each owns its state.
//! 3. `constructs`: for each construct of XPath and XSLT, the closure that evaluates it.
//! 4. `run`: the table from node kind to construct, and the start and end of a run.

mod constructs;
mod core;
mod run;
mod services;

pub use crate::core::{Cancellation, ComponentTime, MemoryAdvice, Profile};
pub use run::Source;
#[cfg(feature = "evaluate")]
pub use run::evaluate_xpath;
pub use run::{EntryPoint, Package, PackageInfo, StylesheetParameter, Transformation};
pub use run::{PackedAs, StylesheetCompiler, StylesheetRequest, StylesheetSource, static_parameter_key};
pub use services::results::{Delivery, Destination, Outcome, ResultValue, Statistics};

/// What the compiler needs beyond the public interface.
#[doc(hidden)]
pub mod for_compiler {
    pub use crate::core::package::Stripping;
    pub use crate::run::{index_keys, path_evaluator};
    pub use crate::services::documents::read_document;
}
