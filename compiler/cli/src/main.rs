//! `xslc`: the compiler's command line.

mod arguments;
mod cache;
mod depfile;
mod eval;
mod files;
mod loading;
mod reference;
mod saxon;
mod xsltproc;

use arguments::{Arguments, Command, CompileArguments, TraceArguments};
use files::{commit_with_depfile, stage};
use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;
use xslc_host::LocalHost;
use xslc_model::Error;
use xslc_xslt::{CompileError, Report, Stylesheet};
use xslrun::{CommonArguments, ErrorFormat, RunArguments, Setting};

#[global_allocator]
static ALLOCATOR: xslc_allocator::Allocator = xslc_allocator::Allocator;

fn show(reports: &[Report], format: ErrorFormat) {
    for report in reports {
        let text = if xslrun::has_colour() { report.coloured().to_owned() } else { report.to_string() };
        format.show(
            &report.error,
            report.is_warning,
            &format_args!("{text}{}", if reports.len() > 1 { "\n" } else { "" }),
        );
    }
}

/// What every command has. Each method is one command, and gives its exit status.
struct Session {
    common: CommonArguments,
    host: Arc<LocalHost>,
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
                eval::eval(xpath, source.as_deref(), *json, *xinclude, self.host.clone())?;
                Ok(0)
            }
            Command::Xsltproc(arguments) => Ok(xsltproc::run(arguments, &self.common)),
            Command::Saxon(arguments) => Ok(saxon::run(arguments, &self.common)),
            Command::Completions { shell } => {
                reference::write_completions(*shell)?;
                Ok(0)
            }
            Command::Man { folder } => {
                reference::stage_man_pages(folder, &self.host)?;
                self.host.commit()?;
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
        let compiler = compile.compiler(self.host.clone())?.traced_run(trace.traced_run(self.host.clone())?);
        let compiled = compiler.compile(&Stylesheet::from_path(&compile.stylesheet))?;
        show(&compiled.warnings, self.common.error_format);
        stage(&self.host, &output, &compiled.bytes)?;
        commit_with_depfile(&self.host, compile, vec![output])?;
        Ok(0)
    }

    fn check(&self, compile: &CompileArguments) -> Result<u8, CompileError> {
        let warnings = compile.compiler(self.host.clone())?.check(&Stylesheet::from_path(&compile.stylesheet))?;
        show(&warnings, self.common.error_format);
        commit_with_depfile(&self.host, compile, Vec::new())?;
        Ok(0)
    }

    fn run(&self, compile: &CompileArguments, run: &RunArguments) -> Result<u8, CompileError> {
        xslrun::enforce_limits(run);
        let compiler = compile.compiler(self.host.clone())?;
        let stylesheet = Stylesheet::from_path(&compile.stylesheet);
        let (package, warnings) = loading::package_for(&compiler, &stylesheet, self.host.clone())?;
        show(&warnings, self.common.error_format);

        let mut setting = Setting::new(&self.common, self.started);
        setting.compiler = Some(Arc::new(compiler.for_transform()));
        if compile.depfile.is_some() {
            let reads = self.host.record_reads();
            // Packages are not read through the host.
            for package in run.then.iter().chain([&compile.stylesheet]) {
                reads.note(&std::path::absolute(package).map_err(Error::write)?);
            }
            setting.host.read_log = Some(reads.clone());
        }
        let finished = xslrun::run(package, run, &setting)?;
        if finished.status == 0 {
            commit_with_depfile(&self.host, compile, finished.outputs)?;
        }
        Ok(finished.status)
    }

    fn explain(&self, compile: &CompileArguments, html: Option<&Path>) -> Result<u8, CompileError> {
        let explanation = compile.compiler(self.host.clone())?.explain(&Stylesheet::from_path(&compile.stylesheet))?;
        match html {
            Some(page) => stage(&self.host, page, explanation.to_html().as_bytes())?,
            None => std::io::stdout().write_all(explanation.to_string().as_bytes()).map_err(Error::write)?,
        }
        show(&explanation.refusals, self.common.error_format);
        commit_with_depfile(&self.host, compile, Vec::from_iter(html.map(Path::to_owned)))?;
        Ok(explanation.refusals.first().map_or(0, |refusal| xslrun::exit_status(&refusal.error)))
    }
}

fn main() {
    xslrun::run_command(run)
}

fn run() -> u8 {
    let started = Instant::now();
    let words = xsltproc::translate_or_exit(std::env::args_os().collect());
    let Arguments { command, common } = xslrun::parse_or_exit(words);
    xslrun::report_in(common.error_format);
    let host = Arc::new(LocalHost::new(common.host_options()));
    host.record_reads();
    let session = Session { common, host, started };
    session.execute(&command).unwrap_or_else(|failure| {
        session.host.discard();
        show(failure.reports(), session.common.error_format);
        xslrun::exit_status(failure.first())
    })
}
