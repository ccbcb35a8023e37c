//! The files and stylesheets that a portable package takes along.

use super::export::{Anchor, Attachment};
use crate::program::Program;
use crate::sources::Sources;
use crate::stylesheet::{read_bytes, read_module};
use crate::{Compiler, Report, Stylesheet, TracedRun};
use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::sync::{Arc, Mutex, PoisonError};
use xslc_engine::for_compiler::{Stripping, index_keys, read_document};
use xslc_engine::{
    Delivery, Destination, Package, PackedAs, Source, StylesheetCompiler, StylesheetRequest, StylesheetSource,
    Transformation, static_parameter_key,
};
use xslc_format::container::encode;
use xslc_format::tree::{Evaluator, Op};
use xslc_functions::Builtin;
use xslc_model::host::{Instant, Message, Purpose, Request, Resource};
use xslc_model::{Error, Host, Result, lexical, ns, uri};
use xslc_xml::ParseOptions;
use xslc_xpath::{Expr, Span};

/// The absolute URIs that the program reads by literal name.
pub(crate) fn literal_reads(program: &Program) -> Vec<(String, Span)> {
    let mut reads = Vec::new();
    for root in program.definitions.iter().flat_map(|definition| &definition.roots) {
        root.for_each(&mut |expr| {
            if let Some(read) = literal_read(expr, &program.sources) {
                reads.push((read, expr.span));
            }
        });
    }
    reads
}

fn literal_read(call: &Expr, sources: &Sources) -> Option<String> {
    let reference = match (call.builtin()?, &call.operands[..]) {
        (Builtin::Doc | Builtin::UnparsedText | Builtin::UnparsedTextLines | Builtin::JsonDoc, [reference, ..]) => {
            reference
        }
        // A second argument would give it another base URI.
        (Builtin::Document, [reference]) => reference,
        _ => return None,
    };
    let (location, _fragment) = uri::split_fragment(lexical::trim(reference.as_string()?));
    Some(uri::resolve(location, sources.module(call.span)?.base_uri.as_ref()?))
}

/// The files to embed for a path that the user gave: itself, or a folder's files but for stylesheets and packages.
pub(crate) fn files_at(host: &dyn Host, path: &std::path::Path) -> Result<Vec<String>> {
    if !path.is_dir() {
        return Ok(vec![uri::from_path(path)]);
    }
    let is_data = |uri: &String| {
        ![".xsl", ".xslt", ".xslp"].iter().any(|extension| uri.ends_with(extension)) && !uri.contains("/.git/")
    };
    Ok(host.list(&uri::from_folder(path), true)?.into_iter().filter(is_data).collect())
}

/// A file, with its tree if it is XML.
pub(crate) fn attach(
    location: &str,
    host: &Arc<dyn Host>,
    anchor: Anchor,
    stripping: &Stripping,
    package: &Package,
) -> Result<Vec<Attachment>> {
    let (found, bytes) = read_bytes(&**host, &Request::new(location, Purpose::Stylesheet))?;
    let document = read_document(
        Box::new(&bytes[..]),
        Some(&found),
        &**host,
        &ParseOptions { trusted: true, ..ParseOptions::default() },
        stripping,
    );
    let document = document.ok();
    let uri = anchor.stored(location);
    let tree = document.as_ref().map(|document| encode(&document.store(&|uri| anchor.stored(uri))));
    let tables =
        document.map(|document| index_keys(package, &document, host.clone())).filter(|tables| !tables.is_empty());
    let keys = tables.map(|tables| Attachment::Keys { uri: uri.clone(), tables });
    Ok([Attachment::File { uri, bytes, tree }].into_iter().chain(keys).collect())
}

/// The packages of the stylesheets that `fn:transform` may be given.
pub(crate) type Stages = BTreeMap<PackedAs, Vec<u8>>;

/// Whether it calls `fn:transform`, or might by way of a function item or a dynamic expression.
pub(crate) fn may_transform(program: &Program) -> bool {
    let may_call = |expr: &Expr| match &expr.op {
        Op::BuiltinReference(name, _) => name.local() == "transform",
        Op::Evaluate(evaluator) => *evaluator != Evaluator::Exslt,
        _ => expr.calls(Builtin::Transform) || expr.calls(Builtin::FunctionLookup),
    };
    program.definitions.iter().any(|definition| definition.has(&may_call))
}

/// Compiles each stylesheet that is embedded by its own name. One that does not compile may be meant only as data.
pub(crate) fn compile_stages(compiler: &Compiler, warnings: &mut Vec<Report>) -> Stages {
    let stage_compiler = compiler.for_transform().portable(true);
    let mut stages = Stages::new();
    for path in compiler.embedded.iter().filter(|path| !path.is_dir()) {
        let location = uri::from_path(path);
        if !is_stylesheet(&location, compiler) {
            continue;
        }
        match stage_compiler.compile(&Stylesheet::Uri(location.clone())) {
            Ok(compiled) => {
                let key = static_parameter_key(&[]).unwrap_or_default();
                stages.insert(PackedAs { uri: Some(location), key }, compiled.bytes);
            }
            Err(failure) => {
                let cause = &failure.first().message;
                let message = format!("{} is packed only as data, as it does not compile: {cause}", path.display());
                warnings.push(Report::warning(Error::new("XSLC0008", message)));
            }
        }
    }
    stages
}

fn is_stylesheet(location: &str, compiler: &Compiler) -> bool {
    let root = read_module(&Stylesheet::Uri(location.into()), None, compiler, &mut Sources::default());
    root.is_ok_and(|root| root.is_xslt || root.attributes.iter().any(|it| it.name.is(ns::XSL, "version")))
}

/// What a run reads and compiles.
#[derive(Default)]
pub(crate) struct Reads {
    pub files: BTreeSet<String>,
    pub stylesheets: Stages,
    /// The files that were read only to be compiled.
    stylesheet_files: BTreeSet<String>,
}

struct Recorder {
    compiler: Compiler,
    reads: Mutex<Reads>,
}

impl Recorder {
    fn reads(&self) -> std::sync::MutexGuard<'_, Reads> {
        self.reads.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Host for Recorder {
    fn open(&self, request: &Request) -> Result<Resource> {
        self.compiler
            .host
            .open(request)
            .inspect(|_| self.reads().files.extend((request.purpose == Purpose::Data).then(|| request.uri.to_owned())))
    }
    fn list(&self, folder: &str, recurse: bool) -> Result<Vec<String>> {
        self.compiler.host.list(folder, recurse)
    }
    fn describe(&self, uri: &str) -> Option<xslc_model::host::FileFacts> {
        self.compiler.host.describe(uri)
    }

    fn create(&self, _: &str) -> Result<Box<dyn Write + Send>> {
        Ok(Box::new(std::io::sink()))
    }
    fn append(&self, uri: &str) -> Result<Box<dyn Write + Send>> {
        self.create(uri)
    }
    fn now(&self) -> Instant {
        self.compiler.host.now()
    }
    fn environment(&self) -> Vec<(String, String)> {
        self.compiler.host.environment()
    }
    fn message(&self, message: &Message) {
        self.compiler.host.message(message);
    }
    fn trace(&self, text: &str) {
        self.compiler.host.trace(text);
    }
    fn warn(&self, warning: &Error) {
        self.compiler.host.warn(warning);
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
pub(crate) fn trace_runs(compiler: &Compiler, package: &Package) -> Result<Reads> {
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
