//! What compiling gives.

use std::fmt;
use xslc_runtime::internal::{self, Rendering};
use xslc_runtime::{Error, Package};
use xslc_xslt::Report;

pub(crate) fn as_error(report: &Report) -> Error {
    let rendering =
        Rendering { plain: report.to_string(), coloured: report.coloured().into(), is_warning: report.is_warning };
    internal::rendered_error(report.error.clone(), rendering)
}

/// The bytes of a package, with the compiler's warnings.
#[derive(Clone)]
pub struct Compiled {
    bytes: Vec<u8>,
    uri: String,
    warnings: Vec<Error>,
}

impl Compiled {
    pub(crate) fn of(compiled: xslc_xslt::Compiled) -> Compiled {
        let warnings = compiled.warnings.iter().map(as_error).collect();
        Compiled { bytes: compiled.bytes, uri: compiled.location, warnings }
    }

    /// The content of a `.xslp` file.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// What is legal but probably wrong.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    /// Loads the package as if it stood where its stylesheet does. A library with abstract components cannot be loaded.
    pub fn into_package(self) -> Result<Package, Error> {
        Package::from_bytes_at(self.bytes, &self.uri)
    }
}

impl fmt::Debug for Compiled {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Compiled").field("uri", &self.uri).field("warnings", &self.warnings).finish_non_exhaustive()
    }
}

/// All that is wrong with a stylesheet. It is displayed with the lines concerned.
#[derive(Clone)]
pub struct CompileError {
    /// The errors, and then the warnings.
    pub(crate) reports: Vec<Error>,
    error_count: usize,
}

impl CompileError {
    pub(crate) fn of(failure: xslc_xslt::CompileError) -> CompileError {
        let reports = failure.reports();
        let error_count = reports.iter().filter(|report| !report.is_warning).count();
        CompileError { reports: reports.iter().map(as_error).collect(), error_count }
    }

    /// There is at least one.
    pub fn errors(&self) -> &[Error] {
        &self.reports[..self.error_count]
    }
}

impl From<Error> for CompileError {
    fn from(error: Error) -> CompileError {
        CompileError { reports: vec![error], error_count: 1 }
    }
}

impl fmt::Display for CompileError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let texts: Vec<String> = self.errors().iter().map(Error::to_string).collect();
        f.write_str(&texts.join("\n\n"))
    }
}

/// As it is displayed, because this is what `unwrap` and a failing `main` show.
impl fmt::Debug for CompileError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for CompileError {}
