//! The settings of one run.

use crate::heartbeat::Heartbeat;
use crate::host::Callbacks;
use crate::{Access, Cancellation, Error, Message, Package, Result, Source, Value, names};
use std::io::{self, Write};
use std::time::Duration;
use xslc_engine::{self as engine, EntryPoint};
use xslc_model::QName;
use xslc_xml::{OutputParameters, XmlLimits};

/// A bound on what a document may cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum XmlLimit {
    /// Elements within elements; 50,000 by default.
    Depth,
    /// Bytes in a name or namespace URI; 50,000 by default.
    NameLength,
    /// Attributes of one element; 10,000 by default.
    Attributes,
    /// Namespaces in scope; 1,000 by default.
    Namespaces,
    /// Bytes in one tag, comment, processing instruction or DTD file; 256 MiB by default.
    MarkupLength,
    /// Entities within entities, and inclusions within inclusions; 64 by default.
    EntityDepth,
    /// Bytes that entities, default attributes and repeated inclusions may add to any document; 16 MiB by default.
    GrowthAllowance,
    /// Further bytes that they may add for each byte read; 50 by default.
    GrowthFactor,
}

type Setting = Box<dyn FnOnce(engine::Transformation) -> engine::Transformation + Send>;

/// One run of a package: set it up, then call one of the `run_to` methods.
///
/// A name is a local name or `Q{uri}local`. A wrong name or setting is reported by the run, as
/// [`ErrorKind::Usage`](crate::ErrorKind::Usage).
///
/// Templates are applied to the source in the default mode. With no source, the run starts at `xsl:initial-template`.
#[must_use]
pub struct Transformation {
    pub(crate) package: Package,
    /// They wait for the run, because its host is not known until then.
    pub(crate) settings: Vec<Setting>,
    pub(crate) mistake: Option<Error>,
    pub(crate) access: Access,
    pub(crate) callbacks: Callbacks,
    pub(crate) base_output_uri: Option<String>,
    pub(crate) xml_limits: XmlLimits,
    pub(crate) timeout: Option<Duration>,
    pub(crate) cancellations: Vec<Cancellation>,
}

impl Transformation {
    pub(crate) fn new(package: &Package) -> Transformation {
        Transformation {
            package: package.clone(),
            settings: Vec::new(),
            mistake: None,
            access: Access::new(),
            callbacks: Callbacks::default(),
            base_output_uri: None,
            xml_limits: XmlLimits::default(),
            timeout: None,
            cancellations: Vec::new(),
        }
    }

    pub(crate) fn set(
        mut self,
        setting: impl FnOnce(engine::Transformation) -> engine::Transformation + Send + 'static,
    ) -> Self {
        self.settings.push(Box::new(setting));
        self
    }

    pub(crate) fn refuse(mut self, mistake: Error) -> Self {
        self.mistake.get_or_insert(mistake);
        self
    }

    fn set_named(
        self,
        name: &str,
        setting: impl FnOnce(engine::Transformation, QName) -> engine::Transformation + Send + 'static,
    ) -> Self {
        match names::parse(name) {
            Ok(name) => self.set(|run| setting(run, name)),
            Err(mistake) => self.refuse(mistake),
        }
    }

    /// The initial match selection and, unless it is streamed, the global context item.
    pub fn source(self, source: impl Into<Source>) -> Self {
        let source = source.into().for_engine();
        self.set(|run| run.source(source))
    }

    /// A global context item other than the source.
    pub fn context(self, context: impl Into<Source>) -> Self {
        let context = context.into().for_engine();
        self.set(|run| run.context(context))
    }

    /// Expands XInclude in the source.
    pub fn xinclude(self, on: bool) -> Self {
        self.set(move |run| run.xinclude(on))
    }

    /// Starts by applying templates in this mode, which may also be `#unnamed` or `#default`.
    pub fn initial_mode(self, name: &str) -> Self {
        match name {
            "#default" => self.set(|run| run.entry(EntryPoint::DefaultMode)),
            "#unnamed" => self.set(|run| run.entry(EntryPoint::UnnamedMode)),
            _ => self.set_named(name, |run, name| run.entry(EntryPoint::Mode(name))),
        }
    }

    /// Starts by calling a named template.
    pub fn initial_template(self, name: &str) -> Self {
        self.set_named(name, |run, name| run.entry(EntryPoint::Template(name)))
    }

    /// Starts by calling a public function of the stylesheet.
    pub fn initial_function(self, name: &str, arguments: impl IntoIterator<Item = Value>) -> Self {
        let arguments = arguments.into_iter().map(|argument| argument.0).collect();
        self.set_named(name, |run, name| run.entry(EntryPoint::Function(name, arguments)))
    }

    /// Sets a stylesheet parameter. One that the stylesheet does not declare is ignored.
    pub fn parameter(self, name: &str, value: impl Into<Value>) -> Self {
        let value = value.into().0;
        self.set_named(name, |run, name| run.parameter(name, value))
    }

    /// Passes a parameter to the initial template or mode.
    pub fn template_parameter(self, name: &str, value: impl Into<Value>) -> Self {
        let value = value.into().0;
        self.set_named(name, |run, name| run.template_parameter(name, value))
    }

    /// Passes a tunnel parameter to the initial template or mode.
    pub fn tunnel_parameter(self, name: &str, value: impl Into<Value>) -> Self {
        let value = value.into().0;
        self.set_named(name, |run, name| run.tunnel_parameter(name, value))
    }

    /// Overrides a serialization parameter of the principal result, such as `indent`.
    pub fn output_property(self, name: &str, value: &str) -> Self {
        if let Err(mistake) = OutputParameters::default().set(name, value) {
            return self.refuse(Error::usage(mistake.message.clone()));
        }
        let (name, value) = (name.to_owned(), value.to_owned());
        self.set(move |run| run.output_property(&name, &value))
    }

    /// The absolute URI that secondary results are relative to. By default it is the file of
    /// [`run_to_file`](Self::run_to_file), or else the current folder.
    pub fn base_output_uri(mut self, uri: &str) -> Self {
        if !xslc_model::uri::is_absolute(uri) {
            return self.refuse(Error::usage(format!("the base output URI \"{uri}\" is not absolute")));
        }
        self.base_output_uri = Some(uri.into());
        self
    }

    /// Turns `xsl:assert` on.
    pub fn assertions(self, on: bool) -> Self {
        self.set(move |run| run.assertions(on))
    }

    /// Checks the rest of a streamed source even when the result no longer needs it.
    pub fn read_all(self, on: bool) -> Self {
        self.set(move |run| run.read_all(on))
    }

    /// Replaces the sandbox that a run starts in.
    pub fn access(mut self, access: &Access) -> Self {
        self.access = access.clone();
        self
    }

    /// Supplies an extension function, which the compiler must have been told of. It receives `arity` arguments as
    /// they are, nodes not atomized. `xsl:catch` can catch what it makes with [`Error::new`].
    ///
    /// Calls whose results are not needed may be left out, and others reordered, so do not rely on side effects.
    pub fn extension_function(
        mut self,
        name: &str,
        arity: u8,
        body: impl Fn(&[Value]) -> Result<Value> + Send + Sync + 'static,
    ) -> Self {
        match names::parse_function(name) {
            Ok(name) => self.callbacks.add_function(name, arity, body),
            Err(mistake) => return self.refuse(mistake),
        }
        self
    }

    /// Takes the messages, traces and warnings, which otherwise go to standard error.
    pub fn on_message(mut self, handler: impl Fn(Message) + Send + Sync + 'static) -> Self {
        self.callbacks.on_message = Some(Box::new(handler));
        self
    }

    /// Takes the secondary results, which otherwise become files where [`Access`] allows them.
    ///
    /// The handler gets each URI, relative to the base output URI where it can be, and gives a writer that is flushed
    /// and dropped at the end of that result. The URI is the stylesheet's choice, and may start with `../`.
    pub fn on_result(
        mut self,
        handler: impl Fn(&str) -> io::Result<Box<dyn Write + Send>> + Send + Sync + 'static,
    ) -> Self {
        self.callbacks.on_result = Some(Box::new(handler));
        self
    }

    /// How deeply templates and functions may call each other; 250,000 by default. Tail calls do not count.
    pub fn max_depth(self, calls: u32) -> Self {
        self.set(move |run| run.max_depth(calls))
    }

    /// Changes a limit on the documents that the run reads.
    pub fn xml_limit(mut self, limit: XmlLimit, value: usize) -> Self {
        let limits = &mut self.xml_limits;
        match limit {
            XmlLimit::Depth => limits.depth = value,
            XmlLimit::NameLength => limits.name_length = value,
            XmlLimit::Attributes => limits.attributes = value,
            XmlLimit::Namespaces => limits.namespaces = value,
            XmlLimit::MarkupLength => limits.markup_length = value,
            XmlLimit::EntityDepth => limits.entity_depth = value,
            XmlLimit::GrowthAllowance => limits.growth_allowance = value as u64,
            XmlLimit::GrowthFactor => limits.growth_factor = value as u64,
        }
        self
    }

    /// Ends the run with [`ErrorKind::Limit`](crate::ErrorKind::Limit) after this time, at the same points as a
    /// [`Cancellation`] does.
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.timeout = Some(limit);
        self
    }

    /// Calls `handler` on the run's own thread whenever `interval` has passed, at the points where a [`Cancellation`]
    /// acts. It can show progress, or look for a reason to cancel.
    pub fn on_interval(mut self, interval: Duration, handler: impl Fn() + Send + Sync + 'static) -> Self {
        self.callbacks.heartbeat = Some(Heartbeat::new(interval, handler));
        self
    }

    /// Lets this cancellation stop the run. There may be several.
    pub fn cancellation(mut self, cancellation: &Cancellation) -> Self {
        self.cancellations.push(cancellation.clone());
        self
    }
}

impl std::fmt::Debug for Transformation {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Transformation").field("package", &self.package).finish_non_exhaustive()
    }
}
