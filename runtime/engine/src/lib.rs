//! Loads and runs xslc packages.

mod accumulators;
mod collector;
mod context;
mod copies;
mod documents;
#[cfg(feature = "evaluate")]
mod evaluate;
mod function_items;
mod gate;
mod invoke;
mod keys;
mod output;
mod package;
mod per_tree;
mod pointers;
mod profile;
mod projection;
mod resources;
mod results;
mod rules;
mod run;
mod services;
mod source;
mod specialise;
mod stages;
mod start;
mod stored_keys;
mod stream;
mod transcript;
mod transform;
mod transformation;

#[cfg(feature = "evaluate")]
pub use evaluate::evaluate_xpath;
pub use package::{Package, PackageInfo, StylesheetParameter};
pub use profile::{ComponentTime, Profile, Statistics};
pub use results::{Delivery, Destination, Outcome, ResultValue};
pub use source::Source;
pub use stages::{PackedAs, StylesheetCompiler, StylesheetRequest, StylesheetSource, static_parameter_key};
pub use transformation::{Cancellation, EntryPoint, Transformation};

/// What the compiler needs beyond the public interface.
#[doc(hidden)]
pub mod for_compiler {
    pub use crate::documents::{Stripping, read_document};
    pub use crate::pointers::path_evaluator;
    pub use crate::stored_keys::index_keys;
}
