//! The compiler's settings, and the order of its passes.

use crate::link::embedding;
use crate::link::export::{self, Anchor, Attachment};
use crate::packages::Shelf;
use crate::principal::{Opened, unreadable};
use crate::program::Program;
use crate::sources::Sources;
use crate::stylesheet::{self, Errors, grammar};
use crate::{CompileError, Report, declarations, libxslt, link, parallel};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use xslc_engine::for_compiler::Stripping;
use xslc_engine::{EntryPoint, Package, StylesheetCompiler, StylesheetRequest, StylesheetSource};
use xslc_format::container::ContainerKind;
use xslc_format::library::Visibility;
use xslc_model::{Host, NameTest, Node, QName, Sequence, error, uri};
use xslc_xpath::Diagnostic;
use xslc_xpath::standalone::COMPILER_STACK;

/// Which constructs that are declared streamable are accepted.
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

/// The principal module of a stylesheet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Stylesheet {
    /// An absolute URI, which the host opens. A fragment picks a stylesheet that is embedded in a document.
    Uri(String),
    Text {
        text: String,
        base_uri: Option<String>,
    },
    /// The content of a file, which may be a package.
    Bytes {
        bytes: Vec<u8>,
        uri: Option<String>,
    },
    /// `base_uri` is for a node that has none.
    Node {
        node: Node,
        base_uri: Option<String>,
    },
}

impl Stylesheet {
    pub fn from_path(path: impl AsRef<Path>) -> Stylesheet {
        Stylesheet::Uri(uri::from_path(path.as_ref()))
    }

    /// The stylesheet that a document names in an `xml-stylesheet` processing instruction.
    pub fn associated_with(document: &Node) -> xslc_model::Result<Stylesheet> {
        stylesheet::associated(document)
            .map(Stylesheet::Uri)
            .ok_or_else(|| error!("XTSE0165", "the document has no `xml-stylesheet` instruction for XSLT"))
    }
}

/// The entry point and parameters of the runs that find what to embed.
#[derive(Clone, Default)]
pub struct TracedRun {
    pub entry: EntryPoint,
    pub parameters: Vec<(QName, Sequence)>,
    /// Whether XInclude is expanded in the sources.
    pub expands_xinclude: bool,
}

/// A package, as bytes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compiled {
    pub bytes: Vec<u8>,
    pub warnings: Vec<Report>,
    /// The URI of the principal module.
    pub location: String,
}

impl Compiled {
    /// Loads the package as if it stood where its stylesheet does.
    pub fn load(self) -> xslc_model::Result<Package> {
        Package::from_bytes(self.bytes, &self.location)
    }
}

#[derive(Clone)]
#[must_use]
pub struct Compiler {
    pub(crate) host: Arc<dyn Host>,
    pub(crate) static_parameters: Vec<(QName, Sequence)>,
    pub(crate) libraries: Vec<String>,
    pub(crate) streamability: Streamability,
    pub(crate) extensions: bool,
    pub(crate) expands_xinclude: bool,
    pub(crate) optimises: bool,
    pub(crate) traced_run: TracedRun,
    pub(crate) strips_all_whitespace: bool,
    pub(crate) libxslt_habits: bool,
    pub(crate) all_is_version_1: bool,
    /// Variables that are used but not declared, which libxslt takes for stylesheet parameters.
    implied_parameters: BTreeSet<String>,
    pub(crate) is_portable: bool,
    pub(crate) embedded: Vec<PathBuf>,
    pub(crate) traced_sources: Vec<String>,
}

/// A program that has passed every check, with its warnings.
pub(crate) type Checked = (Program, Vec<Report>);

pub(crate) fn reports(diagnostics: Vec<Diagnostic>, sources: &Sources) -> Result<Vec<Report>, CompileError> {
    // The same text may be compiled more than once, as a type is for a signature and for a body.
    let mut seen = hashbrown::HashSet::new();
    CompileError::check(
        diagnostics
            .iter()
            .filter(|it| seen.insert((it.span, &it.code, &it.message)))
            .map(|it| Report::new(it, sources))
            .collect(),
    )
}

/// The passes recurse as deeply as expressions nest.
pub(crate) fn with_compiler_stack<T>(body: impl FnOnce() -> T) -> T {
    stacker::grow(COMPILER_STACK, body)
}

impl Compiler {
    pub fn new(host: Arc<dyn Host>) -> Compiler {
        let (static_parameters, libraries, streamability, embedded, traced_sources) = Default::default();
        let extensions = false;
        let expands_xinclude = false;
        let optimises = true;
        let is_portable = false;
        Compiler {
            host,
            static_parameters,
            libraries,
            streamability,
            extensions,
            expands_xinclude,
            traced_run: TracedRun::default(),
            strips_all_whitespace: false,
            libxslt_habits: false,
            all_is_version_1: false,
            implied_parameters: BTreeSet::new(),
            optimises,
            is_portable,
            embedded,
            traced_sources,
        }
    }

    pub fn static_parameter(mut self, name: QName, value: Sequence) -> Self {
        self.static_parameters.push((name, value));
        self
    }

    /// A library for `xsl:use-package`, as source or compiled.
    pub fn library(mut self, path: impl AsRef<Path>) -> Self {
        self.libraries.push(uri::from_path(path.as_ref()));
        self
    }

    pub fn streamability(mut self, level: Streamability) -> Self {
        self.streamability = level;
        self
    }

    /// Allows tuple types and type aliases.
    pub fn extensions(mut self, on: bool) -> Self {
        self.extensions = on;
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
        self.expands_xinclude = on;
        self
    }

    /// Gives an XSLT 1.0 stylesheet the habits of libxslt. Its runs must then have them too.
    #[doc(hidden)]
    pub fn libxslt_habits(mut self) -> Self {
        self.libxslt_habits = true;
        self
    }

    /// Reads a stylesheet as XSLT 1.0 whatever version it says, as libxslt does.
    #[doc(hidden)]
    pub fn all_as_version_1(mut self, on: bool) -> Self {
        self.all_is_version_1 = on;
        self
    }

    /// The same settings, with another host.
    pub fn with_host(&self, host: Arc<dyn Host>) -> Compiler {
        Compiler { host, ..self.clone() }
    }

    /// Text that is equal only for settings that make the same package from the same files, if there is such a text.
    #[doc(hidden)]
    pub fn fingerprint(&self) -> Option<String> {
        // With no `..`, so that a new setting cannot be forgotten.
        let Compiler {
            host: _,
            static_parameters,
            libraries,
            streamability,
            extensions,
            expands_xinclude,
            optimises,
            traced_run: _,
            strips_all_whitespace,
            libxslt_habits,
            all_is_version_1,
            implied_parameters: _,
            is_portable,
            embedded: _,
            traced_sources: _,
        } = self;
        let names: hashbrown::HashSet<_> = static_parameters.iter().map(|(name, _)| name).collect();
        // The key sorts parameters, so it would not tell which of two values came last.
        let is_plain = !is_portable && names.len() == static_parameters.len();
        let parameters = xslc_engine::static_parameter_key(static_parameters).filter(|_| is_plain)?;
        let switches =
            [extensions, expands_xinclude, optimises, libxslt_habits, all_is_version_1, strips_all_whitespace];
        Some(format!("{:?}", (parameters, libraries, streamability, switches)))
    }

    /// The settings for stylesheets that are compiled on behalf of this one.
    pub fn for_transform(&self) -> Compiler {
        Compiler {
            static_parameters: Vec::new(),
            is_portable: false,
            libxslt_habits: false,
            all_is_version_1: false,
            embedded: Vec::new(),
            traced_sources: Vec::new(),
            ..self.clone()
        }
    }

    /// Finds every static error. Gives the warnings if there is none.
    pub fn check(&self, stylesheet: &Stylesheet) -> Result<Vec<Report>, CompileError> {
        match self.open(stylesheet)? {
            Opened::Package(_) => Ok(Vec::new()),
            Opened::Source(source) => with_compiler_stack(|| self.checked(&source).map(|(_, warnings)| warnings)),
        }
    }

    /// A package with a name can also be given as a library; one with abstract components can only be that.
    /// What is compiled already is checked, and given back as it is.
    pub fn compile(&self, stylesheet: &Stylesheet) -> Result<Compiled, CompileError> {
        match self.open(stylesheet)? {
            Opened::Package(compiled) => Ok(compiled),
            Opened::Source(source) => self.compile_source(&source),
        }
    }

    fn compile_source(&self, stylesheet: &Stylesheet) -> Result<Compiled, CompileError> {
        with_compiler_stack(|| {
            let (mut program, mut warnings) = self.checked(stylesheet)?;
            let location = program.sources.0.first().map(|module| module.uri.to_string()).unwrap_or_default();
            let anchor = Anchor { principal: self.is_portable.then_some(&location) };
            let library = program.identity.is_some().then(|| export_library(&mut program, anchor)).transpose()?;
            let bytes = match library {
                Some(library) if program.members.iter().any(|member| member.visibility == Visibility::Abstract) => {
                    library
                }
                library => self.runnable(program, anchor, library, &mut warnings)?,
            };
            Ok(Compiled { bytes, warnings, location })
        })
    }

    pub(crate) fn checked(&self, stylesheet: &Stylesheet) -> Result<Checked, CompileError> {
        self.checked_within(stylesheet, &Shelf::new(self)?, &[])
    }

    fn checked_within(
        &self,
        stylesheet: &Stylesheet,
        shelf: &Shelf,
        users: &[(&str, &str)],
    ) -> Result<Checked, CompileError> {
        let (mut program, errors) = self.declared(stylesheet, shelf, users)?;
        let has_habits = self.libxslt_habits && program.manifest.backwards_compatible;
        if has_habits {
            let found = errors.take();
            let undeclared = found.iter().filter_map(|error| libxslt::undeclared_variable(error, &program.sources));
            let implied_parameters: BTreeSet<_> = undeclared.map(String::from).collect();
            if self.implied_parameters.is_empty() && !implied_parameters.is_empty() {
                return Compiler { implied_parameters, ..self.clone() }.checked_within(stylesheet, shelf, users);
            }
            errors.extend(found.into_iter().filter(|error| !libxslt::is_ignored(error)));
        }
        let level = if errors.any() { Streamability::Off } else { self.streamability };
        errors.extend(link::check(&mut program, level));
        let warnings = reports(errors.take(), &program.sources)?;
        if has_habits {
            libxslt::adapt_program(&mut program);
        }
        Ok((program, warnings))
    }

    /// A program as it was written, before streamability and types.
    pub(crate) fn unchecked(&self, stylesheet: &Stylesheet) -> Result<Program, CompileError> {
        let (program, errors) = self.declared(stylesheet, &Shelf::new(self)?, &[])?;
        reports(errors.take(), &program.sources).map(|_| program)
    }

    fn declared(
        &self,
        stylesheet: &Stylesheet,
        shelf: &Shelf,
        users: &[(&str, &str)],
    ) -> Result<(Program, Errors), CompileError> {
        let mut sources = Sources::default();
        let errors = Errors::default();
        let root = stylesheet::read_module(stylesheet, None, self, &mut sources).map_err(unreadable)?;
        let compiler = &Compiler { libxslt_habits: self.libxslt_habits && libxslt::applies_to(&root), ..self.clone() };
        let static_parameters = if users.is_empty() { &self.static_parameters[..] } else { &[] };
        let mut modules = stylesheet::load(root, compiler, static_parameters, &mut sources, &errors);
        if compiler.libxslt_habits {
            libxslt::adapt_modules(&mut modules, &self.implied_parameters);
        }
        let check_syntax = |declared: &stylesheet::Declared| {
            let errors = Errors::default();
            grammar::check_declaration(&declared.element, &errors);
            errors.take()
        };
        errors.extend(parallel::map(modules.declarations.iter(), check_syntax).into_iter().flatten());

        let location = sources.0[0].uri.clone();
        let users = [users, &[(&location, modules.root.token("name").unwrap_or_default())]].concat();
        let used = shelf.link(&modules, &users, &mut sources, &errors)?;
        let mut program = declarations::compile(&modules, used, sources, compiler, &errors);
        if self.strips_all_whitespace {
            for package in &mut program.manifest.packages {
                package.whitespace = vec![(NameTest::Any, true)];
            }
        }
        if let (None, Some(member)) =
            (&program.identity, program.members.iter().find(|member| member.visibility == Visibility::Abstract))
        {
            errors.report(
                "XTSE3080",
                program.span,
                format!("`{}` is abstract, so the stylesheet cannot run", member.name),
            );
        }
        Ok((program, errors))
    }

    pub(crate) fn library_bytes(
        &self,
        location: &str,
        shelf: &Shelf,
        users: &[(&str, &str)],
    ) -> Result<Vec<u8>, CompileError> {
        let (mut program, _) = self.checked_within(&Stylesheet::Uri(location.to_owned()), shelf, users)?;
        export_library(&mut program, Anchor { principal: None })
    }

    fn runnable(
        &self,
        mut program: Program,
        anchor: Anchor,
        library: Option<Vec<u8>>,
        warnings: &mut Vec<Report>,
    ) -> Result<Vec<u8>, CompileError> {
        link::optimise(&mut program, self.optimises);
        link::evaluate_globals_first(&mut program, self.libxslt_habits);
        let is_reached = link::reachable(&mut program, false);
        program.manifest.projection = self.optimises.then(|| link::project(&program, &is_reached)).flatten();
        let numbering = link::prune(&mut program, &is_reached);
        let mut stages = if self.is_portable && embedding::may_transform(&program) {
            embedding::compile_stages(self, warnings)
        } else {
            BTreeMap::new()
        };
        let literal_reads = if self.is_portable { embedding::literal_reads(&program) } else { Vec::new() };
        let sections = export::sections(&mut program, &numbering, anchor, ContainerKind::Executable, self.optimises)
            .map_err(|error| failure(*error, &program))?;

        let mut files = BTreeSet::new();
        for path in &self.embedded {
            files.extend(embedding::files_at(&*self.host, path)?);
        }
        files.extend(
            literal_reads
                .iter()
                .map(|(read, _)| read)
                .filter(|read| program.sources.0.iter().any(|module| module.uri == **read))
                .cloned(),
        );
        let mut attachments = Vec::from_iter(library.map(Attachment::Library));
        if let Some(principal) = anchor.principal.filter(|_| !self.traced_sources.is_empty()) {
            let reads = embedding::trace_runs(self, &Package::from_bytes(sections.with(&[]), principal)?)?;
            files.extend(reads.files);
            stages.extend(reads.stylesheets);
        }
        for (packed_as, package) in stages {
            let uri = packed_as.uri.map(|uri| anchor.stored(&uri)).unwrap_or_default();
            attachments.push(Attachment::Stylesheet { uri, static_parameters: packed_as.key.into(), package });
        }
        if !files.is_empty() {
            let stripping = Stripping::new(&program.manifest.packages[0].whitespace);
            let package = Package::from_bytes(sections.with(&[]), "")?;
            for file in &files {
                attachments.extend(embedding::attach(file, &self.host, anchor, &stripping, &package)?);
            }
        }
        let held: BTreeSet<_> = files.iter().map(|file| anchor.stored(file)).collect();
        for (read, span) in literal_reads.iter().filter(|(read, _)| !held.contains(&anchor.stored(read))) {
            let warning = Diagnostic::warning(
                "XSLC0008",
                *span,
                format!("the package reads {}, but does not hold it", uri::for_display(read)),
            );
            warnings.push(Report::new(
                &warning.with_hint("pack it with `--embed`, or ship it with the package"),
                &program.sources,
            ));
        }
        Ok(sections.with(&attachments))
    }
}

fn failure(error: Diagnostic, program: &Program) -> CompileError {
    CompileError::of(Report::new(&error, &program.sources))
}

fn export_library(program: &mut Program, anchor: Anchor) -> Result<Vec<u8>, CompileError> {
    let is_reached = link::reachable(program, true);
    let numbering = link::prune(program, &is_reached);
    Ok(export::sections(program, &numbering, anchor, ContainerKind::Library, false)
        .map_err(|error| failure(*error, program))?
        .with(&[]))
}

impl StylesheetCompiler for Compiler {
    fn compile(&self, request: &StylesheetRequest) -> xslc_model::Result<Package> {
        let base_uri = request.base_uri.clone();
        let stylesheet = match &request.source {
            StylesheetSource::Location(location) => Stylesheet::Uri(location.clone()),
            StylesheetSource::Node(node) => Stylesheet::Node { node: node.clone(), base_uri },
            StylesheetSource::Text(text) => Stylesheet::Text { text: text.clone(), base_uri },
            StylesheetSource::Named(name, versions) => {
                let missing =
                    || error!("FOXT0002", "no library has the name \"{name}\" and a version in \"{versions}\"");
                Stylesheet::Uri(Shelf::new(self)?.locate(name, versions).ok_or_else(missing)?.to_owned())
            }
            _ => return Err(error!("FOXT0002", "this kind of stylesheet source is not supported")),
        };
        let compiler = Compiler { static_parameters: request.static_parameters.clone(), ..self.clone() };
        let is_unreadable = |error: &xslc_model::Error| error.has_code("XTSE0165") && error.location.is_none();
        Compiler::compile(&compiler, &stylesheet)
            .map_err(xslc_model::Error::from)
            .map_err(|error| if is_unreadable(&error) { error!("FOXT0002", "{}", error.message) } else { error })?
            .load()
    }
}
