//! One run, as its keyword arguments describe it.

use crate::callbacks::Caller;
use crate::node::Node;
use crate::options::{Options, function_reference};
use crate::secondary_results::SecondaryResults;
use crate::{Cancellation, errors, sources, values};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use std::path::PathBuf;
use std::time::Duration;
use xslc_compiler::Compiler;
use xslc_runtime::{Access, Error, Message, MessageKind, Package, Transformation, Value};

/// Soon enough for Ctrl-C, and so seldom that a short run never takes the GIL for it.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

pub struct Run<'py> {
    py: Python<'py>,
    pub caller: Caller,
    transformation: Transformation,
    source: Option<Bound<'py, PyAny>>,
    on_result: Option<(Py<PyAny>, SecondaryResults)>,
}

fn with_entry_point(run: Transformation, options: &Options) -> PyResult<Transformation> {
    let [template, mode, function] = ["template", "mode", "function"].map(|name| options.take::<String>(name));
    let arguments = options.list::<Bound<PyAny>>("arguments")?;
    let arguments = arguments.iter().map(|argument| values::value(argument, 0)).collect::<PyResult<Vec<_>>>()?;
    match (template?, mode?, function?) {
        (None, None, Some(name)) => Ok(run.initial_function(&name, arguments)),
        (_, _, None) if !arguments.is_empty() => Err(PyValueError::new_err("arguments need a function")),
        (None, None, None) => Ok(run),
        (Some(name), None, None) => Ok(run.initial_template(&name)),
        (None, Some(name), None) => Ok(run.initial_mode(&name)),
        _ => Err(PyValueError::new_err("give only one of template, mode and function")),
    }
}

fn with_parameters(mut run: Transformation, options: &Options) -> PyResult<Transformation> {
    let kinds: [(&str, fn(Transformation, &str, Value) -> Transformation); 3] = [
        ("parameters", |run, name, value| run.parameter(name, value)),
        ("template_parameters", |run, name, value| run.template_parameter(name, value)),
        ("tunnel_parameters", |run, name, value| run.tunnel_parameter(name, value)),
    ];
    for (option, set) in kinds {
        for (name, object) in options.mapping::<Bound<PyAny>>(option)? {
            run = set(run, &name, values::value(&object, 0)?);
        }
    }
    let properties = options.mapping::<String>("output_properties")?;
    Ok(properties.iter().fold(run, |run, (name, value)| run.output_property(name, value)))
}

fn with_limits(mut run: Transformation, options: &Options) -> PyResult<Transformation> {
    if let Some(seconds) = options.take::<f64>("timeout")? {
        let wrong = |_| PyValueError::new_err(format!("timeout cannot be {seconds}"));
        run = run.timeout(Duration::try_from_secs_f64(seconds).map_err(wrong)?);
    }
    if let Some(cancellation) = options.take::<Py<Cancellation>>("cancellation")? {
        run = run.cancellation(&cancellation.get().0);
    }
    Ok(options.take("max_depth")?.into_iter().fold(run, Transformation::max_depth))
}

fn call_function(function: &Bound<PyAny>, arguments: &[Value]) -> PyResult<Result<Value, Error>> {
    let py = function.py();
    let arguments = arguments.iter().map(|argument| values::object(py, argument, 0)).collect::<PyResult<Vec<_>>>()?;
    match function.call1(PyTuple::new(py, arguments)?) {
        Ok(result) => values::value(&result, 0).map(Ok),
        Err(exception) => errors::for_stylesheet(py, exception).map(Err),
    }
}

fn message_object(py: Python<'_>, message: Message) -> PyResult<Bound<'_, PyAny>> {
    let kind = match message.kind {
        MessageKind::Message => "message",
        MessageKind::Termination => "termination",
        MessageKind::Trace => "trace",
        _ => "warning",
    };
    py.import("xslc")?.getattr("Message")?.call1((kind, message.text, message.code, message.content.map(Node)))
}

fn with_callbacks(mut run: Transformation, options: &Options) -> PyResult<Transformation> {
    for (reference, function) in options.mapping::<Py<PyAny>>("functions")? {
        let ((name, arity), caller) = (function_reference(&reference)?, options.caller.clone());
        run = run.extension_function(name, arity, move |arguments| {
            // After an exception the run has been cancelled, and the value is not used.
            caller.call_back(|py| call_function(function.bind(py), arguments)).unwrap_or(Ok(Value::default()))
        });
    }
    if let (Some(handler), caller) = (options.callable("on_message")?, options.caller.clone()) {
        run = run
            .on_message(move |message| _ = caller.call_back(|py| handler.call1(py, (message_object(py, message)?,))));
    }
    Ok(run)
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
        let access = options.list::<PathBuf>("allow_write")?.into_iter().fold(options.access()?, Access::allow_write);
        let mut run = package.transformation().access(&access).cancellation(caller.cancellation());
        // Python runs its signal handlers only when it is asked to. `KeyboardInterrupt` then stops the run.
        let interruptible = caller.clone();
        run = run.on_interval(SIGNAL_INTERVAL, move || _ = interruptible.call_back(|py| py.check_signals()));
        if let Some(source) = source {
            run = run.source(options.source(source)?);
        }
        if let Some(context) = options.object("context")? {
            run = run.context(sources::source(&context, &caller)?);
        }
        run = options.take::<String>("base_output_uri")?.iter().fold(run, |run, uri| run.base_output_uri(uri));
        run = options.take("xinclude")?.into_iter().fold(run, Transformation::xinclude);
        run = options.take("assertions")?.into_iter().fold(run, Transformation::assertions);
        run = options.take("read_all")?.into_iter().fold(run, Transformation::read_all);
        if options.take("allow_compile")? == Some(true) {
            run = Compiler::new().access(&access).lend_to(run);
        }
        for extend in [with_entry_point, with_parameters, with_limits, with_callbacks] {
            run = extend(run, &options)?;
        }
        let on_result = options.callable("on_result")?.map(|handler| (handler, SecondaryResults::default()));
        if let Some(results) = on_result.as_ref().map(|(_, results)| results.clone()) {
            run = run.on_result(move |uri| Ok(results.begin(uri)));
        }
        options.finish()?;
        Ok(Run { py, caller, transformation: run, source: source.cloned(), on_result })
    }

    pub fn finish<T: Send>(self, start: impl FnOnce(Transformation) -> Result<T, Error> + Send) -> PyResult<T> {
        let Run { py, caller, transformation, source, on_result } = self;
        let result = caller.detach(py, || start(transformation))?.map_err(|error| {
            source.iter().fold(errors::exception(py, &error), |exception, it| sources::hint_at_path(it, exception))
        })?;
        on_result.into_iter().try_for_each(|(handler, results)| results.deliver(handler.bind(py)))?;
        Ok(result)
    }
}
