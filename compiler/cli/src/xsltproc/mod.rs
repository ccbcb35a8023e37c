//! `xslc xsltproc`: the command line, access and exit statuses of xsltproc, over the one compiler and engine.

mod about;
mod arguments;
mod status;

pub use arguments::XsltprocArguments;

use clap::Command;
use status::{Failure, Status};
use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};
use xslc_compiler::unstable::is_package_file;
use xslc_compiler::unstable::libxslt::{Document, Parameters, Processor, SetupError};
use xslc_runtime::{Error, Package, Source, Transformation};
use xslrun::{CommonArguments, ErrorFormat};

/// The command line as `xslc` spells it. Exits if it is for xsltproc, and is empty or has an unknown option.
/// `xslc` describes the whole command line.
pub fn translate_or_exit(line: Vec<OsString>, xslc: fn() -> Command) -> Vec<OsString> {
    let Some(own) = arguments::own_arguments(&line) else { return line };
    let mut xslc = xslc();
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

fn failure_of_run(error: Error, arguments: &XsltprocArguments) -> Failure {
    Status::of_run(&error, arguments.output_uri().is_some()).with(error)
}

/// `--stringparam` and `--param`.
fn parameters(arguments: &XsltprocArguments) -> Result<Parameters, Failure> {
    let failure = |error| failure_of_run(error, arguments);
    let mut parameters = Parameters::default();
    for [name, text] in arguments.stringparam.as_chunks().0 {
        if text.contains('"') && text.contains('\'') {
            let error =
                Error::usage(format!("the value of `{name}` holds both kinds of quote, which xsltproc refuses"));
            return Err(Status::BothQuotes.with(error.with_hint("build it with `--param` and `concat()`")));
        }
        parameters.add_string(name, text).map_err(failure)?;
    }
    for [name, xpath] in arguments.param.as_chunks().0 {
        parameters.add_expression(name, xpath).map_err(failure)?;
    }
    parameters.check_names().map_err(failure)?;
    Ok(parameters)
}

struct Session<'a> {
    arguments: &'a XsltprocArguments,
    format: ErrorFormat,
    processor: Processor,
    parameters: Parameters,
}

impl<'a> Session<'a> {
    fn new(arguments: &'a XsltprocArguments, common: &CommonArguments) -> Result<Self, Failure> {
        Ok(Session {
            arguments,
            format: common.error_format,
            processor: Processor::new(arguments.settings(), &common.access()),
            parameters: parameters(arguments)?,
        })
    }

    fn shows_times(&self) -> bool {
        self.arguments.timing || self.arguments.verbose
    }

    fn report_time(&self, phase: std::fmt::Arguments, time: Duration) {
        if self.shows_times() {
            xslrun::print(format_args!("{phase} took {} ms", time.as_millis()));
        }
    }

    fn compile(&self, stylesheet: Source, file: &Path, started: Instant) -> Result<Package, Failure> {
        let loaded = self.processor.compiler().load_or_compile(stylesheet);
        let loaded = loaded.map_err(|cause| Status::WrongStylesheet.with(cause))?;
        self.format.show(&loaded.warnings);
        self.report_time(format_args!("Parsing stylesheet {}", file.display()), started.elapsed());
        Ok(loaded.package)
    }

    /// `read` is the source if it has been read already.
    fn transformation(
        &self,
        package: &Package,
        file: &Path,
        read: Option<Document>,
    ) -> Result<Transformation, Failure> {
        let mut run = match self.processor.transformation(package, file, read, &self.parameters) {
            Ok(run) => run.memory_advice(xslrun::MEMORY_ADVICE),
            Err(SetupError::Source(error)) => return Err(Status::UnreadableSource.with(error)),
            Err(SetupError::Parameter(error)) => return Err(failure_of_run(error, self.arguments)),
        };
        if let Some(calls) = self.arguments.maxdepth {
            run = run.max_depth(calls.into());
        }
        if self.arguments.profile {
            run = run.profile(&xslrun::start_profile());
        }
        Ok(run)
    }

    /// The runs of `--repeat` but the last. Standard input can be read only once.
    fn rehearse(&self, package: &Package, file: &Path, read: Option<&Document>) -> Result<(), Failure> {
        let runs = if file.as_os_str() == "-" { 1 } else { self.arguments.runs() };
        for _ in 1..runs {
            let run = self.transformation(package, file, read.cloned())?.discard_files();
            run.run_to_writer(std::io::sink()).map_err(|error| failure_of_run(error, self.arguments))?;
        }
        Ok(())
    }

    fn writer(&self, output_uri: Option<&str>) -> Result<Box<dyn Write + Send>, Failure> {
        let refused = if self.arguments.nomkdir { Status::NotWritten } else { Status::Failed };
        match output_uri {
            Some(uri) => self.processor.create(uri).map_err(|refusal| refused.with(refusal)),
            None if self.arguments.noout => Ok(Box::new(std::io::sink())),
            None => Ok(Box::new(std::io::stdout())),
        }
    }

    fn transform(&self, package: &Package, file: &Path, read: Option<Document>) -> Result<(), Failure> {
        self.rehearse(package, file, read.as_ref())?;
        let mut run = self.transformation(package, file, read)?;
        let measured = Arc::new(OnceLock::new());
        if self.shows_times() {
            let measured = measured.clone();
            run = run.on_statistics(move |times| {
                measured.set(*times).ok();
            });
        }
        let output_uri = self.arguments.output_uri();
        let outcome = run.run_to_writer(self.writer(output_uri.as_deref())?);
        xslrun::show_profile();
        outcome.map_err(|error| failure_of_run(error, self.arguments))?;

        if let Some(times) = measured.get() {
            self.report_time(format_args!("Parsing document {}", file.display()), times.parse);
            let phase =
                if output_uri.is_some() { "Running stylesheet and saving result" } else { "Applying stylesheet" };
            self.report_time(format_args!("{phase}"), times.run + times.write);
        }
        Ok(())
    }

    fn run(&self) -> Result<u8, Failure> {
        let [first, sources @ ..] = &self.arguments.files[..] else { return Ok(0) };
        let started = Instant::now();
        if is_package_file(first) {
            let package = self.compile(Source::path(first), first, started)?;
            return Ok(self.transform_each(&package, sources));
        }
        let unreadable = |error| Status::UnreadableStylesheet.with(error);
        let document = self.processor.read(first).map_err(unreadable)?;
        if let Some(stylesheet) = self.processor.associated_stylesheet(&document).map_err(unreadable)? {
            let package = self.compile(stylesheet, first, started)?;
            self.transform(&package, first, Some(document))?;
            return Ok(0);
        }
        match self.compile(document.to_stylesheet(), first, started) {
            Ok(package) => Ok(self.transform_each(&package, sources)),
            Err(failure) if self.processor.is_well_formed(&document) => Err(failure),
            Err(failure) => Err(Status::UnreadableStylesheet.with(failure.cause)),
        }
    }

    /// A source that fails is reported and the rest go on. The status is that of the last to fail.
    fn transform_each(&self, package: &Package, sources: &[PathBuf]) -> u8 {
        let mut status = 0;
        for source in sources {
            if let Err(failure) = self.transform(package, source, None) {
                status = fail(failure, self.format);
            }
        }
        status
    }
}

fn fail(failure: Failure, format: ErrorFormat) -> u8 {
    format.show(failure.cause.reports());
    failure.status as u8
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
