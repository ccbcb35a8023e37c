//! What only the `xslc` command needs. It is outside the promise of this crate, and may change in any release.

mod cache;
pub mod libxslt;
mod loading;
mod reports;
mod settings;

pub use crate::compiler::TracedRun;
pub use loading::{Loaded, associated_stylesheet, is_package_file};
pub use reports::{Explanation, into_warning};
