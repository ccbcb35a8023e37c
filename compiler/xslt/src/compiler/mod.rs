//! The compiler's settings, and the order of its passes.

mod analysis;
mod building;
mod embedding;
mod principal;
mod settings;
mod tracing;
mod transform;

pub(crate) use analysis::Analysis;
pub(crate) use building::with_compiler_stack;
pub use principal::Compiled;
pub(crate) use principal::Opened;
pub use settings::{Compiler, TracedRun};
