//! The table from node kind to construct, and the start and end of a run.

mod dispatch;
mod package;
mod pointers;
mod source;
mod stages;
mod start;
mod stored_keys;
mod transform;
mod transformation;
#[cfg(feature = "evaluate")]
mod xpath;

pub use package::{Package, PackageInfo, StylesheetParameter};
pub use pointers::path_evaluator;
pub use source::Source;
pub use stages::{PackedAs, StylesheetCompiler, StylesheetRequest, StylesheetSource, static_parameter_key};
pub use stored_keys::index_keys;
pub use transformation::{EntryPoint, Transformation};
#[cfg(feature = "evaluate")]
pub use xpath::evaluate_xpath;
