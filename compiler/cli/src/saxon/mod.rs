//! `xslc saxon`: the command line, access and exit status of Saxon's `Transform`, over the one compiler and engine.

mod options;

use clap::{Args, Command};
use options::{Options, Parameter, ParameterValue, ReportTo, Stripping};
use std::path::Path;
use std::time::Instant;
use xslc_compiler::unstable::{Loaded, associated_stylesheet, into_warning};
use xslc_compiler::{CompileError, Compiler, Streamability};
use xslc_runtime::unstable::{Files, StylesheetParameter, uri};
use xslc_runtime::{Access, Error, Item, Node, Package, Profile, Source, Transformation};
use xslrun::{Assignment, CommonArguments, RunArguments, Setting};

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
    warnings: Vec<Error>,
    compiler: Compiler,
}

struct Session {
    options: Options,
    setting: Setting,
    /// What the compiler reads, and what the command itself writes.
    files: Files,
    /// Leads to `files`.
    compiler_access: Access,
    profile: Option<Profile>,
}

impl Session {
    fn new(options: Options, common: &CommonArguments) -> Session {
        let mut access = Access::new()
            .trust_documents()
            .write_anywhere(!common.sandbox && !options.is_sandboxed)
            .hide_environment(options.is_sandboxed)
            .fixed_time(options.now);
        for catalog in &options.catalogs {
            access = access.catalog(catalog);
        }
        let setting = Setting { access: common.access_from(access), ..Setting::new(common, Instant::now()) };
        let profile = match options.profile {
            Some(ReportTo::StandardError) => Some(xslrun::start_profile()),
            Some(ReportTo::File(_)) => Some(Profile::new()),
            None => None,
        };
        let files = Files::recording(&setting.access);
        let compiler_access = setting.access.through(&files);
        Session { options, setting, files, compiler_access, profile }
    }

    fn stylesheet_uri(&self) -> Result<String, Error> {
        match (&self.options.stylesheet, &self.options.source) {
            (Some(_), _) if self.options.uses_associated_stylesheet => Err(Error::usage("give -a or -xsl, not both")),
            (Some(name), _) if options::is_uri(name) => Ok(name.clone()),
            (Some(name), _) if name == "-" => Ok(uri::from_path("/dev/stdin".as_ref())),
            (Some(name), _) => Ok(uri::from_path(name.as_ref())),
            (None, Some(source)) if self.options.uses_associated_stylesheet && source.is_file() => {
                associated_stylesheet(&Node::parse_with(xslrun::source(source), &self.compiler_access)?)
            }
            (None, _) => Err(Error::usage("there is no stylesheet: give -xsl:FILE, or -a with a source file")),
        }
    }

    fn compiler(&self, static_parameters: &[&Parameter]) -> Result<Compiler, Error> {
        let mut compiler = Compiler::new()
            .access(&self.compiler_access)
            .xinclude(self.options.expands_xinclude)
            .strip_all_whitespace(self.options.stripping == Stripping::All)
            .optimise(!self.options.is_unoptimised)
            .portable(self.options.is_portable);
        for library in &self.options.libraries {
            compiler = compiler.library(library);
        }
        for Parameter { name, value } in static_parameters {
            let value = match value {
                ParameterValue::Text(text) => Item::untyped(text).into(),
                ParameterValue::XPath(xpath) => xslrun::evaluate(xpath, &self.compiler_access)?,
            };
            compiler = compiler.static_parameter(name, value);
        }
        Ok(compiler)
    }

    /// Saxon-EE streams more than the standard's rules allow, and Saxon-HE streams nothing. Neither refuses.
    fn build_with(&self, stylesheet_uri: &str, static_parameters: &[&Parameter]) -> Result<Built, CompileError> {
        let build = |compiler: Compiler| {
            let Loaded { package, warnings } = compiler.load_or_compile(Source::uri(stylesheet_uri))?;
            Ok::<_, CompileError>(Built { package, warnings, compiler })
        };
        let cannot_stream = |failure: &CompileError| failure.errors()[0].local_code() == "XTSE3430";
        let compiler = self.compiler(static_parameters)?;
        let extended = match build(compiler.clone()) {
            Err(failure) if cannot_stream(&failure) => build(compiler.clone().streamability(Streamability::Extended)),
            other => other,
        };
        match extended {
            Err(failure) if cannot_stream(&failure) => {
                let mut built = build(compiler.streamability(Streamability::Off))?;
                let cause = &failure.errors()[0];
                let message = format!("the whole source is held in memory, because {}", cause.message());
                built.warnings.push(into_warning(cause, message));
                Ok(built)
            }
            other => other,
        }
    }

    /// Saxon takes static parameters like any others. Giving them all to the compiler would make each new value a
    /// new entry in the cache, so a build without any shows first which are needed.
    fn build(&self, stylesheet_uri: &str) -> Result<Built, CompileError> {
        let all: Vec<&Parameter> = self.options.parameters.iter().collect();
        let plain = match self.build_with(stylesheet_uri, &[]) {
            Ok(plain) => plain,
            Err(_) if !all.is_empty() => return self.build_with(stylesheet_uri, &all),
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
        if has_static { self.build_with(stylesheet_uri, &maybe_static) } else { Ok(plain) }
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
            if package.parameter_kind(name)? == Some(StylesheetParameter::Static) {
                continue;
            }
            let name = name.clone();
            match value {
                ParameterValue::Text(text) => run.param.push(Assignment { name, value: text.clone() }),
                ParameterValue::XPath(xpath) => run.param_xpath.push(Assignment { name, value: xpath.clone() }),
            }
        }
        match (&options.source, &options.output) {
            (Some(folder), Some(output)) if folder.is_dir() => {
                run.sources = self.files.list(folder)?;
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

    /// A run with the settings for which `xslrun` has no option.
    fn transformation(&self, package: &Package, compiler: &Compiler) -> Transformation {
        let run = compiler
            .lend_to(package.transformation())
            .xinclude_in_documents(self.options.expands_xinclude)
            .default_attributes(!self.options.omits_default_attributes)
            .keep_ignorable_whitespace(self.options.stripping == Stripping::None);
        match &self.profile {
            Some(profile) => run.profile(profile),
            None => run,
        }
    }

    fn write(&self, path: &Path, bytes: &[u8]) -> Result<(), Error> {
        self.files.stage(path, bytes)?;
        self.files.commit()
    }

    fn run(mut self) -> Result<u8, CompileError> {
        let stylesheet_uri = self.stylesheet_uri()?;
        let Built { package, warnings, compiler } = self.build(&stylesheet_uri)?;
        if !self.options.hides_warnings {
            self.setting.error_format.show(&warnings);
        }
        if let Some(destination) = &self.options.explanation {
            let explanation = compiler.explain(Source::uri(stylesheet_uri))?;
            match destination {
                ReportTo::StandardError => xslrun::print(explanation),
                ReportTo::File(path) => self.write(path, explanation.to_string().as_bytes())?,
            }
        }
        if let Some(path) = &self.options.export {
            self.write(path, package.as_bytes())?;
        }
        let has_input = self.options.source.is_some() || self.options.template.is_some();
        if self.options.only_compiles || (self.options.export.is_some() && !has_input) {
            return Ok(0);
        }

        let run = self.run_arguments(&package)?;
        let mut status = 0;
        for runs_left in (0..self.options.repeats.map_or(1, usize::from)).rev() {
            self.setting.is_last_run = runs_left == 0;
            let finished = xslrun::run(self.transformation(&package, &compiler), &run, &self.setting)?;
            status = status.max(finished.status);
        }
        if let (Some(ReportTo::File(path)), Some(profile)) = (&self.options.profile, &self.profile) {
            self.write(path, format!("{}\n", xslrun::profile_table(profile)).as_bytes())?;
        }
        Ok(status)
    }
}

fn show_help(mut xslc: Command) {
    xslc.build();
    if let Some(command) = xslc.find_subcommand_mut("saxon") {
        command.print_help().ok();
    }
}

/// Gives the exit status. `xslc` describes the whole command line, for the help.
pub fn run(arguments: &SaxonArguments, common: &CommonArguments, xslc: fn() -> Command) -> u8 {
    let outcome = match Options::parse(&arguments.words) {
        Ok(options) if options.shows_help => {
            show_help(xslc());
            Ok(0)
        }
        Ok(options) => Session::new(options, common).run(),
        Err(error) => Err(error.into()),
    };
    match outcome {
        Ok(0) => 0,
        Ok(_) => FAILED,
        Err(failure) => {
            common.error_format.show(failure.reports());
            FAILED
        }
    }
}
