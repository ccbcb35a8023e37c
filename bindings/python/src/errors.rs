//! Errors as the exceptions of `xslc._errors`, and back.

use pyo3::prelude::*;
use xslc_runtime::{Error, ErrorKind};

fn class<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    py.import("xslc._errors")?.getattr(name)
}

pub fn instance<'py>(py: Python<'py>, error: &Error) -> PyResult<Bound<'py, PyAny>> {
    let name = match error.kind() {
        ErrorKind::Dynamic => "DynamicError",
        ErrorKind::Static => "StaticError",
        ErrorKind::Usage => "UsageError",
        ErrorKind::Damage => "DamageError",
        ErrorKind::Limit => "LimitError",
        ErrorKind::Cancelled => "CancelledError",
        ErrorKind::Denied => "DeniedError",
        ErrorKind::Write => "WriteError",
        _ => "Error",
    };
    let exception = class(py, name)?.call1((error.code(), error.message()))?;
    let at = error.location();
    exception.setattr("uri", at.uri)?;
    exception.setattr("line", at.line)?;
    exception.setattr("column", at.column)?;
    exception.setattr("hint", error.hint())?;
    exception.setattr("_text", error.to_string())?;
    Ok(exception)
}

pub fn exception(py: Python, error: &Error) -> PyErr {
    instance(py, error).map_or_else(|failure| failure, PyErr::from_value)
}

/// The first error, with the others attached.
pub fn compile_exception(py: Python, failure: &xslc_compiler::CompileError) -> PyErr {
    let first = || {
        let mut all = failure.errors().iter().map(|error| instance(py, error)).collect::<PyResult<Vec<_>>>()?;
        let first = all.remove(0);
        first.setattr("others", pyo3::types::PyTuple::new(py, all)?)?;
        Ok(first)
    };
    first().map_or_else(|failure| failure, PyErr::from_value)
}

pub fn warn(py: Python, warning: &Error) -> PyResult<()> {
    py.import("warnings")?.call_method1("warn", (warning.to_string(), class(py, "StylesheetWarning")?)).map(drop)
}

/// A `DynamicError` is for the stylesheet to catch. Any other exception is for the caller.
pub fn for_stylesheet(py: Python, exception: PyErr) -> PyResult<Error> {
    let value = exception.value(py);
    if !value.is_instance(&class(py, "DynamicError")?)? {
        return Err(exception);
    }
    let code: String = value.getattr("code")?.extract()?;
    let message: String = value.getattr("message")?.extract()?;
    Ok(Error::new(&code, message))
}
