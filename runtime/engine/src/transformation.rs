//! The settings of one run.

use crate::{Package, Profile, Source, StylesheetCompiler};
use hashbrown::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};
use xslc_model::{Host, QName, Sequence, Str};
use xslc_xml::{ParseOptions, XmlLimits};

/// Where a run starts.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum EntryPoint {
    /// The default mode if there is a source or selection, and else `xsl:initial-template`.
    #[default]
    Automatic,
    DefaultMode,
    UnnamedMode,
    Mode(QName),
    Template(QName),
    Function(QName, Vec<Sequence>),
}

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
    pub(crate) fn needs_attention(&self) -> bool {
        self.0.load(Ordering::Relaxed) != 0
    }
}

/// What a run shares with the runs that `fn:transform` starts in it.
#[derive(Clone)]
pub(crate) struct Settings {
    pub host: Arc<dyn Host>,
    pub compiler: Option<Arc<dyn StylesheetCompiler>>,
    /// The packages whose `fn:transform` calls led to this run. What they hold is found too.
    pub enclosing: Vec<Package>,
    pub cancellation: Cancellation,
    pub max_depth: u32,
    pub counts_tail_calls: bool,
    pub libxslt_habits: bool,
    pub document_options: ParseOptions,
    pub base_output_uri: Option<Str>,
    /// For the principal result; `None` restores a default.
    pub output_properties: Vec<(String, Option<String>)>,
    pub output_characters: Vec<(Str, Str)>,
    pub writes_plain_xml: bool,
    pub checks_assertions: bool,
    pub emits_messages: bool,
    pub profile: Option<Profile>,
    pub reads_all: bool,
    pub window: usize,
    pub random_seed: Option<u64>,
}

impl Settings {
    /// The options for documents, with all of XPath for their pointers.
    pub fn options_with_xpath(&self) -> ParseOptions {
        let path_evaluator = crate::pointers::path_evaluator(&self.cancellation);
        ParseOptions { path_evaluator, ..self.document_options.clone() }
    }
}

pub(crate) enum Selection {
    Items(Sequence),
    #[cfg(feature = "evaluate")]
    Expression(String),
}

/// One run of a package: set it up, then [`run`](Transformation::run) it.
#[must_use]
pub struct Transformation {
    pub(crate) package: Package,
    pub(crate) settings: Settings,
    pub(crate) source: Option<Source>,
    pub(crate) context: Option<Source>,
    pub(crate) selection: Option<Selection>,
    pub(crate) entry: EntryPoint,
    pub(crate) parameters: HashMap<QName, Sequence>,
    pub(crate) template_parameters: HashMap<QName, Sequence>,
    pub(crate) tunnel_parameters: HashMap<QName, Sequence>,
    pub(crate) expands_xinclude: bool,
}

impl Transformation {
    /// How deeply templates and functions may call each other, unless [`max_depth`](Self::max_depth) is set.
    pub const DEFAULT_MAX_DEPTH: u32 = 250_000;

    pub fn new(package: &Package, host: Arc<dyn Host>) -> Transformation {
        let settings = Settings {
            host,
            compiler: None,
            enclosing: Vec::new(),
            cancellation: Cancellation::default(),
            max_depth: Self::DEFAULT_MAX_DEPTH,
            counts_tail_calls: false,
            libxslt_habits: false,
            document_options: ParseOptions::default(),
            base_output_uri: None,
            output_properties: Vec::new(),
            output_characters: Vec::new(),
            writes_plain_xml: false,
            checks_assertions: false,
            emits_messages: true,
            profile: None,
            reads_all: false,
            window: crate::stream::DEFAULT_WINDOW,
            random_seed: None,
        };
        Transformation {
            package: package.clone(),
            settings,
            source: None,
            context: None,
            selection: None,
            entry: EntryPoint::Automatic,
            parameters: HashMap::new(),
            template_parameters: HashMap::new(),
            tunnel_parameters: HashMap::new(),
            expands_xinclude: false,
        }
    }

    /// The initial match selection and, unless it is streamed, the global context item.
    pub fn source(mut self, source: Source) -> Self {
        self.source = Some(source);
        self
    }

    /// A global context item other than the source.
    pub fn context(mut self, context: Source) -> Self {
        self.context = Some(context);
        self
    }

    /// An initial match selection other than the source.
    pub fn selection(mut self, items: Sequence) -> Self {
        self.selection = Some(Selection::Items(items));
        self
    }

    /// The initial match selection as an XPath expression, with the source as its context item.
    #[cfg(feature = "evaluate")]
    pub fn select(mut self, xpath: &str) -> Self {
        self.selection = Some(Selection::Expression(xpath.to_owned()));
        self
    }

    pub fn entry(mut self, entry: EntryPoint) -> Self {
        self.entry = entry;
        self
    }

    /// A stylesheet parameter. One that the stylesheet does not declare is ignored.
    pub fn parameter(mut self, name: QName, value: Sequence) -> Self {
        self.parameters.insert(name, value);
        self
    }

    /// A parameter of the initial template or mode.
    pub fn template_parameter(mut self, name: QName, value: Sequence) -> Self {
        self.template_parameters.insert(name, value);
        self
    }

    pub fn tunnel_parameter(mut self, name: QName, value: Sequence) -> Self {
        self.tunnel_parameters.insert(name, value);
        self
    }

    /// Overrides a serialization parameter of the principal result.
    pub fn output_property(mut self, name: &str, value: &str) -> Self {
        self.settings.output_properties.push((name.to_owned(), Some(value.to_owned())));
        self
    }

    /// Writes every result as unindented UTF-8 XML with no declaration.
    pub fn plain_xml(mut self, on: bool) -> Self {
        self.settings.writes_plain_xml = on;
        self
    }

    pub fn base_output_uri(mut self, uri: &str) -> Self {
        self.settings.base_output_uri = Some(uri.into());
        self
    }

    /// Expands XInclude in the source.
    pub fn xinclude(mut self, on: bool) -> Self {
        self.expands_xinclude = on;
        self
    }

    /// Turns `xsl:assert` on.
    pub fn assertions(mut self, on: bool) -> Self {
        self.settings.checks_assertions = on;
        self
    }

    /// Checks the rest of a streamed document after an early exit.
    pub fn read_all(mut self, on: bool) -> Self {
        self.settings.reads_all = on;
        self
    }

    /// How many bytes of a streamed document are parsed before they are processed. With 0, as few as can be.
    pub fn stream_window(mut self, bytes: usize) -> Self {
        self.settings.window = bytes;
        self
    }

    /// Records the time of each component, those of the runs that `fn:transform` starts too.
    pub fn profile(mut self, profile: &Profile) -> Self {
        self.settings.profile = Some(profile.clone());
        self
    }

    pub fn max_depth(mut self, calls: u32) -> Self {
        self.settings.max_depth = calls;
        self
    }

    pub fn xml_limits(mut self, limits: XmlLimits) -> Self {
        self.settings.document_options.limits = limits;
        self
    }

    /// Makes EXSLT's `math:random` give the same numbers on each run.
    #[doc(hidden)]
    pub fn random_seed(mut self, seed: Option<u64>) -> Self {
        self.settings.random_seed = seed;
        self
    }

    /// How all documents are read. [`xinclude`](Self::xinclude) decides that option for the source.
    #[doc(hidden)]
    pub fn parse_options(mut self, options: ParseOptions) -> Self {
        self.settings.document_options = options;
        self
    }

    /// If the stylesheet is XSLT 1.0, serializes, generates ids and recovers from errors as libxslt does.
    #[doc(hidden)]
    pub fn libxslt_habits(mut self) -> Self {
        let applies = self.package.0.manifest.backwards_compatible;
        // There, endless recursion always ends in an error.
        (self.settings.libxslt_habits, self.settings.counts_tail_calls) = (applies, applies);
        self
    }

    pub fn cancellation(mut self, cancellation: &Cancellation) -> Self {
        self.settings.cancellation = cancellation.clone();
        self
    }

    /// Lets `fn:transform` take stylesheet source.
    pub fn compiler(mut self, compiler: Arc<dyn StylesheetCompiler>) -> Self {
        self.settings.compiler = Some(compiler);
        self
    }
}
