//! The compiler, and the settings that can be made on it.

use crate::input::{Options, Streamability};
use hashbrown::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use xslc_engine::EntryPoint;
use xslc_model::{Host, QName, Sequence, uri};

/// The entry point and parameters of the runs that find what to embed.
#[derive(Clone, Default)]
pub struct TracedRun {
    pub entry: EntryPoint,
    pub parameters: Vec<(QName, Sequence)>,
    /// Whether XInclude is expanded in the sources.
    pub expands_xinclude: bool,
}

#[derive(Clone)]
#[must_use]
pub struct Compiler {
    pub(crate) options: Options,
    pub(crate) optimises: bool,
    pub(super) libraries: Vec<String>,
    pub(super) strips_all_whitespace: bool,
    pub(super) is_portable: bool,
    pub(super) embedded: Vec<PathBuf>,
    pub(super) traced_sources: Vec<String>,
    pub(super) traced_run: TracedRun,
}

impl Compiler {
    pub fn new(host: Arc<dyn Host>) -> Compiler {
        Compiler {
            options: Options::new(host),
            optimises: true,
            libraries: Vec::new(),
            strips_all_whitespace: false,
            is_portable: false,
            embedded: Vec::new(),
            traced_sources: Vec::new(),
            traced_run: TracedRun::default(),
        }
    }

    pub fn static_parameter(mut self, name: QName, value: Sequence) -> Self {
        self.options.static_parameters.push((name, value));
        self
    }

    /// A library for `xsl:use-package`, as source or compiled.
    pub fn library(mut self, path: impl AsRef<Path>) -> Self {
        self.libraries.push(uri::from_path(path.as_ref()));
        self
    }

    pub fn streamability(mut self, level: Streamability) -> Self {
        self.options.streamability = level;
        self
    }

    /// Allows tuple types and type aliases.
    pub fn extensions(mut self, on: bool) -> Self {
        self.options.extensions = on;
        self
    }

    pub fn optimise(mut self, on: bool) -> Self {
        self.optimises = on;
        self
    }

    /// Stores URIs relative to the principal module, for which the package then stands in.
    pub fn portable(mut self, on: bool) -> Self {
        self.is_portable = on;
        self
    }

    /// Packs a file, or a folder's data files. The package becomes portable.
    pub fn embed(mut self, path: impl AsRef<Path>) -> Self {
        self.embedded.push(path.as_ref().to_owned());
        self.portable(true)
    }

    /// Packs what a run on this source reads, and the stylesheets that it transforms with. The package becomes portable.
    pub fn embed_from_run(mut self, source: impl AsRef<Path>) -> Self {
        self.traced_sources.push(uri::from_path(source.as_ref()));
        self.portable(true)
    }

    /// How the sources of [`embed_from_run`](Self::embed_from_run) are run.
    pub fn traced_run(mut self, run: TracedRun) -> Self {
        self.traced_run = run;
        self
    }

    /// Strips white space from all sources, whatever the stylesheet declares.
    pub fn strip_all_whitespace(mut self, on: bool) -> Self {
        self.strips_all_whitespace = on;
        self
    }

    /// Expands XInclude in stylesheet modules.
    pub fn xinclude(mut self, on: bool) -> Self {
        self.options.expands_xinclude = on;
        self
    }

    /// Gives an XSLT 1.0 stylesheet the habits of libxslt. Its runs must then have them too.
    #[doc(hidden)]
    pub fn libxslt_habits(mut self) -> Self {
        self.options.libxslt_habits = true;
        self
    }

    /// Reads a stylesheet as XSLT 1.0 whatever version it says, as libxslt does.
    #[doc(hidden)]
    pub fn all_as_version_1(mut self, on: bool) -> Self {
        self.options.all_is_version_1 = on;
        self
    }

    /// The same settings, with another host.
    pub fn with_host(&self, host: Arc<dyn Host>) -> Compiler {
        let mut compiler = self.clone();
        compiler.options.host = host;
        compiler
    }

    /// Text that is equal only for settings that make the same package from the same files, if there is such a text.
    #[doc(hidden)]
    pub fn fingerprint(&self) -> Option<String> {
        // With no `..`, so that a new setting cannot be forgotten.
        let Compiler {
            options,
            optimises,
            libraries,
            strips_all_whitespace,
            is_portable,
            embedded: _,
            traced_sources: _,
            traced_run: _,
        } = self;
        let Options {
            host: _,
            static_parameters,
            streamability,
            extensions,
            expands_xinclude,
            libxslt_habits,
            all_is_version_1,
        } = options;
        let names: HashSet<_> = static_parameters.iter().map(|(name, _)| name).collect();
        // The key sorts parameters, so it would not tell which of two values came last.
        let is_plain = !is_portable && names.len() == static_parameters.len();
        let parameters = xslc_engine::static_parameter_key(static_parameters).filter(|_| is_plain)?;
        let switches =
            [extensions, expands_xinclude, optimises, libxslt_habits, all_is_version_1, strips_all_whitespace];
        Some(format!("{:?}", (parameters, libraries, streamability, switches)))
    }

    /// The settings for stylesheets that are compiled on behalf of this one.
    pub fn for_transform(&self) -> Compiler {
        let options = Options {
            static_parameters: Vec::new(),
            libxslt_habits: false,
            all_is_version_1: false,
            ..self.options.clone()
        };
        Compiler { options, is_portable: false, embedded: Vec::new(), traced_sources: Vec::new(), ..self.clone() }
    }
}
