//! Statistics and profiles, as the classes of `xslc._measurement`.

use pyo3::prelude::*;
use xslc_runtime::Statistics;

/// The time of each template and function, summed over the runs that are given it.
#[pyclass(module = "xslc", frozen)]
pub struct Profile(pub xslc_runtime::Profile);

#[pymethods]
impl Profile {
    #[new]
    fn new() -> Profile {
        Profile(xslc_runtime::Profile::new())
    }

    /// The components that have run so far, the slowest first.
    fn components<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let class = py.import("xslc")?.getattr("ComponentTime")?;
        let mut objects = Vec::new();
        for component in self.0.components() {
            let at = component.location();
            let seconds = component.time().as_secs_f64();
            objects.push(class.call1((component.description(), at.uri, at.line, component.calls(), seconds))?);
        }
        Ok(objects)
    }
}

pub fn statistics_object<'py>(py: Python<'py>, times: &Statistics) -> PyResult<Bound<'py, PyAny>> {
    let class = py.import("xslc")?.getattr("Statistics")?;
    class.call1((times.parse.as_secs_f64(), times.run.as_secs_f64(), times.write.as_secs_f64()))
}
