//! `xslc`: the compiler's command line.

mod arguments;
mod depfile;
mod eval;
mod outputs;
mod reference;
mod saxon;
mod xsltproc;

use arguments::{Arguments, Command, CompileArguments, TraceArguments};
use clap::CommandFactory;
use outputs::commit_with_depfile;
use std::io::Write;
use std::path::Path;
use std::time::Instant;
use xslc_compiler::CompileError;
use xslc_runtime::unstable::Files;
use xslc_runtime::{Access, Error};
use xslrun::{CommonArguments, RunArguments, Setting};

#[global_allocator]
static ALLOCATOR: xslc_allocator::Allocator = xslc_allocator::Allocator;

/// What every command has. Each method is one command, and gives its exit status.
struct Session {
    common: CommonArguments,
    /// What the compiler reads, and what the command itself writes.
    files: Files,
    /// Leads to `files`.
    access: Access,
    started: Instant,
}

impl Session {
    fn execute(&self, command: &Command) -> Result<u8, CompileError> {
        match command {
            Command::Build { compile, output, trace } => self.build(compile, output.as_deref(), trace),
            Command::Check { compile } => self.check(compile),
            Command::Run { compile, run } => self.run(compile, run),
            Command::Explain { compile, html } => self.explain(compile, html.as_deref()),
            Command::Eval { xpath, source, json, xinclude } => {
                eval::eval(xpath, source.as_deref(), *json, *xinclude, &self.access)?;
                Ok(0)
            }
            Command::Xsltproc(arguments) => Ok(xsltproc::run(arguments, &self.common)),
            Command::Saxon(arguments) => Ok(saxon::run(arguments, &self.common, Arguments::command)),
            Command::Completions { shell } => {
                reference::write_completions(*shell)?;
                Ok(0)
            }
            Command::Man { folder } => {
                reference::stage_man_pages(folder, &self.files)?;
                self.files.commit()?;
                Ok(0)
            }
        }
    }

    fn build(
        &self,
        compile: &CompileArguments,
        output: Option<&Path>,
        trace: &TraceArguments,
    ) -> Result<u8, CompileError> {
        let output = output.map_or_else(|| compile.stylesheet.with_extension("xslp"), Path::to_owned);
        let compiler = compile.compiler(&self.access)?.traced_run(trace.traced_run(&self.access)?);
        let compiled = compiler.compile(compile.source())?;
        self.common.error_format.show(compiled.warnings());
        self.files.stage(&output, compiled.as_bytes())?;
        commit_with_depfile(&self.files, compile, vec![output])?;
        Ok(0)
    }

    fn check(&self, compile: &CompileArguments) -> Result<u8, CompileError> {
        let warnings = compile.compiler(&self.access)?.check(compile.source())?;
        self.common.error_format.show(&warnings);
        commit_with_depfile(&self.files, compile, Vec::new())?;
        Ok(0)
    }

    fn run(&self, compile: &CompileArguments, run: &RunArguments) -> Result<u8, CompileError> {
        xslrun::enforce_limits(run);
        let compiler = compile.compiler(&self.access)?;
        let loaded = compiler.load_or_compile(compile.source())?;
        self.common.error_format.show(&loaded.warnings);

        let mut setting = Setting::new(&self.common, self.started);
        if compile.depfile.is_some() {
            // Packages are mapped, and so not read through `files`.
            for package in run.then.iter().chain([&compile.stylesheet]) {
                self.files.note_read(&std::path::absolute(package).map_err(Error::write)?);
            }
            setting.access = setting.access.log_reads_in(&self.files);
        }
        let finished = xslrun::run(compiler.lend_to(loaded.package.transformation()), run, &setting)?;
        if finished.status == 0 {
            commit_with_depfile(&self.files, compile, finished.outputs)?;
        }
        Ok(finished.status)
    }

    fn explain(&self, compile: &CompileArguments, html: Option<&Path>) -> Result<u8, CompileError> {
        let explanation = compile.compiler(&self.access)?.explain(compile.source())?;
        match html {
            Some(page) => self.files.stage(page, explanation.to_html().as_bytes())?,
            None => std::io::stdout().write_all(explanation.to_string().as_bytes()).map_err(Error::write)?,
        }
        let refusals = explanation.refusals();
        self.common.error_format.show(&refusals);
        commit_with_depfile(&self.files, compile, Vec::from_iter(html.map(Path::to_owned)))?;
        Ok(refusals.first().map_or(0, xslrun::exit_status))
    }
}

fn main() {
    xslrun::run_command(run)
}

fn run() -> u8 {
    let started = Instant::now();
    let words = xsltproc::translate_or_exit(std::env::args_os().collect(), Arguments::command);
    let Arguments { command, common } = xslrun::parse_or_exit(words);
    xslrun::report_in(common.error_format);
    let access = common.access();
    let files = Files::recording(&access);
    let session = Session { common, access: access.through(&files), files, started };
    session.execute(&command).unwrap_or_else(|failure| {
        session.files.discard();
        session.common.error_format.show(failure.reports());
        xslrun::exit_status(&failure.errors()[0])
    })
}
