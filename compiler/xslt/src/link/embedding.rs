//! The files and stylesheets that a portable package takes along.

use super::export::{Anchor, Attachment};
use crate::Compiler;
use crate::program::Program;
use crate::stylesheet::read_bytes;
use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::sync::{Arc, Mutex, PoisonError};
use xslc_engine::for_compiler::{Stripping, index_keys, read_document};
use xslc_engine::{
    Delivery, Destination, Package, Source, StylesheetCompiler, StylesheetRequest, StylesheetSource, Transformation,
    static_parameter_key,
};
use xslc_format::container::encode;
use xslc_model::host::{Instant, Message, Purpose, Request, Resource};
use xslc_model::{Error, Host, Result, lexical, uri};
use xslc_xml::ParseOptions;
use xslc_xpath::{Expr, Span};

/// The absolute URIs that the program reads by literal name.
pub(crate) fn literal_reads(program: &Program) -> Vec<(String, Span)> {
    const READERS: [&str; 5] = ["fn:doc", "fn:document", "fn:unparsed-text", "fn:unparsed-text-lines", "fn:json-doc"];
    let mut reads = Vec::new();
    let mut visit =
        |expr: &Expr| {
            let has_own_base = expr.is_call("fn:document") && expr.operands.len() == 2;
            let reference = expr
                .operands
                .first()
                .and_then(Expr::as_string)
                .filter(|_| READERS.iter().any(|name| expr.is_call(name)) && !has_own_base);
            let base = program.sources.module(expr.span).and_then(|module| module.base_uri.as_ref());
            reads.extend(reference.zip(base).map(|(reference, base)| {
                (uri::resolve(uri::split_fragment(lexical::trim(reference)).0, base), expr.span)
            }));
        };
    program.definitions.iter().flat_map(|definition| &definition.roots).for_each(|root| root.for_each(&mut visit));
    reads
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
    let (document, uri) = (document.ok(), anchor.stored(location));
    let tree = document.as_ref().map(|document| encode(&document.store(&|uri| anchor.stored(uri))));
    let tables =
        document.map(|document| index_keys(package, &document, host.clone())).filter(|tables| !tables.is_empty());
    let keys = tables.map(|tables| Attachment::Keys { uri: uri.clone(), tables });
    Ok([Attachment::File { uri, bytes, tree }].into_iter().chain(keys).collect())
}

/// What a run reads and compiles.
#[derive(Default)]
pub(crate) struct Reads {
    pub files: BTreeSet<String>,
    /// By URI and static parameters.
    pub stylesheets: BTreeMap<(String, String), Vec<u8>>,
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
        if let (StylesheetSource::Location(location), Some(key)) =
            (&request.source, static_parameter_key(&request.static_parameters))
        {
            self.reads().stylesheets.insert((location.clone(), key), package.as_bytes().to_vec());
        }
        Ok(package)
    }
}

/// Runs a package on each source, and throws the results away. The sources' own files are left out.
pub(crate) fn trace_runs(compiler: &Compiler, package: &Package, sources: &[String]) -> Result<Reads> {
    let recorder = Arc::new(Recorder { compiler: compiler.for_transform().portable(true), reads: Mutex::default() });
    for source in sources {
        let transformation =
            Transformation::new(package, recorder.clone()).compiler(recorder.clone()).source(Source::from_uri(source));
        transformation
            .xinclude(compiler.traces_xinclude)
            .base_output_uri(&uri::resolve("result", source))
            .run(Destination::Memory(Delivery::Serialized))?;
    }
    let Reads { mut files, stylesheets } = std::mem::take(&mut *recorder.reads());
    files.retain(|file| !sources.contains(file) && !stylesheets.keys().any(|(location, _)| location == file));
    Ok(Reads { files, stylesheets })
}
