//! The one description of a run, which the libraries, the commands and the bindings all fill.

use crate::host::Callbacks;
use crate::limits::Limits;
use crate::{Access, Cancellation, Error, Package, Profile, Result, Statistics};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use xslc_engine::{EntryPoint, MemoryAdvice, StylesheetCompiler};
use xslc_model::{QName, Sequence};
use xslc_xml::{OutputParameters, ParseOptions};

type StatisticsHandler = dyn Fn(&Statistics) + Send + Sync;
type BatchObserver = dyn Fn(&Result<PathBuf>) + Send + Sync;

/// All that does not depend on the source, so each run of a batch has a clone.
#[derive(Clone, Default)]
#[doc(hidden)]
pub struct RunOptions {
    // For the first package.
    pub(crate) entry: EntryPoint,
    pub(crate) template_parameters: Vec<(QName, Sequence)>,
    pub(crate) tunnel_parameters: Vec<(QName, Sequence)>,
    /// An XPath expression.
    pub(crate) selection: Option<String>,
    pub(crate) reads_json: bool,
    pub(crate) expands_xinclude: bool,

    // For every package.
    pub(crate) later_packages: Vec<Package>,
    pub parameters: Vec<(QName, Sequence)>,
    pub documents: ParseOptions,
    pub compiler: Option<Arc<dyn StylesheetCompiler>>,
    pub has_libxslt_habits: bool,
    pub random_seed: Option<u64>,
    pub(crate) checks_assertions: bool,
    pub(crate) reads_all: bool,
    pub(crate) memory_advice: MemoryAdvice,
    pub(crate) access: Access,
    pub(crate) callbacks: Callbacks,

    // Results.
    pub(crate) output_properties: Vec<(String, String)>,
    pub(crate) writes_plain_xml: bool,
    pub(crate) base_output_uri: Option<String>,
    pub(crate) may_replace_source: Option<bool>,
    pub(crate) discards_files: bool,
    pub(crate) before_commit: Option<fn()>,

    // Limits and measurements.
    pub(crate) max_depth: Option<u32>,
    pub(crate) limits: Limits,
    pub(crate) cancellations: Vec<Cancellation>,
    pub(crate) profile: Option<Profile>,
    pub(crate) on_statistics: Option<Arc<StatisticsHandler>>,

    // Batches.
    pub(crate) threads: Option<NonZeroUsize>,
    pub(crate) after_each_source: Option<Arc<BatchObserver>>,
}

/// Fails unless this is a serialization parameter, and a value that it can have.
pub fn check_output_property(name: &str, value: &str) -> Result<()> {
    // The engine reads this one itself, and the serializer never sees it.
    if name == "build-tree" {
        return Ok(());
    }
    OutputParameters::default().set(name, value).map_err(|wrong| Error::mistake(wrong.message.clone()))
}
