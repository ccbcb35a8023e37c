//! Compiling.

use crate::callbacks::Caller;
use crate::options::{Options, function_reference};
use crate::package::Package;
use crate::sources::hint_at_path;
use crate::{errors, values};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::PathBuf;
use xslc_compiler::{Compiler, Streamability};

fn compiler(options: &Options) -> PyResult<Compiler> {
    let streamability = match options.take::<String>("streamability")?.as_deref() {
        None | Some("strict") => Streamability::Strict,
        Some("extended") => Streamability::Extended,
        Some("off") => Streamability::Off,
        Some(other) => {
            return Err(PyValueError::new_err(format!("streamability is strict, extended or off, not {other}")));
        }
    };
    let mut compiler = Compiler::new()
        .access(&options.access()?)
        .streamability(streamability)
        .syntax_extensions(options.flag("syntax_extensions")?)
        .portable(options.flag("portable")?)
        .optimise(options.take("optimise")?.unwrap_or(true));
    for (name, object) in options.mapping::<Bound<PyAny>>("static_parameters")? {
        compiler = compiler.static_parameter(&name, values::value(&object, 0)?);
    }
    for reference in options.list::<String>("functions")? {
        let (name, arity) = function_reference(&reference)?;
        compiler = compiler.extension_function(name, arity);
    }
    for library in options.list::<PathBuf>("libraries")? {
        compiler = compiler.library(library);
    }
    for path in options.list::<PathBuf>("embed")? {
        compiler = compiler.embed(path);
    }
    for source in options.list::<PathBuf>("embed_from_run")? {
        compiler = compiler.embed_from_run(source);
    }
    Ok(compiler)
}

/// Compiles a stylesheet. A str is its text; give a file as a pathlib.Path.
#[pyfunction]
#[pyo3(signature = (stylesheet, /, **options))]
pub fn compile(stylesheet: &Bound<PyAny>, options: Option<&Bound<PyDict>>) -> PyResult<Package> {
    let py = stylesheet.py();
    let caller = Caller::default();
    let options = Options::new(py, options, &caller)?;
    let source = options.source(stylesheet)?;
    let compiler = compiler(&options)?;
    options.finish()?;
    let compiled = caller.detach(py, || compiler.compile(source))?;
    let compiled = compiled.map_err(|failure| hint_at_path(stylesheet, errors::compile_exception(py, &failure)))?;
    for warning in compiled.warnings() {
        errors::warn(py, warning)?;
    }
    compiled.into_package().map(Package).map_err(|error| errors::exception(py, &error))
}
