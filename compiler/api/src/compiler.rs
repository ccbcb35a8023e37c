//! The compiler's settings.

use crate::{CompileError, Compiled};
use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;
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
    extension_functions: Vec<(String, u8)>,
    libraries: Vec<PathBuf>,
    streamability: Streamability,
    has_syntax_extensions: bool,
    pub(crate) is_portable: Option<bool>,
    pub(crate) embedded: Vec<PathBuf>,
    traced_sources: Vec<PathBuf>,
}

fn stylesheet(source: Source) -> Result<Stylesheet, xslc_model::Error> {
    let (content, base_uri) = internal::source_parts(source);
    match content {
        Content::Uri(uri) => Ok(Stylesheet::Uri(uri)),
        Content::Text(text) => Ok(Stylesheet::Text { text, base_uri }),
        Content::Reader(mut reader) => {
            let mut bytes = Vec::new();
            reader
                .read_to_end(&mut bytes)
                .map_err(|cause| error!("XTSE0165", "cannot read the stylesheet: {cause}"))?;
            Ok(Stylesheet::Bytes { bytes, uri: base_uri })
        }
        Content::Item(Item::Node(node)) => Ok(Stylesheet::Node { node, base_uri }),
        Content::Item(other) => Err(xslc_model::Error::usage(format!("{} is not a stylesheet", other.describe()))),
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

    pub(crate) fn prepare(&self) -> Result<(xslc_xslt::Compiler, CompilerHost), Error> {
        let declared = |(name, arity): &(String, u8)| Ok((internal::parse_function_name(name)?, *arity));
        let functions = self.extension_functions.iter().map(declared).collect::<Result<Vec<_>, Error>>()?;
        let host = CompilerHost::new(self.embedded.iter().fold(self.access.clone(), Access::allow_read), &functions);
        let mut compiler = xslc_xslt::Compiler::new(host.as_host())
            .portable(self.is_portable == Some(true))
            .extensions(self.has_syntax_extensions)
            .streamability(match self.streamability {
                Streamability::Strict => xslc_xslt::Streamability::Strict,
                Streamability::Extended => xslc_xslt::Streamability::Extended,
                Streamability::Off => xslc_xslt::Streamability::Off,
            });
        for (name, value) in &self.static_parameters {
            compiler = compiler.static_parameter(internal::parse_name(name)?, internal::sequence(value.clone()));
        }
        compiler = self.libraries.iter().fold(compiler, xslc_xslt::Compiler::library);
        compiler = self.embedded.iter().fold(compiler, xslc_xslt::Compiler::embed);
        Ok((self.traced_sources.iter().fold(compiler, xslc_xslt::Compiler::embed_from_run), host))
    }

    /// Compiles a stylesheet, or finds every static error in it. Text needs a
    /// [base URI](Source::base_uri) if it has relative references. A package is accepted too: it is verified, and
    /// given back as it is.
    pub fn compile(&self, source: impl Into<Source>) -> Result<Compiled, CompileError> {
        let stylesheet = stylesheet(source.into()).map_err(|error| internal::error(error, None))?;
        self.prepare()?.0.compile(&stylesheet).map(Compiled::of).map_err(CompileError::of)
    }

    /// Lets `fn:transform` compile stylesheets in this run; otherwise it takes only packages. What it compiles is
    /// trusted like any stylesheet, so it must not come from a stranger.
    pub fn lend_to(&self, run: Transformation) -> Transformation {
        match self.prepare() {
            Ok((compiler, _)) => internal::with_compiler(run, Arc::new(compiler.for_transform())),
            Err(mistake) => internal::refuse(run, mistake),
        }
    }
}
