//! Keyword arguments, as the settings of a run.

use crate::measurement::{self, Profile};
use crate::node::Node;
use crate::options::{Options, function_reference};
use crate::package::Package;
use crate::{Cancellation, errors, sources, values};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use std::path::PathBuf;
use std::time::Duration;
use xslc_compiler::Compiler;
use xslc_runtime::{Error, Message, MessageKind, Transformation, Value};

/// Takes the keywords that every way to run has.
pub fn apply(mut run: Transformation, options: &Options) -> PyResult<Transformation> {
    run = with_access(run, options)?;
    run = with_input(run, options)?;
    run = with_output(run, options)?;
    run = with_entry_point(run, options)?;
    run = with_parameters(run, options)?;
    run = with_limits(run, options)?;
    run = with_measurements(run, options)?;
    with_callbacks(run, options)
}

fn with_access(mut run: Transformation, options: &Options) -> PyResult<Transformation> {
    let mut access = options.access()?;
    for folder in options.list::<PathBuf>("allow_write")? {
        access = access.allow_write(folder);
    }
    if options.flag("allow_compile")? {
        run = Compiler::new().access(&access).lend_to(run);
    }
    Ok(run.access(&access))
}

fn with_input(mut run: Transformation, options: &Options) -> PyResult<Transformation> {
    if let Some(context) = options.object("context")? {
        run = run.context(sources::source(&context, &options.caller)?);
    }
    if let Some(xpath) = options.take::<String>("select")? {
        run = run.select(&xpath);
    }
    Ok(run.json(options.flag("json")?).xinclude(options.flag("xinclude")?).read_all(options.flag("read_all")?))
}

fn with_output(mut run: Transformation, options: &Options) -> PyResult<Transformation> {
    for package in options.list::<Py<Package>>("then")? {
        run = run.then(&package.get().0);
    }
    for (name, value) in options.mapping::<String>("output_properties")? {
        run = run.output_property(&name, &value);
    }
    if let Some(uri) = options.take::<String>("base_output_uri")? {
        run = run.base_output_uri(&uri);
    }
    if let Some(on) = options.take("in_place")? {
        run = run.in_place(on);
    }
    Ok(run.plain_xml(options.flag("plain_xml")?))
}

fn with_entry_point(run: Transformation, options: &Options) -> PyResult<Transformation> {
    let template = options.take::<String>("template")?;
    let mode = options.take::<String>("mode")?;
    let function = options.take::<String>("function")?;
    let arguments = options.list::<Bound<PyAny>>("arguments")?;
    let arguments = arguments.iter().map(|argument| values::value(argument, 0)).collect::<PyResult<Vec<_>>>()?;
    match (template, mode, function) {
        (None, None, Some(name)) => Ok(run.initial_function(&name, arguments)),
        (_, _, None) if !arguments.is_empty() => Err(PyValueError::new_err("arguments need a function")),
        (None, None, None) => Ok(run),
        (Some(name), None, None) => Ok(run.initial_template(&name)),
        (None, Some(name), None) => Ok(run.initial_mode(&name)),
        _ => Err(PyValueError::new_err("give only one of template, mode and function")),
    }
}

fn with_parameters(mut run: Transformation, options: &Options) -> PyResult<Transformation> {
    for (name, object) in options.mapping::<Bound<PyAny>>("parameters")? {
        run = run.parameter(&name, values::value(&object, 0)?);
    }
    for (name, object) in options.mapping::<Bound<PyAny>>("template_parameters")? {
        run = run.template_parameter(&name, values::value(&object, 0)?);
    }
    for (name, object) in options.mapping::<Bound<PyAny>>("tunnel_parameters")? {
        run = run.tunnel_parameter(&name, values::value(&object, 0)?);
    }
    Ok(run)
}

fn with_limits(mut run: Transformation, options: &Options) -> PyResult<Transformation> {
    if let Some(seconds) = options.take::<f64>("timeout")? {
        let wrong = |_| PyValueError::new_err(format!("timeout cannot be {seconds}"));
        run = run.timeout(Duration::try_from_secs_f64(seconds).map_err(wrong)?);
    }
    if let Some(bytes) = options.take("max_memory")? {
        run = run.max_memory(bytes);
    }
    if let Some(calls) = options.take("max_depth")? {
        run = run.max_depth(calls);
    }
    if let Some(cancellation) = options.take::<Py<Cancellation>>("cancellation")? {
        run = run.cancellation(&cancellation.get().0);
    }
    Ok(run.assertions(options.flag("assertions")?))
}

fn with_measurements(mut run: Transformation, options: &Options) -> PyResult<Transformation> {
    if let Some(profile) = options.take::<Py<Profile>>("profile")? {
        run = run.profile(&profile.get().0);
    }
    if let Some(handler) = options.callable("on_statistics")? {
        let caller = options.caller.clone();
        run = run.on_statistics(move |times| {
            caller.notify(|py| handler.call1(py, (measurement::statistics_object(py, times)?,)));
        });
    }
    Ok(run)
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
        let (name, arity) = function_reference(&reference)?;
        let caller = options.caller.clone();
        run = run.extension_function(name, arity, move |arguments| {
            // After an exception the run has been cancelled, and the value is not used.
            caller.call_back(|py| call_function(function.bind(py), arguments)).unwrap_or(Ok(Value::default()))
        });
    }
    if let Some(handler) = options.callable("on_message")? {
        let caller = options.caller.clone();
        run = run.on_message(move |message| caller.notify(|py| handler.call1(py, (message_object(py, message)?,))));
    }
    Ok(run)
}
