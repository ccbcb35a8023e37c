//! `xslc xsltproc`: the command line, access and exit statuses of xsltproc, over the one compiler and engine.

mod about;
mod arguments;
mod gzip;
mod host;
mod html;
mod input;
mod parameters;
mod status;

pub use arguments::XsltprocArguments;

use crate::{loading, show};
use clap::CommandFactory;
use host::XsltprocHost;
use input::{Document, Input};
use parameters::Parameters;
use status::{Failure, Status};
use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};
use xslc_engine::{Destination, Package, Source, Transformation};
use xslc_model::{Host, Result};
use xslc_xml::ParseOptions;
use xslc_xslt::{Compiler, Stylesheet};
use xslrun::{CommonArguments, ErrorFormat};

/// The command line as `xslc` spells it. Exits if it is for xsltproc, and is empty or has an unknown option.
pub fn translate_or_exit(line: Vec<OsString>) -> Vec<OsString> {
    let Some(own) = arguments::own_arguments(&line) else { return line };
    let mut xslc = crate::Arguments::command();
    xslc.build();
    let mut command = xslc.find_subcommand(arguments::NAME).cloned().unwrap_or(xslc);
    if own.is_empty() {
        command.print_help().ok();
        std::process::exit(Status::NoArguments as i32);
    }
    arguments::with_two_dashes(own, &command).unwrap_or_else(|error| {
        ErrorFormat::Text.fail(&error);
        std::process::exit(Status::UnknownOption as i32)
    })
}

struct Session<'a> {
    arguments: &'a XsltprocArguments,
    format: ErrorFormat,
    host: Arc<XsltprocHost>,
    compiler: Compiler,
    options: ParseOptions,
    parameters: Parameters,
}

impl<'a> Session<'a> {
    fn new(arguments: &'a XsltprocArguments, common: &CommonArguments) -> Result<Self, Failure> {
        let host = Arc::new(XsltprocHost::new(arguments, common));
        let options = ParseOptions {
            xinclude: arguments.xinclude,
            load_dtd: !arguments.novalid,
            skip_missing_dtd: true,
            default_attributes: !arguments.novalid && !arguments.nodtdattr,
            keep_ignorable_whitespace: true,
            libxml2_habits: true,
            path_evaluator: xslc_engine::for_compiler::path_evaluator(&Default::default()),
            limits: arguments.limits(),
            ..ParseOptions::default()
        };
        let compiler = Compiler::new(host.clone()).libxslt_habits().xinclude(arguments.xincludestyle);
        let compiler = compiler.all_as_version_1(arguments.takes_all_as_version_1());
        let (format, parameters) = (common.error_format, Parameters::new(arguments)?);
        Ok(Session { arguments, format, host, compiler, options, parameters })
    }

    fn report_time(&self, phase: std::fmt::Arguments, time: Duration) {
        if self.arguments.timing || self.arguments.verbose {
            xslrun::print(format_args!("{phase} took {} ms", time.as_millis()));
        }
    }

    fn compile(&self, stylesheet: &Stylesheet, file: &Path, started: Instant) -> Result<Package, Failure> {
        let (package, warnings) = loading::package_for(&self.compiler, stylesheet, self.host.clone())
            .map_err(|cause| Status::WrongStylesheet.with(cause))?;
        show(&warnings, self.format);
        self.report_time(format_args!("Parsing stylesheet {}", file.display()), started.elapsed());
        Ok(package)
    }

    /// `read` is the source if it has been read already.
    fn transformation(
        &self,
        package: &Package,
        file: &Path,
        read: Option<Document>,
    ) -> Result<Transformation, Failure> {
        let (arguments, host) = (self.arguments, self.host.clone() as Arc<dyn Host>);
        let line_numbers = package.reads_line_numbers();
        let options = ParseOptions { positions: line_numbers, line_numbers, ..self.options.clone() };
        let unreadable = |error| Status::UnreadableSource.with(error);
        let open = || Input::open(file, &self.host);
        let is_streamed = read.is_none() && arguments.encoding.is_none();
        let document = || read.map_or_else(|| open()?.read(arguments.encoding.as_deref()), Ok).map_err(unreadable);
        let (source, values) = match self.parameters.values(None, &host) {
            _ if arguments.html => {
                let page = open().and_then(|input| input.read_html(arguments.encoding.as_deref(), arguments.limits()));
                let tree = page.map_err(unreadable)?;
                (Source::from_item(tree.clone()), self.parameters.values(Some(&tree), &host))
            }
            Err(error) if error.has_code("XPDY0002") => {
                let tree = document()?.parse(&*host, &options).map_err(unreadable)?;
                (Source::from_item(tree.clone()), self.parameters.values(Some(&tree), &host))
            }
            values if is_streamed => (open().map_err(unreadable)?.into_source(), values),
            values => (document()?.to_source(), values),
        };
        let run = Transformation::new(package, host.clone())
            .libxslt_habits()
            .parse_options(options)
            .xinclude(arguments.xinclude)
            .random_seed(arguments.seed_rand.map(i64::cast_unsigned))
            .max_depth(arguments.maxdepth.map_or(Transformation::DEFAULT_MAX_DEPTH, u32::from))
            .base_output_uri(&arguments.base_output_uri())
            .compiler(Arc::new(self.compiler.for_transform()))
            .source(source);
        let run = if arguments.profile { run.profile(&xslrun::start_profile()) } else { run };
        let values = values.map_err(|error| Status::of_run(&error, arguments.output_uri().is_some()).with(error))?;
        Ok(values.into_iter().fold(run, |run, (name, value)| run.parameter(name, value)))
    }

    /// The runs of `--repeat` but the last. Standard input can be read only once.
    fn rehearse(&self, package: &Package, file: &Path, read: &Option<Document>) -> Result<(), Failure> {
        let runs = if file.as_os_str() == "-" { 1 } else { self.arguments.runs() };
        for _ in 1..runs {
            let transformation = self.transformation(package, file, read.clone())?;
            let outcome = transformation.run(Destination::Writer(Box::new(std::io::sink())));
            self.host.files.discard();
            outcome.map_err(|error| Status::of_run(&error, self.arguments.output_uri().is_some()).with(error))?;
        }
        Ok(())
    }

    fn transform(&self, package: &Package, file: &Path, read: Option<Document>) -> Result<(), Failure> {
        self.rehearse(package, file, &read)?;
        let (transformation, output) = (self.transformation(package, file, read)?, self.arguments.output_uri());
        let refused = if self.arguments.nomkdir { Status::NotWritten } else { Status::Failed };
        let writer: Box<dyn Write> = match &output {
            Some(uri) => self.host.create(uri).map_err(|refusal| refused.with(refusal))?,
            None if self.arguments.noout => Box::new(std::io::sink()),
            None => Box::new(std::io::stdout()),
        };
        let outcome = transformation.run(Destination::Writer(writer)).inspect_err(|_| self.host.files.discard());
        xslrun::show_profile();
        let outcome = outcome.and_then(|outcome| self.host.files.commit().map(|()| outcome));
        let times = outcome.map_err(|error| Status::of_run(&error, output.is_some()).with(error))?.statistics;
        self.report_time(format_args!("Parsing document {}", file.display()), times.parse);
        let phase = if output.is_some() { "Running stylesheet and saving result" } else { "Applying stylesheet" };
        self.report_time(format_args!("{phase}"), times.run);
        Ok(())
    }

    fn run(&self) -> Result<u8, Failure> {
        let ([first, sources @ ..], started) = (&self.arguments.files[..], Instant::now()) else { return Ok(0) };
        if loading::is_package_file(first) {
            return Ok(self.transform_each(&self.compile(&Stylesheet::from_path(first), first, started)?, sources));
        }
        let unreadable = |error| Status::UnreadableStylesheet.with(error);
        let document = Input::open(first, &self.host).and_then(|input| input.read(None)).map_err(unreadable)?;
        let as_written = ParseOptions { xinclude: false, trusted: true, ..self.options.clone() };
        if let Some(stylesheet) = document.associated_stylesheet(&*self.host, &as_written).map_err(unreadable)? {
            return self.transform(&self.compile(&stylesheet, first, started)?, first, Some(document)).map(|()| 0);
        }
        let package = self.compile(&document.to_stylesheet(), first, started).map_err(|Failure(status, cause)| {
            let is_well_formed = document.parse(&*self.host, &as_written).is_ok();
            Failure(if is_well_formed { status } else { Status::UnreadableStylesheet }, cause)
        })?;
        Ok(self.transform_each(&package, sources))
    }

    /// A source that fails is reported and the rest go on. The status is that of the last to fail.
    fn transform_each(&self, package: &Package, sources: &[PathBuf]) -> u8 {
        let failures = sources.iter().filter_map(|source| self.transform(package, source, None).err());
        failures.fold(0, |_, failure| fail(failure, self.format))
    }
}

fn fail(Failure(status, cause): Failure, format: ErrorFormat) -> u8 {
    show(cause.reports(), format);
    status as u8
}

/// Gives the exit status.
pub fn run(arguments: &XsltprocArguments, common: &CommonArguments) -> u8 {
    if arguments.version {
        about::write_version(&mut std::io::stdout()).ok();
    }
    if arguments.dumpextensions {
        about::write_extension_functions(&mut std::io::stdout()).ok();
    }
    let outcome = Session::new(arguments, common).and_then(|session| session.run());
    outcome.unwrap_or_else(|failure| fail(failure, common.error_format))
}
