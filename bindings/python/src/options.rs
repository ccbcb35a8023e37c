//! Keyword arguments, and those among them that every function takes.

use crate::callbacks::Caller;
use crate::sources::{self, wrong_type};
use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping, PyString};
use std::path::PathBuf;
use xslc_runtime::{Access, Purpose, Source};

/// Those that have not been taken yet. `None` counts as not given.
pub struct Options<'py> {
    rest: Bound<'py, PyDict>,
    pub caller: Caller,
}

impl<'py> Options<'py> {
    pub fn new(py: Python<'py>, given: Option<&Bound<'py, PyDict>>, caller: &Caller) -> PyResult<Self> {
        Ok(Options { rest: given.map_or_else(|| Ok(PyDict::new(py)), |given| given.copy())?, caller: caller.clone() })
    }

    pub fn object(&self, name: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        if self.rest.is_empty() {
            return Ok(None);
        }
        Ok(Some(self.rest.call_method1("pop", (name, self.rest.py().None()))?).filter(|value| !value.is_none()))
    }

    fn extract<T: FromPyObjectOwned<'py>>(name: &str, object: &Bound<'py, PyAny>) -> PyResult<T> {
        object.extract::<T>().map_err(|failure| {
            let failure: PyErr = failure.into();
            PyErr::from_type(failure.get_type(object.py()), format!("{name}: {}", failure.value(object.py())))
        })
    }

    pub fn take<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        self.object(name)?.map(|object| Self::extract(name, &object)).transpose()
    }

    /// Off unless it is given.
    pub fn flag(&self, name: &str) -> PyResult<bool> {
        Ok(self.take(name)?.unwrap_or(false))
    }

    pub fn list<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Vec<T>> {
        let Some(object) = self.object(name)? else { return Ok(Vec::new()) };
        // The characters of "/data" would allow reading "/".
        if object.is_instance_of::<PyString>() || object.hasattr("__fspath__")? {
            return Err(wrong_type(&format!("{name} must be a list"), &object));
        }
        object.try_iter()?.map(|member| Self::extract(name, &member?)).collect()
    }

    pub fn mapping<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Vec<(String, T)>> {
        let Some(object) = self.object(name)? else { return Ok(Vec::new()) };
        let mapping = object.cast::<PyMapping>().map_err(|_| wrong_type(&format!("{name} must be a dict"), &object))?;
        let entry = |entry: Bound<'py, PyAny>| {
            Ok((Self::extract(name, &entry.get_item(0)?)?, Self::extract(name, &entry.get_item(1)?)?))
        };
        mapping.items()?.iter().map(entry).collect()
    }

    pub fn callable(&self, name: &str) -> PyResult<Option<Py<PyAny>>> {
        match self.object(name)? {
            Some(object) if !object.is_callable() => Err(wrong_type(&format!("{name} must be callable"), &object)),
            other => Ok(other.map(Bound::unbind)),
        }
    }

    pub fn source(&self, object: &Bound<PyAny>) -> PyResult<Source> {
        let source = sources::source(object, &self.caller)?;
        Ok(match self.take::<String>("base_uri")? {
            Some(uri) => source.base_uri(uri),
            None => source,
        })
    }

    pub fn access(&self) -> PyResult<Access> {
        let mut access = Access::new().sandbox(self.take("sandbox")?.unwrap_or(true));
        for folder in self.list::<PathBuf>("allow_read")? {
            access = access.allow_read(folder);
        }
        for file in self.list::<PathBuf>("catalogs")? {
            access = access.catalog(file);
        }
        let Some(resolver) = self.callable("resolver")? else { return Ok(access) };
        let caller = self.caller.clone();
        Ok(access.resolver(move |request| {
            let purpose = match request.purpose {
                Purpose::Stylesheet => "stylesheet",
                Purpose::Source => "source",
                Purpose::Data => "data",
                Purpose::Inclusion => "inclusion",
                _ => "entity",
            };
            caller.call_back(|py| {
                let found = resolver.bind(py).call1((request.uri, purpose))?;
                (!found.is_none()).then(|| sources::reader(&found, &caller)).transpose()
            })
        }))
    }

    pub fn finish(self) -> PyResult<()> {
        let unknown = |name| Err(PyTypeError::new_err(format!("unexpected keyword argument '{name}'")));
        self.rest.keys().iter().next().map_or(Ok(()), unknown)
    }
}

/// Splits `Q{uri}local#arity`.
pub fn function_reference(text: &str) -> PyResult<(&str, u8)> {
    let parts = text.rsplit_once('#').and_then(|(name, arity)| Some((name, arity.parse().ok()?)));
    parts.ok_or_else(|| PyValueError::new_err(format!("a function is named Q{{uri}}local#arity, not {text}")))
}
