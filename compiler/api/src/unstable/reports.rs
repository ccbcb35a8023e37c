//! What the compiler tells of a stylesheet, beyond its errors.

use crate::compiler::stylesheet;
use crate::outcome::as_error;
use crate::{CompileError, Compiler};
use std::fmt;
use xslc_runtime::{Error, Source, internal};
use xslc_xslt::Report;

/// The decorated tree of a stylesheet. It is displayed as text.
pub struct Explanation(xslc_xslt::Explanation);

impl Explanation {
    /// One page, with the source beside the tree.
    pub fn to_html(&self) -> String {
        self.0.to_html()
    }

    /// What cannot be streamed. If there is any, the stylesheet does not compile.
    pub fn refusals(&self) -> Vec<Error> {
        self.0.refusals.iter().map(as_error).collect()
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[doc(hidden)]
impl Compiler {
    pub fn explain(&self, source: Source) -> Result<Explanation, CompileError> {
        let (compiler, _) = self.prepare()?;
        compiler.explain(&stylesheet(source)?).map(Explanation).map_err(CompileError::of)
    }
}

#[doc(hidden)]
impl CompileError {
    /// The errors, and then the warnings.
    pub fn reports(&self) -> &[Error] {
        &self.reports
    }
}

/// A warning with the code and the place of an error.
pub fn into_warning(error: &Error, message: String) -> Error {
    let mut warning = internal::inner_error(error).clone();
    warning.message = message;
    as_error(&Report::warning(warning))
}
