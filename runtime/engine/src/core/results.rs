//! The way out of a run for its principal and secondary results.

use super::Settings;
use super::output::Output;
use super::package::OutputDefinition;
use xslc_model::{Result, Str};

pub(crate) struct ResultTarget {
    /// `None` for the principal result.
    pub uri: Option<Str>,
    pub definition: OutputDefinition,
    /// Whether it is the result of the entry point, which does not exist if it is empty and others were written.
    pub is_implicit: bool,
}

/// Writes what a result holds.
pub(crate) type Content<'c> = &'c mut dyn FnMut(&mut Output) -> Result<()>;

pub(crate) trait Results {
    fn write(&self, settings: &Settings, target: ResultTarget, content: Content) -> Result<()>;

    /// Hands over what there is of the principal result.
    fn flush(&self) -> Result<()>;
}
