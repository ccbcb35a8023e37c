//! Static errors and warnings (XSLT 3.0 §2.14), and the texts that they point into.

mod errors;
mod report;
mod sources;

pub(crate) use errors::Errors;
pub(crate) use report::reports;
pub use report::{CompileError, Report};
pub(crate) use sources::{SourceModule, SourceText, Sources};
