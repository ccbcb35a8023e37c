//! The compiler's settings.

use crate::outcome::as_error;
use crate::{CompileError, Compiled};
use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;
use xslc_engine::EntryPoint;
use xslc_model::{Item, error};
use xslc_runtime::internal::{self, CompilerHost, Content};
use xslc_runtime::{Access, Error, Source, Transformation, Value};
use xslc_xslt::Stylesheet;

/// Which of the constructs that are declared streamable are accepted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Streamability {
    /// Exactly those that the standard guarantees.
    #[default]
    Strict,
    /// Also those that the engine can stream with some buffering.
    Extended,
    /// All; nothing is streamed.
    Off,
}

/// Settings for compiling any number of stylesheets. A name is a local name or `Q{uri}local`.
///
/// A stylesheet is trusted: its modules, DTDs and entities may be any local file.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Compiler {
    access: Access,
    static_parameters: Vec<(String, Value)>,
    pub(crate) extension_functions: Vec<(String, u8)>,
    libraries: Vec<PathBuf>,
    streamability: Streamability,
    has_syntax_extensions: bool,
    pub(crate) is_portable: Option<bool>,
    pub(crate) embedded: Vec<PathBuf>,
    traced_sources: Vec<PathBuf>,
    pub(crate) traced_run: TracedRun,
    skips_optimisation: bool,
    pub(crate) habits: Habits,
}

/// What the commands set to act as Saxon or as xsltproc.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Habits {
    pub expands_xinclude: bool,
    pub strips_all_whitespace: bool,
    pub follows_libxslt: bool,
    pub takes_all_as_version_1: bool,
}

/// How the sources of [`Compiler::embed_from_run`] are run.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct TracedRun {
    pub template: Option<String>,
    pub mode: Option<String>,
    pub parameters: Vec<(String, Value)>,
    pub expands_xinclude: bool,
}

impl TracedRun {
    fn prepare(&self) -> Result<xslc_xslt::TracedRun, Error> {
        let entry = match (&self.template, &self.mode) {
            (Some(name), _) => EntryPoint::Template(internal::parse_name(name)?),
            (None, Some(name)) => internal::parse_mode(name)?,
            (None, None) => EntryPoint::Automatic,
        };
        let mut parameters = Vec::new();
        for (name, value) in &self.parameters {
            parameters.push((internal::parse_name(name)?, internal::sequence(value.clone())));
        }
        Ok(xslc_xslt::TracedRun { entry, parameters, expands_xinclude: self.expands_xinclude })
    }
}

pub(crate) fn stylesheet(source: Source) -> Result<Stylesheet, Error> {
    let (content, base_uri) = internal::source_parts(source);
    match content {
        Content::Uri(uri) => Ok(Stylesheet::Uri(uri)),
        Content::Text(text) => Ok(Stylesheet::Text { text, base_uri }),
        Content::Reader(mut reader) => {
            let mut bytes = Vec::new();
            if let Err(cause) = reader.read_to_end(&mut bytes) {
                return Err(internal::error(error!("XTSE0165", "cannot read the stylesheet: {cause}")));
            }
            Ok(Stylesheet::Bytes { bytes, uri: base_uri })
        }
        Content::Item(Item::Node(node)) => Ok(Stylesheet::Node { node, base_uri }),
        Content::Item(other) => {
            Err(internal::error(xslc_model::Error::usage(format!("{} is not a stylesheet", other.describe()))))
        }
    }
}

impl Compiler {
    /// The settings of `xslc build --sandbox`.
    pub fn new() -> Compiler {
        Compiler::default()
    }

    /// The catalogs and resolver for modules, and what static expressions and
    /// [`embed_from_run`](Self::embed_from_run) may read.
    pub fn access(mut self, access: &Access) -> Self {
        self.access = access.clone();
        self
    }

    /// Sets a static parameter.
    pub fn static_parameter(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.static_parameters.push((name.into(), value.into()));
        self
    }

    /// Lets the stylesheet call a function that each run [supplies](Transformation::extension_function).
    /// A stylesheet function with the same name and arity wins.
    pub fn extension_function(mut self, name: &str, arity: u8) -> Self {
        self.extension_functions.push((name.into(), arity));
        self
    }

    /// Offers a library to `xsl:use-package`, as source or compiled.
    pub fn library(mut self, file: impl Into<PathBuf>) -> Self {
        self.libraries.push(file.into());
        self
    }

    /// Sets how strictly streamability is judged.
    pub fn streamability(mut self, level: Streamability) -> Self {
        self.streamability = level;
        self
    }

    /// Allows tuple types and type aliases.
    pub fn syntax_extensions(mut self, on: bool) -> Self {
        self.has_syntax_extensions = on;
        self
    }

    /// With `false`, the package does just what the stylesheet says, step by step. Its results are the same.
    pub fn optimise(mut self, on: bool) -> Self {
        self.skips_optimisation = !on;
        self
    }

    /// Makes a package that holds no path of this machine. Its relative URIs resolve from wherever it is loaded.
    pub fn portable(mut self, on: bool) -> Self {
        self.is_portable = Some(on);
        self
    }

    /// Packs a file, or a folder's data files, that the stylesheet reads at run time. The package becomes portable.
    pub fn embed(mut self, path: impl Into<PathBuf>) -> Self {
        self.embedded.push(path.into());
        self
    }

    /// Packs what a run on this source reads, and the stylesheets that it transforms with. The package becomes portable.
    pub fn embed_from_run(mut self, source: impl Into<PathBuf>) -> Self {
        self.traced_sources.push(source.into());
        self
    }

    fn host(&self) -> Result<CompilerHost, Error> {
        let mut functions = Vec::new();
        for (name, arity) in &self.extension_functions {
            functions.push((internal::parse_function_name(name)?, *arity));
        }
        let mut access = self.access.clone();
        for path in &self.embedded {
            access = access.allow_read(path);
        }
        Ok(CompilerHost::new(access, &functions))
    }

    pub(crate) fn prepare(&self) -> Result<(xslc_xslt::Compiler, CompilerHost), Error> {
        let host = self.host()?;
        let streamability = match self.streamability {
            Streamability::Strict => xslc_xslt::Streamability::Strict,
            Streamability::Extended => xslc_xslt::Streamability::Extended,
            Streamability::Off => xslc_xslt::Streamability::Off,
        };
        let mut compiler = xslc_xslt::Compiler::new(host.as_host())
            .streamability(streamability)
            .portable(self.is_portable == Some(true))
            .extensions(self.has_syntax_extensions)
            .optimise(!self.skips_optimisation)
            .traced_run(self.traced_run.prepare()?)
            .xinclude(self.habits.expands_xinclude)
            .strip_all_whitespace(self.habits.strips_all_whitespace)
            .all_as_version_1(self.habits.takes_all_as_version_1);
        if self.habits.follows_libxslt {
            compiler = compiler.libxslt_habits();
        }
        for (name, value) in &self.static_parameters {
            compiler = compiler.static_parameter(internal::parse_name(name)?, internal::sequence(value.clone()));
        }
        for library in &self.libraries {
            compiler = compiler.library(library);
        }
        for path in &self.embedded {
            compiler = compiler.embed(path);
        }
        for source in &self.traced_sources {
            compiler = compiler.embed_from_run(source);
        }
        Ok((compiler, host))
    }

    /// Compiles a stylesheet, or finds every static error in it. Text needs a
    /// [base URI](Source::base_uri) if it has relative references. A package is accepted too: it is verified, and
    /// given back as it is.
    pub fn compile(&self, source: impl Into<Source>) -> Result<Compiled, CompileError> {
        let stylesheet = stylesheet(source.into())?;
        let (compiler, _) = self.prepare()?;
        compiler.compile(&stylesheet).map(Compiled::of).map_err(CompileError::of)
    }

    /// Finds every static error, sooner than [`compile`](Self::compile) does. Gives the warnings if there is none.
    pub fn check(&self, source: impl Into<Source>) -> Result<Vec<Error>, CompileError> {
        let stylesheet = stylesheet(source.into())?;
        let (compiler, _) = self.prepare()?;
        let warnings = compiler.check(&stylesheet).map_err(CompileError::of)?;
        Ok(warnings.iter().map(as_error).collect())
    }

    /// Lets `fn:transform` compile stylesheets in this run; otherwise it takes only packages. What it compiles is
    /// trusted like any stylesheet, so it must not come from a stranger.
    pub fn lend_to(&self, mut run: Transformation) -> Transformation {
        match self.prepare() {
            Ok((compiler, _)) => internal::options(&mut run).compiler = Some(Arc::new(compiler.for_transform())),
            Err(mistake) => return internal::refuse(run, mistake),
        }
        run
    }
}
