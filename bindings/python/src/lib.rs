//! `xslc._native`, which `xslc/_native.pyi` describes. It uses only the public Rust interface.

mod batch;
mod callbacks;
mod compiler;
mod errors;
mod measurement;
mod node;
mod options;
mod package;
mod run;
mod secondary_results;
mod settings;
mod sources;
mod values;

use pyo3::prelude::*;

/// Stops the runs that were given it, from any thread.
#[pyclass(module = "xslc", frozen)]
struct Cancellation(xslc_runtime::Cancellation);

#[pymethods]
impl Cancellation {
    #[new]
    fn new() -> Cancellation {
        Cancellation(xslc_runtime::Cancellation::new())
    }

    /// Makes its runs raise CancelledError, later ones too.
    fn cancel(&self) {
        self.0.cancel();
    }

    #[getter]
    fn cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Cancellation>()?;
    module.add_class::<measurement::Profile>()?;
    module.add_class::<node::Node>()?;
    module.add_class::<package::Package>()?;
    module.add_function(wrap_pyfunction!(compiler::compile, module)?)?;
    module.add_function(wrap_pyfunction!(node::parse, module)?)?;
    module.add_function(wrap_pyfunction!(package::load, module)?)
}
