//! Python objects as documents.

use crate::callbacks::{Caller, File};
use crate::node::Node;
use crate::values;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyDict, PyList, PyMemoryView, PyString};
use std::io::{Cursor, Read};
use std::path::PathBuf;
use xslc_runtime::Source;

pub fn wrong_type(wanted: &str, given: &Bound<PyAny>) -> PyErr {
    given.get_type().name().map_or_else(|failure| failure, |name| PyTypeError::new_err(format!("{wanted}, not {name}")))
}

/// `None` if the object is not bytes or the like.
pub fn bytes(object: &Bound<PyAny>) -> PyResult<Option<Vec<u8>>> {
    if let Ok(bytes) = object.cast::<PyBytes>() {
        return Ok(Some(bytes.as_bytes().to_vec()));
    }
    if !object.is_instance_of::<PyByteArray>() && !object.is_instance_of::<PyMemoryView>() {
        return Ok(None);
    }
    bytes(&object.py().get_type::<PyBytes>().call1((object,))?)
}

/// What a resolver gave.
pub fn reader(object: &Bound<PyAny>, caller: &Caller) -> PyResult<Box<dyn Read + Send>> {
    match bytes(object)? {
        Some(bytes) => Ok(Box::new(Cursor::new(bytes))),
        None if object.hasattr("read")? => Ok(Box::new(File::new(object, caller))),
        None => Err(wrong_type("a resolver must give bytes, a binary file or None", object)),
    }
}

/// A `str` is never a path, so that a stranger's text cannot name a file.
pub fn source(object: &Bound<PyAny>, caller: &Caller) -> PyResult<Source> {
    if let Ok(text) = object.cast::<PyString>() {
        return Ok(Source::text(text.to_str()?));
    }
    if let Some(bytes) = bytes(object)? {
        return Ok(Source::bytes(bytes));
    }
    if let Ok(node) = object.cast::<Node>() {
        return Ok(node.get().0.clone().into());
    }
    if object.is_instance_of::<PyDict>() || object.is_instance_of::<PyList>() {
        return values::item(object, 0).map(Source::from);
    }
    if object.hasattr("__fspath__")? {
        return object.extract::<PathBuf>().map(Source::path);
    }
    if !object.hasattr("read")? {
        return Err(wrong_type("a source must be str, bytes, a path, a file, a Node, a dict or a list", object));
    }
    if object.call_method1("read", (0,))?.is_instance_of::<PyString>() {
        return Ok(Source::text(object.call_method0("read")?.extract::<String>()?));
    }
    Ok(Source::reader(File::new(object, caller)))
}

/// Explains an error that comes of giving a file name as `str`.
pub fn hint_at_path(object: &Bound<PyAny>, exception: PyErr) -> PyErr {
    let py = object.py();
    let is_name = |text: &str| !text.is_empty() && !text.contains(['<', '\n']);
    if object.cast::<PyString>().is_ok_and(|text| text.to_str().is_ok_and(is_name)) && exception.cause(py).is_none() {
        exception.set_cause(py, Some(PyValueError::new_err("a str is XML text; give a file as pathlib.Path(name)")));
    }
    exception
}
