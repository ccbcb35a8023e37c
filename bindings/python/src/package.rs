//! Packages, and the ways to run one.

use crate::callbacks::File;
use crate::errors::exception;
use crate::node::Node;
use crate::run::Run;
use crate::sources::{self, wrong_type};
use crate::{batch, values};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};
use std::path::PathBuf;
use xslc_runtime::Transformation;

/// A compiled stylesheet. It is immutable, and any number of threads may run it at once.
#[pyclass(module = "xslc", frozen)]
pub struct Package(pub xslc_runtime::Package);

#[pymethods]
impl Package {
    /// The serialized result.
    #[pyo3(signature = (source = None, /, **options))]
    fn transform<'py>(
        &self,
        py: Python<'py>,
        source: Option<&Bound<'py, PyAny>>,
        options: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<String> {
        Run::new(py, &self.0, source, options)?.finish(Transformation::run_to_string)
    }

    /// The serialized result, in the encoding that the stylesheet asks for.
    #[pyo3(signature = (source = None, /, **options))]
    fn transform_to_bytes<'py>(
        &self,
        py: Python<'py>,
        source: Option<&Bound<'py, PyAny>>,
        options: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let mut bytes = Vec::new();
        Run::new(py, &self.0, source, options)?.finish(|run| run.run_to_writer(&mut bytes))?;
        Ok(PyBytes::new(py, &bytes))
    }

    /// Writes the result to a path, or to a binary file as it is made.
    #[pyo3(signature = (source, output, /, **options))]
    fn transform_to_file<'py>(
        &self,
        source: Option<&Bound<'py, PyAny>>,
        output: &Bound<'py, PyAny>,
        options: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<()> {
        let run = Run::new(output.py(), &self.0, source, options)?;
        if !output.hasattr("__fspath__")? && output.hasattr("write")? {
            let file = File::new(output, &run.caller);
            return run.finish(|run| run.run_to_writer(file));
        }
        let path: PathBuf = output.extract().map_err(|_| wrong_type("the output must be a path or a file", output))?;
        run.finish(|run| run.run_to_file(path))
    }

    /// The result as a document node.
    #[pyo3(signature = (source = None, /, **options))]
    fn transform_to_tree<'py>(
        &self,
        py: Python<'py>,
        source: Option<&Bound<'py, PyAny>>,
        options: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Node> {
        Run::new(py, &self.0, source, options)?.finish(Transformation::run_to_tree).map(Node)
    }

    /// The items that the entry point gives, as Python values.
    #[pyo3(signature = (source = None, /, **options))]
    fn transform_to_values<'py>(
        &self,
        py: Python<'py>,
        source: Option<&Bound<'py, PyAny>>,
        options: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        values::tuple(py, &Run::new(py, &self.0, source, options)?.finish(Transformation::run_to_value)?, 0)
    }

    /// Transforms each path to a file of the same stem in the folder. Gives the path or the error of each, in order.
    #[pyo3(signature = (sources, folder, /, **options))]
    fn transform_batch<'py>(
        &self,
        sources: &Bound<'py, PyAny>,
        folder: PathBuf,
        options: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        batch::transform(&self.0, sources, &folder, options)
    }

    /// The content of its .xslp file.
    fn to_bytes<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, self.0.as_bytes())
    }

    /// Writes its .xslp file. An earlier one is replaced by renaming, so processes that have it loaded go on.
    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save(path)).map_err(|error| exception(py, &error))
    }

    /// Checks every part now, rather than at its first use.
    fn verify(&self, py: Python) -> PyResult<()> {
        py.detach(|| self.0.verify()).map_err(|error| exception(py, &error))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let load = py.import("xslc")?.getattr("load")?;
        let arguments = (self.to_bytes(py), self.0.uri());
        (load, arguments).into_pyobject(py)
    }

    fn __repr__(&self) -> String {
        format!("<xslc.Package {:?}>", self.0.uri())
    }
}

/// Loads a package from a path, bytes or a binary file. For the last two, base_uri is where a portable one stands.
#[pyfunction]
#[pyo3(signature = (package, /, base_uri = None))]
pub fn load(package: &Bound<PyAny>, base_uri: Option<&str>) -> PyResult<Package> {
    let is_file = !package.hasattr("__fspath__")? && package.hasattr("read")?;
    let content = if is_file { package.call_method0("read")? } else { package.clone() };
    let unusable = || wrong_type("a package must be a path, bytes or a binary file", package);
    let loaded = match (sources::bytes(&content)?, base_uri) {
        (Some(bytes), Some(uri)) => xslc_runtime::Package::from_bytes_at(bytes, uri),
        (Some(bytes), None) => xslc_runtime::Package::from_bytes(bytes),
        (None, _) if is_file => return Err(unusable()),
        (None, _) => xslc_runtime::Package::load(content.extract::<PathBuf>().map_err(|_| unusable())?),
    };
    loaded.map(Package).map_err(|error| exception(package.py(), &error))
}
