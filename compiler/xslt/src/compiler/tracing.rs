//! Runs a package to find out what it reads, for `--embed-from-run`.

use super::{Compiler, TracedRun};
use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use xslc_engine::{
    Delivery, Destination, Package, PackedAs, Source, StylesheetCompiler, StylesheetRequest, StylesheetSource,
    Transformation,
};
use xslc_model::host::{FileFacts, Instant, Message, Purpose, Request, Resource};
use xslc_model::{Error, Host, Result, uri};

/// The packages of the stylesheets that `fn:transform` may be given.
pub(super) type Stages = BTreeMap<PackedAs, Vec<u8>>;

/// What a run reads and compiles.
#[derive(Default)]
pub(super) struct Reads {
    pub files: BTreeSet<String>,
    pub stylesheets: Stages,
    /// The files that were read only to be compiled.
    stylesheet_files: BTreeSet<String>,
}

/// A host and a compiler that note what they are asked for. Results are thrown away.
struct Recorder {
    compiler: Compiler,
    reads: Mutex<Reads>,
}

impl Recorder {
    fn reads(&self) -> MutexGuard<'_, Reads> {
        self.reads.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Host for Recorder {
    fn open(&self, request: &Request) -> Result<Resource> {
        let resource = self.compiler.options.host.open(request)?;
        if request.purpose == Purpose::Data {
            self.reads().files.insert(request.uri.to_owned());
        }
        Ok(resource)
    }

    fn list(&self, folder: &str, recurse: bool) -> Result<Vec<String>> {
        self.compiler.options.host.list(folder, recurse)
    }

    fn describe(&self, uri: &str) -> Option<FileFacts> {
        self.compiler.options.host.describe(uri)
    }

    fn create(&self, _: &str) -> Result<Box<dyn Write + Send>> {
        Ok(Box::new(std::io::sink()))
    }

    fn append(&self, uri: &str) -> Result<Box<dyn Write + Send>> {
        self.create(uri)
    }

    fn now(&self) -> Instant {
        self.compiler.options.host.now()
    }

    fn environment(&self) -> Vec<(String, String)> {
        self.compiler.options.host.environment()
    }

    fn message(&self, message: &Message) {
        self.compiler.options.host.message(message);
    }

    fn trace(&self, text: &str) {
        self.compiler.options.host.trace(text);
    }

    fn warn(&self, warning: &Error) {
        self.compiler.options.host.warn(warning);
    }
}

impl StylesheetCompiler for Recorder {
    fn compile(&self, request: &StylesheetRequest) -> Result<Package> {
        let package = StylesheetCompiler::compile(&self.compiler, request)?;
        if let Some(packed_as) = request.packed_as() {
            self.reads().stylesheets.insert(packed_as, package.as_bytes().to_vec());
        }
        if let StylesheetSource::Location(location) = &request.source {
            self.reads().stylesheet_files.insert(location.clone());
        }
        Ok(package)
    }
}

/// Runs a package on each source, and throws the results away. The sources' own files are left out.
pub(super) fn trace_runs(compiler: &Compiler, package: &Package) -> Result<Reads> {
    let recorder = Arc::new(Recorder { compiler: compiler.for_transform().portable(true), reads: Mutex::default() });
    let TracedRun { entry, parameters, expands_xinclude } = &compiler.traced_run;
    for source in &compiler.traced_sources {
        let mut run = Transformation::new(package, recorder.clone())
            .compiler(recorder.clone())
            .source(Source::from_uri(source))
            .entry(entry.clone())
            .xinclude(*expands_xinclude)
            .base_output_uri(&uri::resolve("result", source));
        for (name, value) in parameters {
            run = run.parameter(name.clone(), value.clone());
        }
        run.run(Destination::Memory(Delivery::Serialized))?;
    }
    let mut reads = std::mem::take(&mut *recorder.reads());
    reads.files.retain(|file| !compiler.traced_sources.contains(file) && !reads.stylesheet_files.contains(file));
    Ok(reads)
}
