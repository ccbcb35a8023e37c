//! Many sources in one process.

use crate::job::Job;
use crate::terminal::Progress;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering};
use xslc_host::BatchFiles;
use xslc_model::{Error, Result, StackFrame, uri};

const WORKER_STACK: usize = 8 << 20;

pub(crate) fn result_paths(sources: &[PathBuf], folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut taken = HashMap::new();
    let path_for = |source| {
        let mut name = Path::file_stem(source)
            .filter(|stem| *stem != "-")
            .ok_or_else(|| Error::usage("with `--out-dir`, each source must be a file"))?
            .to_owned();
        name.push(format!(".{extension}"));
        match taken.insert(name.clone(), source) {
            None => Ok(folder.join(name)),
            Some(other) => Err(Error::usage(format!(
                "{} and {} would both be written to {}",
                other.display(),
                source.display(),
                name.display()
            ))),
        }
    };
    sources.iter().map(PathBuf::as_path).map(path_for).collect()
}

/// A bad source is reported, and the rest go on. The status is the highest that any gave.
pub(crate) fn run(job: &Job, sources: &[PathBuf], outputs: &[PathBuf], folder: &Path) -> Result<u8> {
    let files = BatchFiles::new(sources, outputs, job.arguments.in_place)?;
    std::fs::create_dir_all(folder).map_err(|cause| Error::write(format!("{}: {cause}", folder.display())))?;
    crate::signals::clean_up_on_signal();
    let (next, status) = (AtomicUsize::new(0), AtomicU8::new(0));
    let progress = Progress::of_sources(sources.len());
    let work = || {
        let host = job.host_for(outputs.first().map(AsRef::as_ref));
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(source) = sources.get(index) else { break };
            let commit = || host.commit_in_batch(&files, index);
            if let Err(mut error) = job.run(&host, Some(source), Some(&outputs[index]), commit) {
                let location = xslc_model::Location { uri: uri::from_path(source).into(), line: 0, column: 0 };
                error.stack.push(StackFrame { description: "the run on a source".into(), location });
                status.fetch_max(job.setting.error_format.fail(&error), Ordering::Relaxed);
            }
            progress.iter().for_each(|progress| progress.advance(1));
        }
    };
    let threads = job
        .arguments
        .jobs
        .or_else(|| std::thread::available_parallelism().ok())
        .map_or(1, usize::from)
        .min(sources.len());
    std::thread::scope(|scope| {
        // With fewer threads than were asked for, the work is still done.
        (1..threads).for_each(|_| drop(std::thread::Builder::new().stack_size(WORKER_STACK).spawn_scoped(scope, work)));
        work();
    });
    Ok(status.into_inner())
}
