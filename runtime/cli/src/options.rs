//! The options of the command line, as the settings of a run.

use crate::{Assignment, RunArguments, statistics};
use std::path::Path;
use std::time::Instant;
use xslc_runtime::unstable::{Files, MemoryAdvice, StylesheetParameter};
use xslc_runtime::{Access, Error, Item, Package, Result, Source, Transformation, Value};

/// What every run of the commands tells their allocator.
pub const MEMORY_ADVICE: MemoryAdvice = MemoryAdvice {
    streaming_starts: xslc_allocator::expect_steady_heap,
    stack_may_fill: xslc_allocator::prefer_huge_pages,
};

/// Whether the path stands for standard input or output.
pub(crate) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A source that the user named; `-` is standard input.
pub fn source(path: &Path) -> Source {
    if is_dash(path) { Source::reader(std::io::stdin()) } else { Source::path(path) }
}

/// An expression that is not valid is wrong usage.
pub fn evaluate(xpath: &str, access: &Access) -> Result<Value> {
    Value::evaluate(xpath, None, access).map_err(Error::expression_as_usage)
}

/// Each name with its value: first those given as text, then those given as expressions.
pub fn parameter_values(
    texts: &[Assignment],
    expressions: &[Assignment],
    access: &Access,
) -> Result<Vec<(String, Value)>> {
    let mut values = Vec::new();
    for Assignment { name, value } in texts {
        values.push((name.clone(), Item::untyped(value).into()));
    }
    for Assignment { name, value } in expressions {
        values.push((name.clone(), evaluate(value, access)?));
    }
    Ok(values)
}

fn warn_of_static_parameters(package: &Package, arguments: &RunArguments, files: &Files) -> Result<()> {
    for Assignment { name, .. } in arguments.param.iter().chain(&arguments.param_xpath) {
        if package.parameter_kind(name)? == Some(StylesheetParameter::Static) {
            let warning = Error::usage(format!("${name} is static, so the value that it was compiled with is used"));
            files.warn(&warning.with_hint("set it with `--static-param` when compiling"));
        }
    }
    Ok(())
}

fn with_entry_point(run: Transformation, arguments: &RunArguments, access: &Access) -> Result<Transformation> {
    if let Some(name) = &arguments.function {
        let values: Vec<Value> = arguments.arg.iter().map(|xpath| evaluate(xpath, access)).collect::<Result<_>>()?;
        return Ok(run.initial_function(name, values));
    }
    Ok(match (&arguments.template, &arguments.mode) {
        (Some(name), _) => run.initial_template(name),
        (None, Some(name)) => run.initial_mode(name),
        (None, None) => run,
    })
}

fn with_parameters(mut run: Transformation, arguments: &RunArguments, access: &Access) -> Result<Transformation> {
    for (name, value) in parameter_values(&arguments.param, &arguments.param_xpath, access)? {
        run = run.parameter(&name, value);
    }
    for Assignment { name, value } in &arguments.template_param {
        run = run.template_parameter(name, evaluate(value, access)?);
    }
    for Assignment { name, value } in &arguments.tunnel_param {
        run = run.tunnel_parameter(name, evaluate(value, access)?);
    }
    Ok(run)
}

fn with_input(mut run: Transformation, arguments: &RunArguments) -> Transformation {
    if let Some(xpath) = &arguments.select {
        run = run.select(xpath);
    }
    if let Some(path) = &arguments.context {
        run = run.context(source(path));
    }
    run.json(arguments.json).xinclude(arguments.xinclude).read_all(arguments.read_all)
}

fn with_output(mut run: Transformation, arguments: &RunArguments) -> Result<Transformation> {
    for path in &arguments.then {
        run = run.then(&Package::map(path)?);
    }
    for Assignment { name, value } in &arguments.output_property {
        run = run.output_property(name, value);
    }
    if let Some(count) = arguments.jobs {
        run = run.threads(count);
    }
    Ok(run.plain_xml(arguments.plain_xml).in_place(arguments.in_place))
}

fn with_diagnostics(mut run: Transformation, arguments: &RunArguments, started: Instant) -> Transformation {
    if let Some(calls) = arguments.max_depth {
        run = run.max_depth(calls);
    }
    if arguments.stats {
        let load_time = started.elapsed();
        run = run.on_statistics(move |times| statistics::show(times, load_time));
    }
    if arguments.profile {
        run = run.profile(&statistics::start_profile());
    }
    run.assertions(arguments.assert)
}

/// Sets all but the source and the access. `started` is when the loading of the package began.
pub(crate) fn apply(
    run: Transformation,
    arguments: &RunArguments,
    access: &Access,
    started: Instant,
) -> Result<Transformation> {
    // The expressions share their files, so that each catalog is read only once.
    let files = Files::new(access);
    let access = access.through(&files);
    let run = with_entry_point(run, arguments, &access)?;
    warn_of_static_parameters(run.package(), arguments, &files)?;
    let run = with_output(run, arguments)?;
    let run = with_parameters(run, arguments, &access)?;
    let run = with_input(run, arguments).memory_advice(MEMORY_ADVICE);
    Ok(with_diagnostics(run, arguments, started))
}
