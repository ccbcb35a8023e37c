//! Trees in memory.

use crate::callbacks::Caller;
use crate::errors::exception;
use crate::options::Options;
use crate::sources::hint_at_path;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};
use xslc_runtime::NodeKind;

/// A node of an immutable tree, which any runs and threads may share.
#[pyclass(module = "xslc", frozen, eq, hash)]
#[derive(PartialEq, Hash)]
pub struct Node(pub xslc_runtime::Node);

#[pymethods]
impl Node {
    #[getter]
    fn kind(&self) -> &'static str {
        match self.0.kind() {
            NodeKind::Document => "document",
            NodeKind::Element => "element",
            NodeKind::Attribute => "attribute",
            NodeKind::Text => "text",
            NodeKind::Comment => "comment",
            NodeKind::ProcessingInstruction => "processing-instruction",
            NodeKind::Namespace => "namespace",
        }
    }

    /// A local name, or Q{uri}local.
    #[getter]
    fn name(&self) -> Option<String> {
        self.0.name()
    }

    /// Its text, which for a document or element is all the text in it.
    #[getter]
    fn string_value(&self) -> &str {
        self.0.string_value()
    }

    #[getter]
    fn parent(&self) -> Option<Node> {
        self.0.parent().map(Node)
    }

    #[getter]
    fn children(&self) -> Vec<Node> {
        self.0.children().map(Node).collect()
    }

    #[getter]
    fn attributes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.0.attributes().into_py_dict(py)
    }

    /// Unindented XML with no declaration.
    fn to_xml(&self, py: Python) -> PyResult<String> {
        py.detach(|| self.0.to_xml()).map_err(|error| exception(py, &error))
    }

    fn __repr__(&self) -> String {
        format!("<xslc.Node {}{}>", self.kind(), self.name().map(|name| format!(" {name}")).unwrap_or_default())
    }
}

/// Reads a document once, for any number of runs.
#[pyfunction]
#[pyo3(signature = (source, /, **options))]
pub fn parse(source: &Bound<PyAny>, options: Option<&Bound<PyDict>>) -> PyResult<Node> {
    let py = source.py();
    let caller = Caller::default();
    let options = Options::new(py, options, &caller)?;
    let document = options.source(source)?;
    let access = options.access()?;
    options.finish()?;
    let parsed = caller.detach(py, || xslc_runtime::Node::parse_with(document, &access))?;
    parsed.map(Node).map_err(|error| hint_at_path(source, exception(py, &error)))
}
