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
        .syntax_extensions(options.take("syntax_extensions")?.unwrap_or(false))
        .portable(options.take("portable")?.unwrap_or(false));
    for (name, object) in options.mapping::<Bound<PyAny>>("static_parameters")? {
        compiler = compiler.static_parameter(&name, values::value(&object, 0)?);
    }
    for reference in options.list::<String>("functions")? {
        let (name, arity) = function_reference(&reference)?;
        compiler = compiler.extension_function(name, arity);
    }
    compiler = options.list::<PathBuf>("libraries")?.into_iter().fold(compiler, Compiler::library);
    compiler = options.list::<PathBuf>("embed")?.into_iter().fold(compiler, Compiler::embed);
    Ok(options.list::<PathBuf>("embed_from_run")?.into_iter().fold(compiler, Compiler::embed_from_run))
}

/// Compiles a stylesheet. A str is its text; give a file as a pathlib.Path.
#[pyfunction]
#[pyo3(signature = (stylesheet, /, **options))]
pub fn compile(stylesheet: &Bound<PyAny>, options: Option<&Bound<PyDict>>) -> PyResult<Package> {
    let (py, caller) = (stylesheet.py(), Caller::default());
    let options = Options::new(py, options, &caller)?;
    let (source, compiler) = (options.source(stylesheet)?, compiler(&options)?);
    options.finish()?;
    let compiled = caller.detach(py, || compiler.compile(source))?;
    let compiled = compiled.map_err(|failure| hint_at_path(stylesheet, errors::compile_exception(py, &failure)))?;
    compiled.warnings().iter().try_for_each(|warning| errors::warn(py, warning))?;
    compiled.into_package().map(Package).map_err(|error| errors::exception(py, &error))
}
