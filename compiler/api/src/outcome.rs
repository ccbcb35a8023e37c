//! What compiling gives.

use std::fmt;
use xslc_runtime::{Error, Package, internal};
use xslc_xslt::Report;

fn as_error(report: &Report) -> Error {
    internal::error(report.error.clone(), Some(report.to_string()))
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
pub struct CompileError(Vec<Error>);

impl CompileError {
    pub(crate) fn of(failure: xslc_xslt::CompileError) -> CompileError {
        CompileError(failure.reports().iter().filter(|report| !report.is_warning).map(as_error).collect())
    }

    /// There is at least one.
    pub fn errors(&self) -> &[Error] {
        &self.0
    }
}

impl From<Error> for CompileError {
    fn from(error: Error) -> CompileError {
        CompileError(vec![error])
    }
}

impl fmt::Display for CompileError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0.iter().map(Error::to_string).collect::<Vec<_>>().join("\n\n"))
    }
}

/// As it is displayed, because this is what `unwrap` and a failing `main` show.
impl fmt::Debug for CompileError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for CompileError {}
