//! Python values as XPath values, and back. `xslc._atomics` has the types that need Python's library.

use crate::errors::exception;
use crate::node::Node;
use crate::sources::{self, wrong_type};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use xslc_runtime::{Item, Value};

/// Conversion recurses, and a list may hold itself.
const DEEPEST: usize = 200;

fn deeper(depth: usize) -> PyResult<usize> {
    let too_deep = || PyValueError::new_err(format!("the value is nested more than {DEEPEST} deep"));
    Some(depth + 1).filter(|depth| *depth <= DEEPEST).ok_or_else(too_deep)
}

pub fn value(object: &Bound<PyAny>, depth: usize) -> PyResult<Value> {
    if object.is_none() {
        return Ok(Value::default());
    }
    let Ok(parts) = object.cast::<PyTuple>() else { return item(object, depth).map(Value::from) };
    let parts = parts.iter().map(|part| value(&part, deeper(depth)?)).collect::<PyResult<Vec<_>>>()?;
    Ok(parts.iter().flat_map(Value::iter).collect())
}

pub fn item(object: &Bound<PyAny>, depth: usize) -> PyResult<Item> {
    let py = object.py();
    let made = |item: xslc_runtime::Result<Item>| item.map_err(|error| exception(py, &error));
    if let Ok(text) = object.cast::<PyString>() {
        Ok(text.to_str()?.into())
    } else if let Ok(truth) = object.cast::<PyBool>() {
        Ok(truth.is_true().into())
    } else if let Some(small) = object.cast::<PyInt>().ok().and_then(|number| number.extract::<i64>().ok()) {
        Ok(small.into())
    } else if let Ok(number) = object.cast::<PyFloat>() {
        Ok(number.value().into())
    } else if let Ok(node) = object.cast::<Node>() {
        Ok(node.get().0.clone().into())
    } else if let Some(bytes) = sources::bytes(object)? {
        Ok(bytes.as_slice().into())
    } else if let Ok(members) = object.cast::<PyList>() {
        members.iter().map(|member| value(&member, deeper(depth)?)).collect::<PyResult<Vec<_>>>().map(Item::array)
    } else if let Ok(entries) = object.cast::<PyDict>() {
        let entry = |(key, entry)| Ok((item(&key, deeper(depth)?)?, value(&entry, deeper(depth)?)?));
        made(Item::map(entries.copy()?.iter().map(entry).collect::<PyResult<Vec<_>>>()?))
    } else {
        let lexical = py.import("xslc._atomics")?.call_method1("to_lexical", (object,))?;
        let unknown = || wrong_type("an XPath value must be of a type that xslc converts", object);
        let (type_name, text) = lexical.extract::<Option<(String, String)>>()?.ok_or_else(unknown)?;
        made(Item::atomic(&type_name, &text))
    }
}

pub fn tuple<'py>(py: Python<'py>, value: &Value, depth: usize) -> PyResult<Bound<'py, PyTuple>> {
    // A range takes no room until now, so the list grows in Python, where running out of memory is an exception.
    let items = PyList::empty(py);
    for item in value.iter() {
        items.append(item_object(py, &item, depth)?)?;
    }
    Ok(items.to_tuple())
}

/// `None`, the one item, or a tuple.
pub fn object<'py>(py: Python<'py>, value: &Value, depth: usize) -> PyResult<Bound<'py, PyAny>> {
    match value.single() {
        Some(item) => item_object(py, &item, depth),
        None if value.is_empty() => Ok(py.None().into_bound(py)),
        None => tuple(py, value, depth).map(Bound::into_any),
    }
}

fn item_object<'py>(py: Python<'py>, item: &Item, depth: usize) -> PyResult<Bound<'py, PyAny>> {
    if let Some(text) = item.as_str() {
        text.into_bound_py_any(py)
    } else if let Some(node) = item.as_node() {
        Node(node).into_bound_py_any(py)
    } else if let Some(truth) = item.as_bool() {
        truth.into_bound_py_any(py)
    } else if let Some(small) = item.as_i64().filter(|_| item.is_instance_of("integer")) {
        small.into_bound_py_any(py)
    } else if let Some(number) = item.as_f64().filter(|_| !item.is_instance_of("decimal")) {
        number.into_bound_py_any(py)
    } else if let Some(bytes) = item.as_bytes() {
        Ok(PyBytes::new(py, bytes).into_any())
    } else if let Some(members) = item.members() {
        members.map(|member| object(py, &member, deeper(depth)?)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
    } else if let Some(entries) = item.entries() {
        let dict = PyDict::new(py);
        for (key, entry) in entries {
            let key = item_object(py, &key, depth)?;
            // `1` and `true()` are two keys in a map, but one in a dict.
            if dict.contains(&key)? {
                return Err(PyValueError::new_err(format!("two keys of a map are both {key} in Python")));
            }
            dict.set_item(key, object(py, &entry, deeper(depth)?)?)?;
        }
        Ok(dict.into_any())
    } else if let Some(type_name) = item.type_name() {
        let type_name = if item.is_instance_of("integer") { "integer" } else { type_name };
        py.import("xslc._atomics")?.call_method1("from_lexical", (type_name, item.string_value()))
    } else {
        Err(PyTypeError::new_err("an XPath function has no value in Python"))
    }
}
