//! Many sources in one call.

use crate::callbacks::Caller;
use crate::options::Options;
use crate::sources::wrong_type;
use crate::{errors, run, settings};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::{Path, PathBuf};
use xslc_runtime::Package;

/// Here too a `str` is never a file name.
fn paths(sources: &Bound<PyAny>) -> PyResult<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for source in sources.try_iter()? {
        let source = source?;
        if !source.hasattr("__fspath__")? {
            return Err(wrong_type("each source of a batch must be a pathlib.Path", &source));
        }
        paths.push(source.extract()?);
    }
    Ok(paths)
}

/// Gives a path or an exception for each source.
pub fn transform<'py>(
    package: &Package,
    sources: &Bound<'py, PyAny>,
    folder: &Path,
    options: Option<&Bound<'py, PyDict>>,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let py = sources.py();
    let sources = paths(sources)?;
    let caller = Caller::default();
    let options = Options::new(py, options, &caller)?;
    let mut run = settings::apply(run::interruptible(package, &caller), &options)?;
    if let Some(count) = options.take("threads")? {
        run = run.threads(count);
    }
    options.finish()?;

    let outcomes = caller.detach(py, || run.run_batch(sources, folder))?;
    let outcomes = outcomes.map_err(|error| errors::exception(py, &error))?;
    let to_object = |outcome: xslc_runtime::Result<PathBuf>| match outcome {
        Ok(path) => path.into_bound_py_any(py),
        Err(error) => errors::instance(py, &error),
    };
    outcomes.into_iter().map(to_object).collect()
}
