//! One run, as its keyword arguments describe it.

use crate::callbacks::Caller;
use crate::options::Options;
use crate::secondary_results::SecondaryResults;
use crate::{errors, settings, sources};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::time::Duration;
use xslc_runtime::{Error, Package, Transformation};

/// Soon enough for Ctrl-C, and so seldom that a short run never takes the GIL for it.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

pub struct Run<'py> {
    py: Python<'py>,
    pub caller: Caller,
    transformation: Transformation,
    source: Option<Bound<'py, PyAny>>,
    on_result: Option<ResultHandler>,
}

/// The `on_result` of a run, and the results that wait for the run to succeed.
struct ResultHandler {
    handler: Py<PyAny>,
    results: SecondaryResults,
}

/// A run that the exception of a callback stops, and Ctrl-C too.
pub fn interruptible(package: &Package, caller: &Caller) -> Transformation {
    let run = package.transformation().cancellation(caller.cancellation());
    let caller = caller.clone();
    // Python runs its signal handlers only when it is asked to. `KeyboardInterrupt` then stops the run.
    run.on_interval(SIGNAL_INTERVAL, move || caller.notify(|py| py.check_signals()))
}

impl<'py> Run<'py> {
    pub fn new(
        py: Python<'py>,
        package: &Package,
        source: Option<&Bound<'py, PyAny>>,
        options: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Run<'py>> {
        let caller = Caller::default();
        let options = Options::new(py, options, &caller)?;
        let mut run = interruptible(package, &caller);
        if let Some(source) = source {
            run = run.source(options.source(source)?);
        }
        run = settings::apply(run, &options)?;
        let mut on_result = None;
        if let Some(handler) = options.callable("on_result")? {
            let results = SecondaryResults::default();
            on_result = Some(ResultHandler { handler, results: results.clone() });
            run = run.on_result(move |uri| Ok(results.begin(uri)));
        }
        options.finish()?;
        Ok(Run { py, caller, transformation: run, source: source.cloned(), on_result })
    }

    pub fn finish<T: Send>(self, start: impl FnOnce(Transformation) -> Result<T, Error> + Send) -> PyResult<T> {
        let Run { py, caller, transformation, source, on_result } = self;
        let result = caller.detach(py, || start(transformation))?.map_err(|error| {
            let exception = errors::exception(py, &error);
            match &source {
                Some(source) => sources::hint_at_path(source, exception),
                None => exception,
            }
        })?;
        if let Some(ResultHandler { handler, results }) = on_result {
            results.deliver(handler.bind(py))?;
        }
        Ok(result)
    }
}
