//! What is fixed before a run starts.

use super::{Context, LoadedPackage, Profile};
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};
use xslc_model::{Host, Map, Result, Sequence, StaticContext, Str};
use xslc_xml::{ParseOptions, PathEvaluator};

/// Stops runs from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicU8>);

impl Cancellation {
    const CANCELLED: u8 = 1;
    const ASKS_HOST: u8 = 2;

    pub fn cancel(&self) {
        self.0.fetch_or(Self::CANCELLED, Ordering::Relaxed);
    }

    /// Makes its runs call [`Host::check_limits`] as they go, for a host that can look for a reason to stop only on
    /// the run's own thread.
    pub fn ask_host_regularly(&self) {
        self.0.fetch_or(Self::ASKS_HOST, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed) & Self::CANCELLED != 0
    }

    #[inline]
    pub(super) fn needs_attention(&self) -> bool {
        self.0.load(Ordering::Relaxed) != 0
    }
}

/// What a run tells a program that manages its own memory. By default nobody listens.
#[derive(Clone, Copy)]
pub struct MemoryAdvice {
    /// From now on the same few blocks are freed and taken again.
    pub streaming_starts: fn(),
    /// A deep recursion may fill so many bytes of stack from this address on.
    pub stack_may_fill: fn(*mut u8, usize),
}

impl Default for MemoryAdvice {
    fn default() -> MemoryAdvice {
        MemoryAdvice { streaming_starts: || {}, stack_may_fill: |_, _| {} }
    }
}

/// Starts the runs that `fn:transform` asks for.
pub(crate) trait NestedRuns: Send + Sync {
    fn transform(&self, cx: &Context, options: &Map, scope: &StaticContext) -> Result<Sequence>;
}

/// A serialization parameter from the caller, for the principal result.
#[derive(Clone)]
pub(crate) struct OutputProperty {
    pub name: String,
    /// `None` restores the default.
    pub value: Option<String>,
}

/// A run that `fn:transform` starts takes most of these over.
#[derive(Clone)]
pub(crate) struct Settings {
    pub host: Arc<dyn Host>,
    pub nested_runs: Arc<dyn NestedRuns>,
    /// The packages whose `fn:transform` calls led to this run. What they hold is found too.
    pub enclosing: Vec<Arc<LoadedPackage>>,
    pub cancellation: Cancellation,
    pub max_depth: u32,
    pub counts_tail_calls: bool,
    pub libxslt_habits: bool,
    pub document_options: ParseOptions,
    pub path_evaluator: Option<Arc<dyn PathEvaluator>>,
    pub base_output_uri: Option<Str>,
    pub output_properties: Vec<OutputProperty>,
    /// A character map for the principal result.
    pub output_characters: Vec<(Str, Str)>,
    pub writes_plain_xml: bool,
    pub checks_assertions: bool,
    pub emits_messages: bool,
    pub profile: Option<Profile>,
    /// Whether the rest of a stream is checked after an early exit.
    pub reads_all: bool,
    /// The size at which a window of a stream is cut, in bytes.
    pub window_size: usize,
    pub random_seed: Option<u64>,
    pub memory_advice: MemoryAdvice,
}

impl Settings {
    /// The options for documents, with all of XPath for their pointers.
    pub fn options_with_xpath(&self) -> ParseOptions {
        ParseOptions { path_evaluator: self.path_evaluator.clone(), ..self.document_options.clone() }
    }
}
