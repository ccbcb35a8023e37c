//! `xslc saxon`: the command line, access and exit status of Saxon's `Transform`, over the one compiler and engine.

mod options;

use crate::files::stage;
use crate::{loading, show};
use clap::{Args, CommandFactory};
use options::{Options, Parameter, ParameterValue, ReportTo, Stripping};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;
use xslc_engine::{Package, Profile, StylesheetParameter};
use xslc_host::{HostOptions, LocalHost};
use xslc_model::{Atomic, Error, Host, Sequence, uri};
use xslc_xslt::{CompileError, Compiler, Report, Streamability, Stylesheet};
use xslrun::{CommonArguments, RunArguments, Setting};

/// Saxon has one status for every failure.
const FAILED: u8 = 2;

const OPTIONS: &str = "Options, files and parameters, as Saxon takes them:
-s:FILE|FOLDER|-  -json:FILE  -xsl:FILE  -a  -o:FILE|FOLDER  -it[:NAME]  -im:NAME
-catalog:FILES  -lib:FILES  -xi  -expand:off  -strip:all|ignorable|none  -ea  -ext:off  -now:TIME
-export:FILE  -relocate  -nogo  -opt:0  -threads:N  -repeat:N  -warnings:silent  -t  -explain[:FILE]  -TP[:FILE]
NAME=TEXT  ?NAME=XPATH  +NAME=FILE  !PROPERTY=VALUE";

#[derive(Args)]
pub struct SaxonArguments {
    #[arg(value_name = "ARGUMENT", allow_hyphen_values = true, trailing_var_arg = true, help = OPTIONS)]
    words: Vec<String>,
}

/// A package, with the compiler that made it.
struct Built {
    package: Package,
    warnings: Vec<Report>,
    compiler: Compiler,
}

struct Session {
    options: Options,
    setting: Setting,
    host: Arc<LocalHost>,
}

impl Session {
    fn new(options: Options, common: &CommonArguments) -> Session {
        let mut setting = Setting::new(common, Instant::now());
        setting.host = HostOptions {
            catalogs: [&options.catalogs[..], &common.catalog].concat(),
            trust_documents: true,
            write_anywhere: !common.sandbox && !options.is_sandboxed,
            hides_environment: options.is_sandboxed,
            fixed_time: options.now,
            ..setting.host
        };
        setting.documents.xinclude = options.expands_xinclude;
        setting.documents.default_attributes = !options.omits_default_attributes;
        setting.documents.keep_ignorable_whitespace = options.stripping == Stripping::None;
        setting.profile = match options.profile {
            Some(ReportTo::StandardError) => Some(xslrun::start_profile()),
            Some(ReportTo::File(_)) => Some(Profile::default()),
            None => None,
        };
        let host = Arc::new(LocalHost::new(setting.host.clone()));
        host.record_reads();
        Session { options, setting, host }
    }

    fn stylesheet(&self) -> Result<Stylesheet, Error> {
        match (&self.options.stylesheet, &self.options.source) {
            (Some(_), _) if self.options.uses_associated_stylesheet => Err(Error::usage("give -a or -xsl, not both")),
            (Some(name), _) if options::is_uri(name) => Ok(Stylesheet::Uri(name.clone())),
            (Some(name), _) if name == "-" => Ok(Stylesheet::from_path("/dev/stdin")),
            (Some(name), _) => Ok(Stylesheet::from_path(name)),
            (None, Some(source)) if self.options.uses_associated_stylesheet && source.is_file() => {
                Stylesheet::associated_with(&xslrun::xml_source(source).parse(&*self.host, false)?)
            }
            (None, _) => Err(Error::usage("there is no stylesheet: give -xsl:FILE, or -a with a source file")),
        }
    }

    fn compiler(&self, static_parameters: &[&Parameter]) -> Result<Compiler, Error> {
        let host: Arc<dyn Host> = self.host.clone();
        let mut compiler = Compiler::new(host.clone())
            .xinclude(self.options.expands_xinclude)
            .strip_all_whitespace(self.options.stripping == Stripping::All)
            .optimise(!self.options.is_unoptimised)
            .portable(self.options.is_portable);
        for library in &self.options.libraries {
            compiler = compiler.library(library);
        }
        for Parameter { name, value } in static_parameters {
            let value = match value {
                ParameterValue::Text(text) => Sequence::one(Atomic::Untyped(text.into())),
                ParameterValue::XPath(xpath) => xslrun::evaluate(xpath, &host)?,
            };
            compiler = compiler.static_parameter(name.clone(), value);
        }
        Ok(compiler)
    }

    /// Saxon-EE streams more than the standard's rules allow, and Saxon-HE streams nothing. Neither refuses.
    fn build_with(&self, stylesheet: &Stylesheet, static_parameters: &[&Parameter]) -> Result<Built, CompileError> {
        let build = |compiler: Compiler| {
            let (package, warnings) = loading::package_for(&compiler, stylesheet, self.host.clone())?;
            Ok::<_, CompileError>(Built { package, warnings, compiler })
        };
        let cannot_stream = |failure: &CompileError| failure.first().has_code("XTSE3430");
        let compiler = self.compiler(static_parameters)?;
        let extended = match build(compiler.clone()) {
            Err(failure) if cannot_stream(&failure) => build(compiler.clone().streamability(Streamability::Extended)),
            other => other,
        };
        match extended {
            Err(failure) if cannot_stream(&failure) => {
                let mut built = build(compiler.streamability(Streamability::Off))?;
                let mut warning = failure.first().clone();
                warning.message = format!("the whole source is held in memory, because {}", warning.message);
                built.warnings.push(Report::warning(warning));
                Ok(built)
            }
            other => other,
        }
    }

    /// Saxon takes static parameters like any others. Giving them all to the compiler would make each new value a
    /// new entry in the cache, so a build without any shows first which are needed.
    fn build(&self, stylesheet: &Stylesheet) -> Result<Built, CompileError> {
        let all: Vec<&Parameter> = self.options.parameters.iter().collect();
        let plain = match self.build_with(stylesheet, &[]) {
            Ok(plain) => plain,
            Err(_) if !all.is_empty() => return self.build_with(stylesheet, &all),
            Err(failure) => return Err(failure),
        };
        let mut has_static = false;
        let mut maybe_static = Vec::new();
        for parameter in all {
            let kind = plain.package.parameter_kind(&parameter.name)?;
            has_static |= kind == Some(StylesheetParameter::Static);
            // One static parameter can bring in the declaration of another.
            if kind != Some(StylesheetParameter::Dynamic) {
                maybe_static.push(parameter);
            }
        }
        if has_static { self.build_with(stylesheet, &maybe_static) } else { Ok(plain) }
    }

    fn run_arguments(&self, package: &Package) -> Result<RunArguments, Error> {
        let options = &self.options;
        let mut run = RunArguments {
            template: options.template.clone(),
            mode: options.mode.clone(),
            output_property: options.output_properties.clone(),
            json: options.source_is_json,
            xinclude: options.expands_xinclude,
            assert: options.checks_assertions,
            stats: options.shows_times,
            jobs: options.threads,
            ..RunArguments::default()
        };
        for Parameter { name, value } in &options.parameters {
            match value {
                _ if package.parameter_kind(name)? == Some(StylesheetParameter::Static) => {}
                ParameterValue::Text(text) => run.param.push((name.clone(), text.clone())),
                ParameterValue::XPath(xpath) => run.param_xpath.push((name.clone(), xpath.clone())),
            }
        }
        match (&options.source, &options.output) {
            (Some(folder), Some(output)) if folder.is_dir() => {
                run.sources = self.files_in(folder)?;
                run.out_dir = Some(output.clone());
            }
            (Some(folder), None) if folder.is_dir() => return Err(Error::usage("a folder of sources needs -o:FOLDER")),
            (Some(source), Some(folder)) if folder.is_dir() => {
                run.sources.push(source.clone());
                run.out_dir = Some(folder.clone());
            }
            (source, output) => {
                run.sources.extend(source.clone());
                run.output = output.clone();
            }
        }
        Ok(run)
    }

    fn files_in(&self, folder: &Path) -> Result<Vec<PathBuf>, Error> {
        Ok(self.host.list(&uri::from_folder(folder), false)?.iter().filter_map(|file| uri::to_path(file)).collect())
    }

    fn write(&self, path: &Path, bytes: &[u8]) -> Result<(), Error> {
        stage(&self.host, path, bytes)?;
        self.host.commit()
    }

    fn run(mut self) -> Result<u8, CompileError> {
        let stylesheet = self.stylesheet()?;
        let Built { package, warnings, compiler } = self.build(&stylesheet)?;
        if !self.options.hides_warnings {
            show(&warnings, self.setting.error_format);
        }
        match &self.options.explanation {
            Some(ReportTo::StandardError) => xslrun::print(compiler.explain(&stylesheet)?),
            Some(ReportTo::File(path)) => self.write(path, compiler.explain(&stylesheet)?.to_string().as_bytes())?,
            None => {}
        }
        if let Some(path) = &self.options.export {
            self.write(path, package.as_bytes())?;
        }
        let has_input = self.options.source.is_some() || self.options.template.is_some();
        if self.options.only_compiles || (self.options.export.is_some() && !has_input) {
            return Ok(0);
        }

        let run = self.run_arguments(&package)?;
        self.setting.compiler = Some(Arc::new(compiler.for_transform()));
        let mut status = 0;
        for runs_left in (0..self.options.repeats.map_or(1, usize::from)).rev() {
            self.setting.is_last_run = runs_left == 0;
            status = status.max(xslrun::run(package.clone(), &run, &self.setting)?.status);
        }
        if let (Some(ReportTo::File(path)), Some(profile)) = (&self.options.profile, &self.setting.profile) {
            self.write(path, format!("{}\n", xslrun::profile_table(profile)).as_bytes())?;
        }
        Ok(status)
    }
}

fn show_help() {
    let mut xslc = crate::Arguments::command();
    xslc.build();
    if let Some(command) = xslc.find_subcommand_mut("saxon") {
        command.print_help().ok();
    }
}

/// Gives the exit status.
pub fn run(arguments: &SaxonArguments, common: &CommonArguments) -> u8 {
    let outcome = match Options::parse(&arguments.words) {
        Ok(options) if options.shows_help => {
            show_help();
            Ok(0)
        }
        Ok(options) => Session::new(options, common).run(),
        Err(error) => Err(error.into()),
    };
    match outcome {
        Ok(0) => 0,
        Ok(_) => FAILED,
        Err(failure) => {
            show(failure.reports(), common.error_format);
            FAILED
        }
    }
}
