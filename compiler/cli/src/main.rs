//! `xslc`: the compiler's command line.

mod arguments;
mod cache;
mod depfile;
mod eval;
mod reference;
mod xsltproc;

use arguments::{Arguments, Command, CompileArguments};
use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;
use xslc_host::LocalHost;
use xslc_model::Error;
use xslc_xslt::{CompileError, Report, Stylesheet};
use xslrun::{CommonArguments, ErrorFormat};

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

/// Spares freeing all that a run has loaded.
fn hold_until_exit(package: &xslc_engine::Package) {
    std::mem::forget(package.clone());
}

/// The file gets its name when the host commits.
fn stage(host: &LocalHost, path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let mut file = host.create_principal(path)?;
    file.write_all(bytes).and_then(|()| file.flush()).map_err(Error::write)
}

fn stage_depfile(host: &LocalHost, compile: &CompileArguments, target: &Path) -> Result<(), Error> {
    compile.depfile.as_ref().map_or(Ok(()), |path| stage(host, path, &depfile::depfile(target, &host.files_read())?))
}

fn execute(command: &Command, common: &CommonArguments, host: &Arc<LocalHost>) -> Result<u8, CompileError> {
    let (started, format) = (Instant::now(), common.error_format);
    match command {
        Command::Build { compile, output, xinclude } => {
            let output = output.clone().unwrap_or_else(|| compile.stylesheet.with_extension("xslp"));
            let compiled = compile
                .compiler(host.clone())?
                .xinclude_in_traced_sources(*xinclude)
                .compile(&Stylesheet::from_path(&compile.stylesheet))?;
            show(&compiled.warnings, format);
            if std::fs::canonicalize(&output).is_ok_and(|output| {
                host.files_read().iter().any(|read| read.canonicalize().is_ok_and(|read| read == output))
            }) {
                return Err(Error::usage(format!(
                    "the package would replace {}, which it is built from",
                    output.display()
                ))
                .into());
            }
            stage(host, &output, &compiled.bytes)?;
            stage_depfile(host, compile, &output)?;
        }
        Command::Check { compile } => {
            show(&compile.compiler(host.clone())?.check(&Stylesheet::from_path(&compile.stylesheet))?, format);
            stage_depfile(host, compile, &compile.stylesheet.with_extension("xslp"))?;
        }
        Command::Run { compile, run } => {
            xslrun::enforce_limits(run, common);
            let compiler = compile.compiler(host.clone())?;
            let (package, warnings) =
                cache::compile(&compiler, &Stylesheet::from_path(&compile.stylesheet), host.clone())?;
            show(&warnings, format);
            hold_until_exit(&package);
            stage_depfile(host, compile, run.output.as_ref().unwrap_or(&compile.stylesheet.with_extension("xslp")))?;
            host.commit()?;
            return Ok(xslrun::run(package, run, common, Some(Arc::new(compiler.for_transform())), started)?);
        }
        Command::Explain { compile, html } => {
            let explanation = compile.compiler(host.clone())?.explain(&Stylesheet::from_path(&compile.stylesheet))?;
            match html {
                Some(page) => stage(host, page, explanation.to_html().as_bytes())?,
                None => std::io::stdout().write_all(explanation.to_string().as_bytes()).map_err(Error::write)?,
            }
            show(&explanation.refusals, format);
            let status = explanation.refusals.first().map_or(0, |refusal| xslrun::exit_status(&refusal.error));
            return Ok(host.commit().map(|()| status)?);
        }
        Command::Eval { xpath, source, json, xinclude } => {
            eval::eval(xpath, source.as_deref(), *json, *xinclude, host.clone())?
        }
        Command::Xsltproc(arguments) => return Ok(xsltproc::run(arguments, common)),
        Command::Completions { shell } => reference::write_completions(*shell)?,
        Command::Man { folder } => reference::stage_man_pages(folder, host)?,
    }
    Ok(host.commit().map(|()| 0)?)
}

fn main() {
    let Arguments { command, common } =
        xslrun::parse_or_exit(xsltproc::translate_or_exit(std::env::args_os().collect()));
    let host = Arc::new(LocalHost::new(common.host_options()));
    host.record_reads();
    let status = execute(&command, &common, &host).unwrap_or_else(|failure| {
        host.discard();
        show(failure.reports(), common.error_format);
        xslrun::exit_status(failure.first())
    });
    std::process::exit(status.into());
}
