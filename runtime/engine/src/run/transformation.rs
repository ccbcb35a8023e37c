//! The settings of one run.

use super::transform::TransformFunction;
use super::{Package, Source, StylesheetCompiler};
use crate::core::{Cancellation, MemoryAdvice, OutputProperty, Profile, Settings};
use hashbrown::HashMap;
use std::sync::Arc;
use xslc_model::{Host, QName, Sequence};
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

/// The size at which a window of a stream is cut, in bytes.
const DEFAULT_WINDOW_SIZE: usize = 64 << 10;

pub(super) enum Selection {
    Items(Sequence),
    #[cfg(feature = "evaluate")]
    Expression(String),
}

/// One run of a package: set it up, then [`run`](Transformation::run) it.
#[must_use]
pub struct Transformation {
    pub(super) package: Package,
    pub(super) settings: Settings,
    pub(super) source: Option<Source>,
    pub(super) context: Option<Source>,
    pub(super) selection: Option<Selection>,
    pub(super) entry: EntryPoint,
    pub(super) parameters: HashMap<QName, Sequence>,
    pub(super) template_parameters: HashMap<QName, Sequence>,
    pub(super) tunnel_parameters: HashMap<QName, Sequence>,
    pub(super) expands_xinclude: bool,
}

impl Transformation {
    /// How deeply templates and functions may call each other, unless [`max_depth`](Self::max_depth) is set.
    pub const DEFAULT_MAX_DEPTH: u32 = 250_000;

    pub fn new(package: &Package, host: Arc<dyn Host>) -> Transformation {
        let settings = Settings {
            host,
            nested_runs: Arc::new(TransformFunction { compiler: None }),
            enclosing: Vec::new(),
            cancellation: Cancellation::default(),
            max_depth: Self::DEFAULT_MAX_DEPTH,
            counts_tail_calls: false,
            libxslt_habits: false,
            document_options: ParseOptions::default(),
            path_evaluator: None,
            base_output_uri: None,
            output_properties: Vec::new(),
            output_characters: Vec::new(),
            writes_plain_xml: false,
            checks_assertions: false,
            emits_messages: true,
            profile: None,
            reads_all: false,
            window_size: DEFAULT_WINDOW_SIZE,
            random_seed: None,
            memory_advice: MemoryAdvice::default(),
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
        self.settings.output_properties.push(OutputProperty { name: name.to_owned(), value: Some(value.to_owned()) });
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
        self.settings.window_size = bytes;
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
        self.settings.libxslt_habits = applies;
        // There, endless recursion always ends in an error.
        self.settings.counts_tail_calls = applies;
        self
    }

    pub fn cancellation(mut self, cancellation: &Cancellation) -> Self {
        self.settings.cancellation = cancellation.clone();
        self
    }

    /// Lets `fn:transform` take stylesheet source.
    pub fn compiler(mut self, compiler: Arc<dyn StylesheetCompiler>) -> Self {
        self.settings.nested_runs = Arc::new(TransformFunction { compiler: Some(compiler) });
        self
    }

    pub fn memory_advice(mut self, advice: MemoryAdvice) -> Self {
        self.settings.memory_advice = advice;
        self
    }
}
