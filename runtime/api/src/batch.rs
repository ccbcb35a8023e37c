//! Many sources, on several threads.

use crate::execution::{BatchPlace, Target};
use crate::files::Files;
use crate::options::RunOptions;
use crate::source::SourceMaker;
use crate::{Error, Package, Result, Source, Transformation};
use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;
use xslc_host::{BatchFiles, HostOptions};
use xslc_model::{self as model, error, uri};

const WORKER_STACK: usize = 8 << 20;
/// How often the caller's thread looks at its heartbeat while it waits for the others.
const WAITING_INTERVAL: Duration = Duration::from_millis(5);

/// The usual extension for a file of the result.
fn result_extension(first: &Package, options: &RunOptions) -> model::Result<&'static str> {
    let last = options.later_packages.last().unwrap_or(first);
    let mut parameters = last.0.output_parameters()?;
    for (name, value) in &options.output_properties {
        if name == "method" {
            parameters.set(name, value)?;
        }
    }
    Ok(if options.writes_plain_xml { "xml" } else { parameters.file_extension() })
}

fn result_paths(sources: &[PathBuf], folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut source_by_name = HashMap::new();
    let mut paths = Vec::new();
    for source in sources {
        let Some(stem) = source.file_stem() else {
            return Err(Error::mistake(format!("each source must be a file, and {} is not", source.display())));
        };
        let mut name = stem.to_owned();
        name.push(format!(".{extension}"));
        if let Some(other) = source_by_name.insert(name.clone(), source) {
            let both = format!("{} and {}", other.display(), source.display());
            return Err(Error::mistake(format!("{both} would both be written to {}", name.display())));
        }
        paths.push(folder.join(name));
    }
    Ok(paths)
}

struct Batch<'a> {
    package: Package,
    options: RunOptions,
    context: Option<SourceMaker>,
    folder: &'a Path,
    sources: Vec<PathBuf>,
    results: Vec<PathBuf>,
    files: BatchFiles,
    next_source: AtomicUsize,
    outcomes: Vec<OnceLock<Result<PathBuf>>>,
}

impl Batch<'_> {
    fn run_one(&self, index: usize, options: &RunOptions) -> Result<PathBuf> {
        let source = &self.sources[index];
        let result = &self.results[index];
        let mut run = Transformation::with_options(&self.package, options.clone()).source(Source::path(source));
        run.context = self.context.as_ref().map(|make| make());
        match run.execute(Target::File(result), Some(BatchPlace { files: &self.files, index })) {
            Ok(_) => Ok(result.clone()),
            Err(mut error) => {
                let location = model::Location { uri: uri::from_path(source).into(), line: 0, column: 0 };
                error.inner.stack.push(model::StackFrame { description: "the run on a source".into(), location });
                Err(error)
            }
        }
    }

    /// Takes sources until none is left.
    fn work(&self, mut options: RunOptions) {
        // The runs of one thread share their files, so that each catalog is read only once.
        let host_options = HostOptions { output_folder: Some(self.folder.into()), ..options.access.options.clone() };
        options.access.files = Some(Files::local(host_options));
        loop {
            let index = self.next_source.fetch_add(1, Ordering::Relaxed);
            let Some(slot) = self.outcomes.get(index) else { break };
            let outcome = slot.get_or_init(|| self.run_one(index, &options));
            if let Some(observer) = &options.after_each_source {
                observer(outcome);
            }
        }
    }

    fn work_in_background(&self) {
        let mut options = self.options.clone();
        options.callbacks.heartbeat = None;
        self.work(options);
    }

    fn run(&self) {
        let wanted = self.options.threads.or_else(|| thread::available_parallelism().ok());
        let threads = wanted.map_or(1, usize::from).min(self.sources.len());
        thread::scope(|scope| {
            let mut workers = Vec::new();
            for _ in 1..threads {
                let builder = thread::Builder::new().stack_size(WORKER_STACK);
                // With fewer threads than were asked for, the work is still done.
                workers.extend(builder.spawn_scoped(scope, || self.work_in_background()));
            }
            let Some(heartbeat) = &self.options.callbacks.heartbeat else { return self.work(self.options.clone()) };
            heartbeat.start();
            self.work(self.options.clone());
            while !workers.iter().all(|worker| worker.is_finished()) {
                thread::sleep(WAITING_INTERVAL);
                heartbeat.beat_if_due();
            }
        });
    }
}

impl Transformation {
    /// The number of threads for a [batch](Self::run_batch); by default, one for each core.
    pub fn threads(mut self, count: NonZeroUsize) -> Self {
        self.options.threads = Some(count);
        self
    }

    /// Transforms each source to a file in `folder`, with the same stem and the usual extension of the output method.
    /// Each is a run of its own, as with [`run_to_file`](Self::run_to_file), and has its own time limit.
    ///
    /// Gives the file or the error of each source, in order: one that fails does not stop the rest. No result may
    /// replace a source, or a different result of another run. If the names alone show such a clash, nothing is run.
    pub fn run_batch(
        self,
        sources: impl IntoIterator<Item = impl Into<PathBuf>>,
        folder: impl AsRef<Path>,
    ) -> Result<Vec<Result<PathBuf>>> {
        let Transformation { package, options, source, context, mistake } = self;
        if let Some(mistake) = mistake {
            return Err(mistake);
        }
        if source.is_some() {
            return Err(Error::mistake("a batch takes its sources as a list, so `source` must not be set"));
        }
        let folder = folder.as_ref();
        let sources: Vec<PathBuf> = sources.into_iter().map(Into::into).collect();
        let extension = result_extension(&package, &options).map_err(Error::of)?;
        let results = result_paths(&sources, folder, extension)?;
        let in_place = options.may_replace_source == Some(true);
        let files = BatchFiles::new(&sources, &results, in_place).map_err(Error::of)?;
        let context = context.map(Source::into_maker).transpose();
        let context = context.map_err(|cause| Error::of(error!("FODC0002", "cannot read the context: {cause}")))?;
        if let Err(cause) = std::fs::create_dir_all(folder) {
            return Err(Error::of(model::Error::write(format!("{}: {cause}", folder.display()))));
        }

        let outcomes = sources.iter().map(|_| OnceLock::new()).collect();
        let next_source = AtomicUsize::new(0);
        let batch = Batch { package, options, context, folder, sources, results, files, next_source, outcomes };
        batch.run();
        Ok(batch.outcomes.into_iter().filter_map(OnceLock::into_inner).collect())
    }
}
