//! The settings of one run.

use crate::options::{RunOptions, check_output_property};
use crate::{Access, Error, Message, Package, Result, Source, Value, names};
use std::io::{self, Write};
use std::sync::Arc;
use xslc_engine::EntryPoint;
use xslc_model::QName;

/// One run of a package: set it up, then call one of the `run_to` methods.
///
/// A name is a local name or `Q{uri}local`. A wrong name or setting is reported by the run, as
/// [`ErrorKind::Usage`](crate::ErrorKind::Usage).
///
/// Templates are applied to the source in the default mode. With no source, the run starts at `xsl:initial-template`.
#[must_use]
pub struct Transformation {
    pub(crate) package: Package,
    pub(crate) options: RunOptions,
    pub(crate) source: Option<Source>,
    pub(crate) context: Option<Source>,
    /// The first wrong name or setting.
    pub(crate) mistake: Option<Error>,
}

impl Transformation {
    pub(crate) fn new(package: &Package) -> Transformation {
        Transformation::with_options(package, RunOptions::default())
    }

    pub(crate) fn with_options(package: &Package, options: RunOptions) -> Transformation {
        Transformation { package: package.clone(), options, source: None, context: None, mistake: None }
    }

    pub(crate) fn refuse(mut self, mistake: Error) -> Self {
        self.mistake.get_or_insert(mistake);
        self
    }

    fn set_named(mut self, name: &str, set: impl FnOnce(&mut RunOptions, QName)) -> Self {
        match names::parse(name) {
            Ok(name) => set(&mut self.options, name),
            Err(mistake) => return self.refuse(mistake),
        }
        self
    }

    /// The initial match selection and, unless it is streamed, the global context item.
    pub fn source(mut self, source: impl Into<Source>) -> Self {
        self.source = Some(source.into());
        self
    }

    /// A global context item other than the source.
    pub fn context(mut self, context: impl Into<Source>) -> Self {
        self.context = Some(context.into());
        self
    }

    /// Reads the source as JSON, as `fn:parse-json` does. With `null`, the initial match selection is empty.
    pub fn json(mut self, on: bool) -> Self {
        self.options.reads_json = on;
        self
    }

    /// The initial match selection as an XPath expression, with the source as its context item. The source is then
    /// not streamed.
    #[cfg(feature = "evaluate")]
    pub fn select(mut self, xpath: &str) -> Self {
        self.options.selection = Some(xpath.into());
        self
    }

    /// Feeds the result to another package, without serializing it. There may be several, in order.
    ///
    /// The entry point and its parameters are for the first package, and output properties for the last. Stylesheet
    /// parameters and all other settings hold for each.
    pub fn then(mut self, package: &Package) -> Self {
        self.options.later_packages.push(package.clone());
        self
    }

    /// Expands XInclude in the source.
    pub fn xinclude(mut self, on: bool) -> Self {
        self.options.expands_xinclude = on;
        self
    }

    /// Starts by applying templates in this mode, which may also be `#unnamed` or `#default`.
    pub fn initial_mode(mut self, name: &str) -> Self {
        match names::parse_mode(name) {
            Ok(entry) => self.options.entry = entry,
            Err(mistake) => return self.refuse(mistake),
        }
        self
    }

    /// Starts by calling a named template.
    pub fn initial_template(self, name: &str) -> Self {
        self.set_named(name, |options, name| options.entry = EntryPoint::Template(name))
    }

    /// Starts by calling a public function of the stylesheet.
    pub fn initial_function(self, name: &str, arguments: impl IntoIterator<Item = Value>) -> Self {
        let arguments = arguments.into_iter().map(|argument| argument.0).collect();
        self.set_named(name, |options, name| options.entry = EntryPoint::Function(name, arguments))
    }

    /// Sets a stylesheet parameter. One that the stylesheet does not declare is ignored.
    pub fn parameter(self, name: &str, value: impl Into<Value>) -> Self {
        self.set_named(name, |options, name| options.parameters.push((name, value.into().0)))
    }

    /// Passes a parameter to the initial template or mode.
    pub fn template_parameter(self, name: &str, value: impl Into<Value>) -> Self {
        self.set_named(name, |options, name| options.template_parameters.push((name, value.into().0)))
    }

    /// Passes a tunnel parameter to the initial template or mode.
    pub fn tunnel_parameter(self, name: &str, value: impl Into<Value>) -> Self {
        self.set_named(name, |options, name| options.tunnel_parameters.push((name, value.into().0)))
    }

    /// Overrides a serialization parameter of the principal result, such as `indent`.
    pub fn output_property(mut self, name: &str, value: &str) -> Self {
        if let Err(mistake) = check_output_property(name, value) {
            return self.refuse(mistake);
        }
        self.options.output_properties.push((name.into(), value.into()));
        self
    }

    /// Writes every result as unindented UTF-8 XML with no declaration, whatever the stylesheet asks for.
    /// An [output property](Self::output_property) still applies.
    pub fn plain_xml(mut self, on: bool) -> Self {
        self.options.writes_plain_xml = on;
        self
    }

    /// Whether a result that the caller did not name may replace the file of its source. Unless this is called, a
    /// [batch](Self::run_batch) refuses that, and a single run allows it.
    pub fn in_place(mut self, on: bool) -> Self {
        self.options.may_replace_source = Some(on);
        self
    }

    /// The absolute URI that secondary results are relative to. By default it is the file of
    /// [`run_to_file`](Self::run_to_file), or else the current folder.
    pub fn base_output_uri(mut self, uri: &str) -> Self {
        if !xslc_model::uri::is_absolute(uri) {
            return self.refuse(Error::mistake(format!("the base output URI \"{uri}\" is not absolute")));
        }
        self.options.base_output_uri = Some(uri.into());
        self
    }

    /// Turns `xsl:assert` on.
    pub fn assertions(mut self, on: bool) -> Self {
        self.options.checks_assertions = on;
        self
    }

    /// Checks the rest of a streamed source even when the result no longer needs it.
    pub fn read_all(mut self, on: bool) -> Self {
        self.options.reads_all = on;
        self
    }

    /// Replaces the sandbox that a run starts in.
    pub fn access(mut self, access: &Access) -> Self {
        self.options.access = access.clone();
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
            Ok(name) => self.options.callbacks.add_function(name, arity, body),
            Err(mistake) => return self.refuse(mistake),
        }
        self
    }

    /// Takes the messages, traces and warnings, which otherwise go to standard error.
    pub fn on_message(mut self, handler: impl Fn(Message) + Send + Sync + 'static) -> Self {
        self.options.callbacks.on_message = Some(Arc::new(handler));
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
        self.options.callbacks.on_result = Some(Arc::new(handler));
        self
    }
}

impl std::fmt::Debug for Transformation {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Transformation").field("package", &self.package).finish_non_exhaustive()
    }
}
