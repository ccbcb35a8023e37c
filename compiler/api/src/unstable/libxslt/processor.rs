//! The compiler and the runs of one xsltproc command.

use super::host::XsltprocHost;
use super::input::{Document, Input};
use super::parameters::Parameters;
use super::settings::Settings;
use crate::Compiler;
use crate::compiler::Habits;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use xslc_model::{self as model, Host};
use xslc_runtime::{Access, Error, Package, Source, Transformation, internal};
use xslc_xml::ParseOptions;

/// What kept a run from starting.
pub enum SetupError {
    Source(Error),
    Parameter(Error),
}

fn unreadable(error: model::Error) -> SetupError {
    SetupError::Source(error.into())
}

pub struct Processor {
    settings: Settings,
    host: Arc<XsltprocHost>,
    /// Leads to `host`.
    access: Access,
    compiler: Compiler,
    documents: ParseOptions,
}

impl Processor {
    pub fn new(settings: Settings, access: &Access) -> Processor {
        let host = Arc::new(XsltprocHost::new(&settings, internal::host_options(access)));
        let access = internal::access_through(access, host.clone(), host.files.clone());
        let mut compiler = Compiler::new().access(&access);
        compiler.habits = Habits {
            follows_libxslt: true,
            expands_xinclude: settings.expands_xinclude_in_stylesheets,
            takes_all_as_version_1: settings.takes_all_as_version_1,
            strips_all_whitespace: false,
        };
        Processor { documents: settings.parse_options(), settings, host, access, compiler }
    }

    pub fn compiler(&self) -> &Compiler {
        &self.compiler
    }

    /// Reads the first file of the command line, which is a stylesheet or names one.
    pub fn read(&self, file: &Path) -> Result<Document, Error> {
        Ok(Input::open(file, &self.host)?.read(None)?)
    }

    fn stylesheet_options(&self) -> ParseOptions {
        ParseOptions { xinclude: false, trusted: true, ..self.documents.clone() }
    }

    /// The stylesheet that a document names, if it is a source with an `xml-stylesheet` instruction.
    pub fn associated_stylesheet(&self, document: &Document) -> Result<Option<Source>, Error> {
        Ok(document.associated_stylesheet(&*self.host, &self.stylesheet_options())?)
    }

    pub fn is_well_formed(&self, stylesheet: &Document) -> bool {
        stylesheet.parse(&*self.host, &self.stylesheet_options()).is_ok()
    }

    /// The writer of a principal result. Its file gets its name when the run that writes to it succeeds.
    pub fn create(&self, uri: &str) -> Result<Box<dyn Write + Send>, Error> {
        Ok(self.host.create(uri)?)
    }

    fn document(&self, file: &Path, read: Option<Document>) -> model::Result<Document> {
        match read {
            Some(document) => Ok(document),
            None => Input::open(file, &self.host)?.read(self.settings.encoding.as_deref()),
        }
    }

    /// A source that the run itself parses.
    fn unparsed_source(&self, file: &Path, read: Option<Document>) -> model::Result<Source> {
        if read.is_none() && self.settings.encoding.is_none() {
            return Ok(Input::open(file, &self.host)?.into_source());
        }
        Ok(self.document(file, read)?.to_source())
    }

    fn tree(&self, file: &Path, read: Option<Document>, options: &ParseOptions) -> model::Result<model::Node> {
        if self.settings.reads_html {
            return Input::open(file, &self.host)?.read_html(self.settings.encoding.as_deref(), self.settings.limits());
        }
        self.document(file, read)?.parse(&*self.host, options)
    }

    /// A run on a file of the command line. `read` is its content, if that has been read already.
    pub fn transformation(
        &self,
        package: &Package,
        file: &Path,
        read: Option<Document>,
        parameters: &Parameters,
    ) -> Result<Transformation, SetupError> {
        let line_numbers = internal::inner_package(package).reads_line_numbers();
        let documents = ParseOptions { positions: line_numbers, line_numbers, ..self.documents.clone() };
        let mut values = parameters.values(None, self.host.clone());
        let values_need_source = values.as_ref().is_err_and(|error| error.has_code("XPDY0002"));
        let source = if self.settings.reads_html || values_need_source {
            let tree = self.tree(file, read, &documents).map_err(unreadable)?;
            values = parameters.values(Some(&tree), self.host.clone());
            internal::node(tree).into()
        } else {
            self.unparsed_source(file, read).map_err(unreadable)?
        };

        let mut run = self
            .compiler
            .lend_to(package.transformation())
            .access(&self.access)
            .source(source)
            .xinclude(self.settings.expands_xinclude)
            .base_output_uri(&self.settings.base_output_uri);
        let options = internal::options(&mut run);
        options.parameters = values.map_err(|error| SetupError::Parameter(error.into()))?;
        options.documents = documents;
        options.has_libxslt_habits = true;
        options.random_seed = self.settings.random_seed;
        Ok(run)
    }
}
