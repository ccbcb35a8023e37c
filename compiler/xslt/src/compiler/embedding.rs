//! The files and stylesheets that a portable package takes along.

use super::Compiler;
use super::tracing::{Stages, trace_runs};
use crate::diagnostics::{Report, Sources};
use crate::input::{Stylesheet, read_bytes};
use crate::link::UriBase;
use crate::link::export::{Attachment, Sections};
use crate::modules::read_module;
use crate::program::Program;
use std::collections::BTreeSet;
use std::path::Path;
use xslc_engine::for_compiler::{Stripping, index_keys, read_document};
use xslc_engine::{Package, PackedAs, static_parameter_key};
use xslc_format::container::encode;
use xslc_format::tree::{Evaluator, Op};
use xslc_functions::Builtin;
use xslc_model::host::{Purpose, Request};
use xslc_model::{Error, Host, Result, lexical, ns, uri};
use xslc_xml::ParseOptions;
use xslc_xpath::{Diagnostic, Expr, Span};

/// What a program is seen to need from its code alone.
#[derive(Default)]
pub(super) struct Needs {
    stages: Stages,
    literal_reads: Vec<(String, Span)>,
}

impl Needs {
    pub fn of(program: &Program, compiler: &Compiler, warnings: &mut Vec<Report>) -> Needs {
        let stages = if may_transform(program) { compile_stages(compiler, warnings) } else { Stages::new() };
        Needs { stages, literal_reads: literal_reads(program) }
    }
}

/// A package whose code has been exported, and that gets its attachments.
pub(super) struct Embedding<'a> {
    pub compiler: &'a Compiler,
    pub program: &'a Program,
    pub sections: &'a Sections,
    pub uri_base: UriBase<'a>,
}

impl Embedding<'_> {
    pub fn attachments(&self, needs: Needs, warnings: &mut Vec<Report>) -> Result<Vec<Attachment>> {
        let Needs { mut stages, literal_reads } = needs;
        let mut files = BTreeSet::new();
        for path in &self.compiler.embedded {
            files.extend(files_at(&*self.compiler.options.host, path)?);
        }
        // A stylesheet that reads one of its own modules always takes that along.
        for (read, _) in &literal_reads {
            if self.program.sources.modules.iter().any(|module| module.uri == *read) {
                files.insert(read.clone());
            }
        }
        if let Some(principal) = self.uri_base.principal
            && !self.compiler.traced_sources.is_empty()
        {
            let reads = trace_runs(self.compiler, &Package::from_bytes(self.sections.with(&[]), principal)?)?;
            files.extend(reads.files);
            stages.extend(reads.stylesheets);
        }

        let mut attachments = Vec::new();
        for (packed_as, package) in stages {
            let uri = packed_as.uri.map(|uri| self.uri_base.stored(&uri)).unwrap_or_default();
            attachments.push(Attachment::Stylesheet { uri, static_parameters: packed_as.key.into(), package });
        }
        attachments.extend(self.attach_files(&files)?);
        warnings.extend(self.missing_files(&literal_reads, &files));
        Ok(attachments)
    }

    /// Each file; and if it is XML, its tree and the tables of its keys.
    fn attach_files(&self, files: &BTreeSet<String>) -> Result<Vec<Attachment>> {
        let mut attachments = Vec::new();
        if files.is_empty() {
            return Ok(attachments);
        }
        let host = &self.compiler.options.host;
        let stripping = Stripping::new(&self.program.manifest.packages[0].whitespace);
        let package = Package::from_bytes(self.sections.with(&[]), "")?;
        let options = ParseOptions { trusted: true, ..ParseOptions::default() };
        for file in files {
            let uri = self.uri_base.stored(file);
            let (found, bytes) = read_bytes(&**host, &Request::new(file, Purpose::Stylesheet))?;
            let document = read_document(Box::new(&bytes[..]), Some(&found), &**host, &options, &stripping).ok();
            let tree = document.as_ref().map(|document| encode(&document.store(&|uri| self.uri_base.stored(uri))));
            attachments.push(Attachment::File { uri: uri.clone(), bytes, tree });
            let tables = document.map(|document| index_keys(&package, &document, host.clone())).unwrap_or_default();
            if !tables.is_empty() {
                attachments.push(Attachment::Keys { uri, tables });
            }
        }
        Ok(attachments)
    }

    /// A warning for each read of a file that is not among those packed.
    fn missing_files(&self, reads: &[(String, Span)], files: &BTreeSet<String>) -> Vec<Report> {
        let held: BTreeSet<_> = files.iter().map(|file| self.uri_base.stored(file)).collect();
        let mut warnings = Vec::new();
        for (read, span) in reads.iter().filter(|(read, _)| !held.contains(&self.uri_base.stored(read))) {
            let message = format!("the package reads {}, but does not hold it", uri::for_display(read));
            let warning = Diagnostic::warning("XSLC0008", *span, message)
                .with_hint("pack it with `--embed`, or ship it with the package");
            warnings.push(Report::new(&warning, &self.program.sources));
        }
        warnings
    }
}

/// The absolute URIs that the program reads by literal name, each with the place of the call.
fn literal_reads(program: &Program) -> Vec<(String, Span)> {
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
fn files_at(host: &dyn Host, path: &Path) -> Result<Vec<String>> {
    if !path.is_dir() {
        return Ok(vec![uri::from_path(path)]);
    }
    let is_data = |uri: &String| {
        ![".xsl", ".xslt", ".xslp"].iter().any(|extension| uri.ends_with(extension)) && !uri.contains("/.git/")
    };
    Ok(host.list(&uri::from_folder(path), true)?.into_iter().filter(is_data).collect())
}

/// Whether it calls `fn:transform`, or might by way of a function item or a dynamic expression.
fn may_transform(program: &Program) -> bool {
    let may_call = |expr: &Expr| match &expr.op {
        Op::BuiltinReference(name, _) => name.local() == "transform",
        Op::Evaluate(evaluator) => *evaluator != Evaluator::Exslt,
        _ => expr.calls(Builtin::Transform) || expr.calls(Builtin::FunctionLookup),
    };
    program.definitions.iter().any(|definition| definition.has(&may_call))
}

/// Compiles each stylesheet that is embedded by its own name. One that does not compile may be meant only as data.
fn compile_stages(compiler: &Compiler, warnings: &mut Vec<Report>) -> Stages {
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
    let root = read_module(&Stylesheet::Uri(location.into()), None, &compiler.options, &mut Sources::default());
    root.is_ok_and(|root| root.is_xslt || root.attributes.iter().any(|it| it.name.is(ns::XSL, "version")))
}
