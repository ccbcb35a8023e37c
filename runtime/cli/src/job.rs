//! One transformation, as the command line describes it.

use crate::arguments::parse_name;
use crate::statistics::{self, TimedWriter};
use crate::terminal::{Progress, Watched};
use crate::{ResultFile, RunArguments, Setting, ending, signals};
use std::cell::Cell;
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};
use xslc_engine::{
    Destination, EntryPoint, Package, Profile, Source, StylesheetParameter, Transformation, evaluate_xpath,
};
use xslc_host::{HostOptions, LocalHost};
use xslc_model::host::{Purpose, Request};
use xslc_model::{Atomic, Error, Host, Location, QName, Result, Sequence, error, uri};

type Parameters = Vec<(QName, Sequence)>;

/// All that does not depend on the source.
pub(crate) struct Job<'a> {
    pub arguments: &'a RunArguments,
    pub setting: &'a Setting,
    /// The first package, then those of `--then`.
    packages: Vec<Package>,
    profile: Option<Profile>,
    entry: EntryPoint,
    parameters: Parameters,
    template_parameters: Parameters,
    tunnel_parameters: Parameters,
    load_time: Duration,
}

/// An expression that is not valid is wrong usage.
pub fn evaluate(xpath: &str, host: &Arc<dyn Host>) -> Result<Sequence> {
    evaluate_xpath(xpath, None, host.clone()).map_err(as_usage)
}

fn as_usage(error: Error) -> Error {
    let is_of_expression =
        error.kind == xslc_model::ErrorKind::Static && error.location.as_ref().is_some_and(|at| at.uri == "expression");
    if is_of_expression { error.with_kind(xslc_model::ErrorKind::Usage) } else { error }
}

/// Where `--template` and `--mode` say to start.
pub fn entry_point(template: Option<&QName>, mode: Option<&str>) -> Result<EntryPoint> {
    Ok(match (template, mode) {
        (Some(name), _) => EntryPoint::Template(name.clone()),
        (None, None) => EntryPoint::Automatic,
        (None, Some("#default")) => EntryPoint::DefaultMode,
        (None, Some("#unnamed")) => EntryPoint::UnnamedMode,
        (None, Some(name)) => EntryPoint::Mode(parse_name(name).map_err(Error::usage)?),
    })
}

/// A source that the user named; `-` is standard input.
pub fn xml_source(path: &Path) -> Source {
    if path.as_os_str() == "-" { Source::from_reader(io::stdin(), None) } else { Source::from_path(path) }
}

/// The value of a JSON source, which is empty for `null`.
pub fn read_json(path: &Path, host: &dyn Host) -> Result<Sequence> {
    let (location, mut bytes) =
        (if path.as_os_str() == "-" { String::new() } else { uri::from_path(path) }, Vec::new());
    let mut reader = if location.is_empty() {
        Box::new(io::stdin())
    } else {
        host.open(&Request::new(&location, Purpose::Source))?.reader
    };
    reader.read_to_end(&mut bytes).map_err(|cause| error!("FOUT1170", "cannot read {}: {cause}", path.display()))?;
    let text = xslc_xml::decode_any_text(&bytes, None).map_err(|error| error.with_hint("save the file as UTF-8"));
    let value = text.and_then(|text| xslc_functions::parse_json(&text));
    value.map_err(|error| match location.is_empty() {
        true => error,
        false => error.at(Location { uri: location.into(), line: 0, column: 0 }),
    })
}

impl<'a> Job<'a> {
    pub fn new(package: Package, arguments: &'a RunArguments, setting: &'a Setting) -> Result<Job<'a>> {
        let host: Arc<dyn Host> = Arc::new(LocalHost::new(setting.host.clone()));
        let evaluated = |list: &[(QName, String)]| {
            list.iter().map(|(name, xpath)| Ok((name.clone(), evaluate(xpath, &host)?))).collect::<Result<Parameters>>()
        };
        let entry = match &arguments.function {
            Some(name) => {
                let values = arguments.arg.iter().map(|xpath| evaluate(xpath, &host));
                EntryPoint::Function(name.clone(), values.collect::<Result<_>>()?)
            }
            None => entry_point(arguments.template.as_ref(), arguments.mode.as_deref())?,
        };
        for (name, _) in arguments.param.iter().chain(&arguments.param_xpath) {
            if package.parameter_kind(name)? == Some(StylesheetParameter::Static) {
                let warning =
                    Error::usage(format!("${name} is static, so the value that it was compiled with is used"));
                host.warn(&warning.with_hint("set it with `--static-param` when compiling"));
            }
        }
        let texts =
            arguments.param.iter().map(|(name, text)| (name.clone(), Sequence::one(Atomic::Untyped(text.into()))));
        Ok(Job {
            packages: [Ok(package)]
                .into_iter()
                .chain(arguments.then.iter().map(Package::load))
                .collect::<Result<_>>()?,
            parameters: texts.chain(evaluated(&arguments.param_xpath)?).collect(),
            template_parameters: evaluated(&arguments.template_param)?,
            tunnel_parameters: evaluated(&arguments.tunnel_param)?,
            load_time: setting.started.elapsed(),
            profile: if arguments.profile { Some(statistics::start_profile()) } else { setting.profile.clone() },
            arguments,
            setting,
            entry,
        })
    }

    /// The usual extension for a file of the result.
    pub fn extension(&self) -> Result<&'static str> {
        let mut parameters = self.packages[self.packages.len() - 1].output_parameters()?;
        self.arguments
            .output_property
            .iter()
            .filter(|(name, _)| name == "method")
            .try_for_each(|(name, value)| parameters.set(name, value))?;
        Ok(if self.arguments.plain_xml { "xml" } else { parameters.file_extension() })
    }

    pub fn host_for(&self, output: Option<&Path>) -> Arc<LocalHost> {
        let folder = output
            .and_then(Path::parent)
            .filter(|folder| !folder.as_os_str().is_empty())
            .map_or_else(|| PathBuf::from("."), Path::to_owned);
        let (output_folder, before_result) = (Some(folder), Some(signals::clean_up_on_signal as fn()));
        Arc::new(LocalHost::new(HostOptions { output_folder, before_result, ..self.setting.host.clone() }))
    }

    fn stage(&self, package: &Package, host: &Arc<LocalHost>, base_output_uri: &str) -> Transformation {
        let arguments = self.arguments;
        let mut stage = Transformation::new(package, host.clone())
            .base_output_uri(base_output_uri)
            .plain_xml(arguments.plain_xml)
            .assertions(arguments.assert)
            .read_all(arguments.read_all)
            .parse_options(self.setting.documents.clone())
            .max_depth(arguments.max_depth.unwrap_or(Transformation::DEFAULT_MAX_DEPTH));
        stage = self.profile.iter().fold(stage, Transformation::profile);
        stage = self.setting.compiler.iter().cloned().fold(stage, Transformation::compiler);
        self.parameters.iter().cloned().fold(stage, |stage, (name, value)| stage.parameter(name, value))
    }

    /// A batch has a bar of its own, and a result that goes to the terminal must not be mixed with one.
    fn watched_source(&self, path: &Path, host: &LocalHost) -> Result<Source> {
        let (RunArguments { output, out_dir, .. }, is_piped) = (self.arguments, path.as_os_str() == "-");
        let is_shown = output.as_ref().is_none_or(|path| path.as_os_str() == "-") && io::stdout().is_terminal();
        let is_typed = is_piped && io::stdin().is_terminal();
        let size = || path.metadata().ok().filter(|it| it.is_file() && !is_piped).map(|it| it.len());
        Ok(match (out_dir.is_none() && !is_shown && !is_typed).then(|| Progress::of_bytes(size())).flatten() {
            None => xml_source(path),
            Some(progress) if is_piped => Source::from_reader(Watched(io::stdin(), progress), None),
            Some(progress) => {
                let resource = host.open(&Request::new(&uri::from_path(path), Purpose::Source))?;
                Source::from_reader(Watched(resource.reader, progress), Some(&resource.uri))
            }
        })
    }

    fn transformation(
        &self,
        host: &Arc<LocalHost>,
        source: Option<&Path>,
        base_output_uri: &str,
    ) -> Result<Transformation> {
        let arguments = self.arguments;
        let mut first =
            self.stage(&self.packages[0], host, base_output_uri).entry(self.entry.clone()).xinclude(arguments.xinclude);
        first = self
            .template_parameters
            .iter()
            .cloned()
            .fold(first, |first, (name, value)| first.template_parameter(name, value));
        first = self
            .tunnel_parameters
            .iter()
            .cloned()
            .fold(first, |first, (name, value)| first.tunnel_parameter(name, value));
        first = match source.map(|path| (path, arguments.json.then(|| read_json(path, &**host)))) {
            None => first,
            Some((path, None)) => first.source(self.watched_source(path, host)?),
            Some((_, Some(value))) => match value?.into_first() {
                Some(item) => first.source(Source::from_item(item)),
                None => first.selection(Sequence::EMPTY),
            },
        };
        first = arguments.select.iter().fold(first, |first, xpath| first.select(xpath));
        first = arguments.context.iter().fold(first, |first, path| first.context(xml_source(path)));
        let chain =
            |earlier, package| self.stage(package, host, base_output_uri).source(Source::from_transformation(earlier));
        let last = self.packages[1..].iter().fold(first, chain);
        Ok(arguments.output_property.iter().fold(last, |last, (name, value)| last.output_property(name, value)))
    }

    pub fn run_alone(&self, source: Option<&Path>, output: Option<&Path>) -> Result<()> {
        let host = self.host_for(output);
        self.run(&host, source, output, || {
            // A limit that is reached from here on would report a failure whose results are in place.
            if self.setting.is_last_run {
                ending::claim();
            }
            self.check_source_is_kept(&host, source, output).inspect_err(|_| host.discard())?;
            host.commit()
        })
    }

    /// A source that is streamed is not among the documents of the run, so the run itself does not see this.
    fn check_source_is_kept(&self, host: &LocalHost, source: Option<&Path>, output: Option<&Path>) -> Result<()> {
        let Some(source) = source.filter(|_| host.has_secondary_results() && !self.arguments.in_place) else {
            return Ok(());
        };
        let is_named_as_output = output.is_some_and(|output| output.canonicalize().ok() == source.canonicalize().ok());
        if host.will_replace(source) && !is_named_as_output {
            let refusal = error!("XTDE1500", "a secondary result would replace the source {}", source.display());
            return Err(refusal.with_hint("give `--in-place` to allow that"));
        }
        Ok(())
    }

    /// `commit` gives the results their final names, and is called only if the whole run succeeds.
    pub fn run(
        &self,
        host: &Arc<LocalHost>,
        source: Option<&Path>,
        output: Option<&Path>,
        commit: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let base_output_uri = output.map_or_else(|| uri::from_folder(Path::new(".")), uri::from_path);
        let writer: Box<dyn Write> = match output {
            Some(path) => Box::new(ResultFile::new(host.clone(), path.into())),
            None => Box::new(io::stdout()),
        };
        let write_time = Cell::new(Duration::ZERO);
        let writer = if self.arguments.stats { Box::new(TimedWriter { writer, time: &write_time }) } else { writer };
        let outcome =
            self.transformation(host, source, &base_output_uri).and_then(|it| it.run(Destination::Writer(writer)));
        let (outcome, committing) = (outcome.inspect_err(|_| host.discard()).map_err(as_usage)?, Instant::now());
        commit()?;
        if self.arguments.stats {
            statistics::show(&outcome.statistics, self.load_time, write_time.get(), committing.elapsed());
        }
        Ok(())
    }
}
