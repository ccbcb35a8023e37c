//! One run from start to end: its host, the engine's run of each package, and the commit of its files.

use crate::host::CallerHost;
use crate::measurement::TimedWriter;
use crate::options::RunOptions;
use crate::result_file::ResultFile;
use crate::{Error, Package, Result, Source, Statistics, Transformation, parsing};
use std::cell::Cell;
use std::io::Write;
use std::mem::take;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};
use xslc_engine::{self as engine, Delivery, Destination, Outcome};
use xslc_host::BatchFiles;
use xslc_model::{self as model, Sequence, error, uri};

/// Where the principal result goes.
pub(crate) enum Target<'a> {
    Writer(Box<dyn Write + 'a>),
    File(&'a Path),
    Memory(Delivery),
}

/// The place of a run in its batch.
pub(crate) struct BatchPlace<'a> {
    pub files: &'a BatchFiles,
    pub index: usize,
}

struct Execution {
    /// Without the access and the callbacks, which `host` has.
    options: RunOptions,
    host: Arc<CallerHost>,
    base_output_uri: String,
}

/// Removes unfinished files at once. A streamed run's reader may keep the host alive for longer.
impl Drop for Execution {
    fn drop(&mut self) {
        self.host.files.local.discard();
    }
}

impl Execution {
    fn new(mut options: RunOptions, output: Option<&Path>) -> Execution {
        let base_output_uri = match (options.base_output_uri.take(), output) {
            (Some(given), _) => given,
            (None, Some(file)) => uri::from_path(file),
            (None, None) => uri::from_folder(".".as_ref()),
        };
        let mut access = take(&mut options.access);
        access.options.output_folder = output.and_then(Path::parent).map(Path::to_owned);
        let callbacks = take(&mut options.callbacks);
        let heartbeat = callbacks.heartbeat.clone();
        let host = Arc::new(CallerHost::new(access, callbacks, &base_output_uri));
        if let Some(heartbeat) = heartbeat {
            heartbeat.start();
            host.stop.flag.ask_host_regularly();
        }
        for cancellation in &options.cancellations {
            cancellation.watch(&host.stop);
        }
        Execution { options, host, base_output_uri }
    }

    /// The run of one package, with the settings that hold for all of a chain.
    fn stage(&self, package: &Package) -> engine::Transformation {
        let options = &self.options;
        let mut stage = engine::Transformation::new(&package.0, self.host.clone())
            .base_output_uri(&self.base_output_uri)
            .cancellation(&self.host.stop.flag)
            .parse_options(options.documents.clone())
            .plain_xml(options.writes_plain_xml)
            .assertions(options.checks_assertions)
            .read_all(options.reads_all)
            .memory_advice(options.memory_advice)
            .random_seed(options.random_seed);
        if let Some(calls) = options.max_depth {
            stage = stage.max_depth(calls);
        }
        if let Some(profile) = &options.profile {
            stage = stage.profile(&profile.0);
        }
        if let Some(compiler) = &options.compiler {
            stage = stage.compiler(compiler.clone());
        }
        if options.has_libxslt_habits {
            stage = stage.libxslt_habits();
        }
        for (name, value) in &options.parameters {
            stage = stage.parameter(name.clone(), value.clone());
        }
        stage
    }

    fn with_source(&self, stage: engine::Transformation, source: Source) -> model::Result<engine::Transformation> {
        if !self.options.reads_json {
            return Ok(stage.source(source.for_engine(&*self.host)?));
        }
        Ok(match parsing::parse_json(source, &*self.host)?.into_first() {
            Some(item) => stage.source(engine::Source::from_item(item)),
            None => stage.selection(Sequence::EMPTY),
        })
    }

    /// The run of the last package, which draws its source from the runs of those before it.
    fn chain(
        &mut self,
        first: &Package,
        source: Option<Source>,
        context: Option<Source>,
    ) -> model::Result<engine::Transformation> {
        let entry = take(&mut self.options.entry);
        let mut run = self.stage(first).entry(entry).xinclude(self.options.expands_xinclude);
        for (name, value) in take(&mut self.options.template_parameters) {
            run = run.template_parameter(name, value);
        }
        for (name, value) in take(&mut self.options.tunnel_parameters) {
            run = run.tunnel_parameter(name, value);
        }
        if let Some(source) = source {
            run = self.with_source(run, source)?;
        }
        #[cfg(feature = "evaluate")]
        if let Some(xpath) = &self.options.selection {
            run = run.select(xpath);
        }
        if let Some(context) = context {
            run = run.context(context.for_engine(&*self.host)?);
        }
        for package in &self.options.later_packages {
            run = self.stage(package).source(engine::Source::from_transformation(run));
        }
        for (name, value) in &self.options.output_properties {
            run = run.output_property(name, value);
        }
        Ok(run)
    }

    fn destination<'a>(&self, target: Target<'a>, write_time: &'a Cell<Duration>) -> Destination<'a> {
        let writer = match target {
            Target::Memory(delivery) => return Destination::PrincipalInMemory(delivery),
            Target::File(path) => Box::new(ResultFile::new(self.host.files.local.clone(), path.into())),
            Target::Writer(writer) => writer,
        };
        if self.options.on_statistics.is_some() {
            return Destination::Writer(Box::new(TimedWriter { writer, total: write_time }));
        }
        Destination::Writer(writer)
    }

    /// The engine knows only that it was stopped. The signal knows why.
    fn explain(&self, outcome: model::Result<Outcome>) -> Result<Outcome> {
        if let Err(mut cause) = self.host.stop.check() {
            cause.inner.location = outcome.err().and_then(|error| error.location.clone());
            return Err(cause);
        }
        match outcome.map_err(Error::of) {
            Err(error) if self.options.selection.is_some() => Err(error.blame_caller_for_expression()),
            other => other,
        }
    }

    /// A source that is streamed is not among the documents of the run, so the engine does not see this.
    fn check_source_is_kept(&self, source: &Path, output: Option<&Path>) -> model::Result<()> {
        let local = &self.host.files.local;
        if self.options.may_replace_source != Some(false) || !local.has_secondary_results() {
            return Ok(());
        }
        let is_named_as_output = output.is_some_and(|output| output.canonicalize().ok() == source.canonicalize().ok());
        if local.will_replace(source) && !is_named_as_output {
            let refusal = error!("XTDE1500", "a secondary result would replace the source {}", source.display());
            return Err(refusal.with_hint("give `--in-place` to allow that"));
        }
        Ok(())
    }

    fn commit(&self, source: Option<&Path>, output: Option<&Path>, batch: Option<BatchPlace>) -> model::Result<()> {
        let local = &self.host.files.local;
        if self.options.discards_files {
            return Ok(());
        }
        if let Some(place) = batch {
            return local.commit_in_batch(place.files, place.index);
        }
        if let Some(prepare) = self.options.before_commit {
            prepare();
        }
        if let Some(source) = source {
            self.check_source_is_kept(source, output)?;
        }
        local.commit()
    }
}

impl Transformation {
    /// Files get their final names only if the whole run succeeds.
    pub(crate) fn execute(self, target: Target, batch: Option<BatchPlace>) -> Result<Outcome> {
        let Transformation { package, options, source, context, mistake } = self;
        if let Some(mistake) = mistake {
            return Err(mistake);
        }
        let source_file = source.as_ref().and_then(|source| source.path.clone());
        let output = if let Target::File(path) = target { Some(path) } else { None };
        let mut execution = Execution::new(options, output);
        execution.host.stop.check()?;
        let _watch = execution.options.limits.watch(&execution.host.stop)?;

        let write_time = Cell::new(Duration::ZERO);
        let destination = execution.destination(target, &write_time);
        let outcome = execution.chain(&package, source, context).and_then(|run| run.run(destination));
        let outcome = execution.explain(outcome)?;

        let commit_started = Instant::now();
        execution.commit(source_file.as_deref(), output, batch).map_err(Error::of)?;
        if let Some(handler) = &execution.options.on_statistics {
            handler(&Statistics {
                parse: outcome.statistics.parse,
                run: outcome.statistics.run.saturating_sub(write_time.get()),
                write: write_time.get() + commit_started.elapsed(),
            });
        }
        Ok(outcome)
    }
}
