//! What the command line asks of a package: a description, one run, or a batch.

use crate::options::{self, is_dash};
use crate::terminal::{self, Progress};
use crate::{CommonArguments, ErrorFormat, RunArguments, ending, exit_status, inspect, signals, statistics};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Instant;
use xslc_runtime::{Access, Error, Result, Source, Transformation};

/// What a command gives a run beyond the options of `xslrun`.
pub struct Setting {
    pub access: Access,
    pub error_format: ErrorFormat,
    /// When the loading of the package began.
    pub started: Instant,
    pub is_last_run: bool,
}

impl Setting {
    pub fn new(common: &CommonArguments, started: Instant) -> Setting {
        Setting { access: common.access(), error_format: common.error_format, started, is_last_run: true }
    }
}

/// How a run, or a batch of them, has ended.
#[derive(Default)]
pub struct Finished {
    pub status: u8,
    /// The files of the principal results.
    pub outputs: Vec<PathBuf>,
}

/// A bar must not be mixed with a result that goes to the terminal, or with a source that is typed there.
fn progress_in(source: &Path, output: Option<&Path>) -> Option<Progress> {
    if output.is_none() && io::stdout().is_terminal() {
        return None;
    }
    if is_dash(source) {
        return if io::stdin().is_terminal() { None } else { Progress::of_bytes(None) };
    }
    let file = source.metadata().ok().filter(|metadata| metadata.is_file());
    Progress::of_bytes(file.map(|metadata| metadata.len()))
}

fn source_with_progress(path: &Path, output: Option<&Path>) -> Source {
    let source = options::source(path);
    match progress_in(path, output) {
        Some(progress) => source.on_read(move |count| progress.advance(count as u64)),
        None => source,
    }
}

fn run_alone(mut run: Transformation, arguments: &RunArguments, setting: &Setting) -> Result<Finished> {
    let output = arguments.output.as_deref().filter(|path| !is_dash(path));
    match &arguments.sources[..] {
        [] => {}
        [path] => run = run.source(source_with_progress(path, output)),
        _ => {
            let refusal = Error::usage("several sources need a folder for their results");
            return Err(refusal.with_hint("give one with `--out-dir DIR`"));
        }
    }
    if setting.is_last_run {
        // A limit that is reached after this would report a failure whose results are in place.
        run = run.before_commit(ending::claim);
    }
    match output {
        Some(path) => run.access(&setting.access).run_to_file(path)?,
        None => run.access(&setting.access.clone().allow_write(".")).run_to_writer(io::stdout())?,
    }
    Ok(Finished { status: 0, outputs: Vec::from_iter(output.map(Path::to_owned)) })
}

/// A bad source is reported, and the rest go on. The status is the highest that any gave.
fn run_batch(run: Transformation, sources: &[PathBuf], folder: &Path, setting: &Setting) -> Result<Finished> {
    if sources.iter().any(|source| source.file_stem().is_none_or(|stem| stem == "-")) {
        return Err(Error::usage("with `--out-dir`, each source must be a file"));
    }
    signals::clean_up_on_signal();
    let progress = Progress::of_sources(sources.len());
    let format = setting.error_format;
    let run = run.access(&setting.access).after_each_source(move |outcome| {
        if let Err(error) = outcome {
            format.fail(error);
        }
        if let Some(progress) = &progress {
            progress.advance(1);
        }
    });
    let mut finished = Finished::default();
    for outcome in run.run_batch(sources, folder)? {
        match outcome {
            Ok(output) => finished.outputs.push(output),
            Err(error) => finished.status = finished.status.max(exit_status(&error)),
        }
    }
    Ok(finished)
}

/// Does what the arguments say. `run` has its package, and whatever else the command has set.
pub fn run(run: Transformation, arguments: &RunArguments, setting: &Setting) -> Result<Finished> {
    if arguments.info || arguments.verify {
        inspect::inspect(run.package(), arguments)?;
        return Ok(Finished::default());
    }
    let run = options::apply(run, arguments, &setting.access, setting.started)?;
    let finished = match &arguments.out_dir {
        Some(folder) => run_batch(run, &arguments.sources, folder, setting),
        None => run_alone(run, arguments, setting),
    };
    terminal::remove_bar();
    statistics::show_profile();
    finished
}
