//! Priming a stylesheet and starting it at an entry point (XSLT 3.0 §2.3).

use super::transformation::Selection;
use super::{EntryPoint, Source, Transformation, path_evaluator};
use crate::core::output::Output;
use crate::core::package::OutputDefinition;
use crate::core::{
    Argument, Context, LoadedPackage, PrimedStylesheet, Profiler, ResultTarget, Run, Settings, State, Worker,
};
use crate::services::documents::{self, Preparation};
use crate::services::results::{Destination, Outcome, ResultDelivery, Statistics};
use crate::services::streams::{StreamRequest, Streams, with_stream};
use crate::services::{accumulators, function_items, templates};
use hashbrown::HashMap;
use std::sync::Arc;
use std::time::Instant;
use xslc_format::sections::SymbolKind;
use xslc_format::tree::{ComponentId, Presence};
use xslc_model::{Item, QName, Result, Sequence, bail, conversion, error, ns};
use xslc_xml::ParseOptions;

enum Start {
    Mode(ComponentId),
    Template(ComponentId),
    Function(ComponentId, Vec<Sequence>),
}

fn find_start(package: &LoadedPackage, entry: EntryPoint, has_selection: bool) -> Result<Start> {
    let find = |kind, name: &QName, code: &str, what: &str| -> Result<ComponentId> {
        let symbol = package.symbol(kind, name, 0)?.filter(|symbol| symbol.public);
        symbol.map(|symbol| symbol.component).ok_or_else(|| {
            error!(code, "the stylesheet has no public {what} named `{name}`")
                .with_hint("`--info` lists the entry points")
        })
    };
    let start = match entry {
        EntryPoint::Automatic if !has_selection => {
            let name = QName::new("xsl", ns::XSL, "initial-template");
            let found = find(SymbolKind::Template, &name, "XTDE0040", "template");
            Start::Template(found.map_err(|error| error.with_hint("give a source document, or name an entry point"))?)
        }
        EntryPoint::Automatic | EntryPoint::DefaultMode => Start::Mode(package.manifest.default_mode),
        EntryPoint::UnnamedMode => Start::Mode(package.manifest.unnamed_mode),
        EntryPoint::Mode(name) => Start::Mode(find(SymbolKind::Mode, &name, "XTDE0045", "mode")?),
        EntryPoint::Template(name) => Start::Template(find(SymbolKind::Template, &name, "XTDE0040", "template")?),
        EntryPoint::Function(name, arguments) => {
            let what = format!("function of {} arguments", arguments.len());
            Start::Function(find(SymbolKind::Function(arguments.len() as u32), &name, "XTDE0041", &what)?, arguments)
        }
    };
    if matches!(start, Start::Mode(_)) && !has_selection {
        bail!("XTDE0044", "a mode is the entry point, but there is no source to apply it to");
    }
    Ok(start)
}

fn global_context_item(package: &LoadedPackage, item: Option<Item>) -> Result<Option<Item>> {
    let requirement = &package.manifest.global_context_item;
    match (requirement.presence, item) {
        (Presence::Absent, _) => Ok(None),
        (Presence::Required, None) => bail!("XTDE3086", "the stylesheet needs a global context item"),
        (_, Some(item)) if !conversion::item_matches(&item, &requirement.required) => {
            bail!("XTTE0590", "the global context item must be {}, but it is {}", requirement.required, item.describe())
        }
        (_, item) => Ok(item),
    }
}

fn as_arguments(parameters: &HashMap<QName, Sequence>) -> Vec<Argument<'_>> {
    parameters.iter().map(|(name, value)| Argument { name, value: value.clone() }).collect()
}

fn call_function(cx: &Context, id: ComponentId, arguments: &[Sequence], out: &mut Output) -> Result<()> {
    let function = function_items::declared(cx, id)?.into();
    let result = function_items::call_dynamic(cx, &function, &mut arguments.to_vec())?;
    result.iter().try_for_each(|item| out.append(&item))
}

fn check_parameters(package: &LoadedPackage, parameters: &HashMap<QName, Sequence>) -> Result<()> {
    match package.manifest.required_parameters.iter().find(|name| !parameters.contains_key(*name)) {
        Some(name) => bail!("XTDE0050", "the required parameter ${name} has no value"),
        None => Ok(()),
    }
}

fn root_of(item: &Item) -> Item {
    item.as_node().map_or_else(|| item.clone(), |node| node.root().into())
}

fn match_selection(
    selection: Option<Selection>,
    source: Option<&Item>,
    package: &LoadedPackage,
    settings: &Settings,
) -> Result<Sequence> {
    #[cfg(not(feature = "evaluate"))]
    let _ = settings;
    match selection {
        None => Ok(source.cloned().into()),
        Some(Selection::Items(items)) => package.stripping(0)?.apply(items),
        #[cfg(feature = "evaluate")]
        Some(Selection::Expression(xpath)) => super::evaluate_xpath(&xpath, source.cloned(), settings.host.clone()),
    }
}

/// The call of the entry point.
struct InitialCall<'a> {
    start: Start,
    streamed_source: Option<Source>,
    preparation: Preparation<'a>,
    selection: Sequence,
    arguments: Vec<Argument<'a>>,
    tunnel: Vec<Argument<'a>>,
}

impl InitialCall<'_> {
    fn make(&mut self, cx: &Context, out: &mut Output) -> Result<()> {
        let streamed_source = self.streamed_source.take();
        let state = State { tunnel: &self.tunnel, ..*cx.state };
        let cx = &cx.with_state(&state);
        match &self.start {
            Start::Template(id) => templates::call_template(cx, *id, &self.arguments, out),
            Start::Function(id, arguments) => call_function(cx, *id, arguments, out),
            Start::Mode(id) => self.apply_mode(cx, *id, streamed_source, out),
        }
    }

    fn apply_mode(&self, cx: &Context, mode: ComponentId, streamed: Option<Source>, out: &mut Output) -> Result<()> {
        let accumulators = &cx.package().component(mode)?.as_mode()?.mode.accumulators;
        let mut apply = |cx: &Context| templates::apply_templates(cx, mode, &self.arguments, out);
        if let Some(source) = streamed {
            let Preparation { options, projection, .. } = self.preparation;
            let request =
                StreamRequest { input: source.open(cx.host())?, options, projection, library: 0, accumulators };
            return with_stream(cx, request, &mut apply);
        }
        for (item, position) in self.selection.iter().zip(1..) {
            if let Item::Node(node) = &*item {
                accumulators::limit(cx, node, accumulators);
            }
            apply(&cx.with_focus(&item, position, self.selection.len()))?;
        }
        Ok(())
    }

    /// Writes the principal result. The statistics have no times yet.
    fn write_result(&mut self, cx: &Context) -> Result<Statistics> {
        let mut definition = OutputDefinition::unnamed(cx.package())?;
        definition.parameters.backwards_compatible = cx.package().manifest.backwards_compatible;
        let target = ResultTarget { uri: None, definition, is_implicit: true };
        cx.run().results.write(cx.settings(), target, &mut |out| self.make(cx, out))?;
        let streams = Streams::of(cx);
        Ok(Statistics {
            streamed_documents: streams.streamed_documents.get(),
            built_documents: streams.built_documents.get(),
            largest_window: streams.largest_window.get(),
            ..Statistics::default()
        })
    }
}

/// Calls `body` in a new run, which may be inside that of another worker.
fn with_worker<T>(mut run: Run, outer: Option<&Worker>, body: impl FnOnce(&Context) -> T) -> T {
    let profiler = run.settings.profile.as_ref().map(|profile| profile.begin_run(&run.stylesheet.package));
    let _outer_pause = outer.and_then(|outer| outer.profiler).map(Profiler::pause);
    if let Some(outer) = outer {
        run.share_time_with(outer.run);
    }
    let mut worker = match outer {
        Some(outer) => Worker::inside(outer, &run),
        None => Worker::new(&run),
    };
    worker.profiler = profiler.as_ref();
    worker.with_context(run.stylesheet.context_item.as_ref(), body)
}

impl Transformation {
    pub fn run(self, destination: Destination) -> Result<Outcome> {
        self.run_within(destination, None)
    }

    pub(super) fn run_within(mut self, destination: Destination, outer: Option<&Worker>) -> Result<Outcome> {
        let started = Instant::now();
        self.settings.path_evaluator = path_evaluator(&self.settings.cancellation);
        let package = &*self.package.0;
        let settings = &self.settings;
        let start = find_start(package, self.entry, self.source.is_some() || self.selection.is_some())?;
        check_parameters(package, &self.parameters)?;

        // Only a source that goes straight to a mode can be streamed or projected.
        let mode_of_source = match start {
            Start::Mode(id) if self.selection.is_none() => Some(id),
            _ => None,
        };
        let is_streamable = match mode_of_source {
            Some(id) => package.component(id)?.as_mode()?.mode.streamable,
            None => false,
        };
        let preparation = Preparation {
            options: &ParseOptions { xinclude: self.expands_xinclude, ..settings.options_with_xpath() },
            stripping: package.stripping(0)?,
            projection: package
                .manifest
                .projection
                .as_ref()
                .filter(|_| mode_of_source == Some(package.manifest.default_mode)),
        };
        let needs_parsing = self.source.as_ref().is_some_and(|source| !source.is_in_memory());
        let mut streamed_source = None;
        let mut source = None;
        match self.source {
            Some(given) if needs_parsing && is_streamable => streamed_source = Some(given),
            Some(given) => source = given.load(&*settings.host, preparation)?,
            None => {}
        }
        let context = match self.context {
            Some(context) => context.load(&*settings.host, Preparation { projection: None, ..preparation })?,
            None => None,
        };
        let context_item = global_context_item(package, context.or_else(|| source.as_ref().map(root_of)))?;
        let selection = match_selection(self.selection, source.as_ref(), package, settings)?;
        let parse_time = started.elapsed();

        let stylesheet =
            Arc::new(PrimedStylesheet { package: self.package.0.clone(), parameters: self.parameters, context_item });
        let results = ResultDelivery::new(destination);
        let mut run = Run::new(&stylesheet, settings, &results);
        run.streams_source = streamed_source.is_some();
        let mut call = InitialCall {
            start,
            streamed_source,
            preparation,
            selection,
            arguments: as_arguments(&self.template_parameters),
            tunnel: as_arguments(&self.tunnel_parameters),
        };
        let mut statistics = with_worker(run, outer, |cx| {
            if let Some(Item::Node(node)) = &source {
                documents::add_to_pool(cx, node);
            }
            call.write_result(cx)
        })?;
        statistics.built_documents += u64::from(needs_parsing && !is_streamable);
        statistics.parse = parse_time;
        statistics.run = started.elapsed() - parse_time;
        Ok(Outcome { statistics, ..results.take_outcome() })
    }
}
