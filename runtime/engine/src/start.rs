//! Priming a stylesheet and starting it at an entry point (XSLT 3.0 §2.3).

use crate::context::{Argument, Context, State};
use crate::output::Output;
use crate::package::Loaded;
use crate::profile::Profiler;
use crate::results::{Delivered, Destination, Format, Outcome, Results, Target};
use crate::run::{Origin, Run};
use crate::transformation::{EntryPoint, Selection, Transformation};
use hashbrown::HashMap;
use std::sync::Arc;
use std::time::Instant;
use xslc_format::sections::{Declaration, SymbolKind};
use xslc_format::tree::{ComponentId, Presence};
use xslc_model::{Flow, Item, QName, Result, Sequence, bail, conversion, error, ns};
use xslc_xml::ParseOptions;

enum Start {
    Mode(ComponentId),
    Template(ComponentId),
    Function(ComponentId, Vec<Sequence>),
}

fn find_start(package: &Loaded, entry: EntryPoint, has_selection: bool) -> Result<Start> {
    let public = |kind, name: &QName| {
        Ok(package.symbol(kind, name, 0)?.filter(|symbol| symbol.public).map(|symbol| symbol.component))
    };
    let find = |kind, name: &QName, code: &str, what: &str| -> Result<ComponentId> {
        let found: Result<_> = public(kind, name);
        found?.ok_or_else(|| {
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

fn global_context_item(package: &Loaded, item: Option<Item>) -> Result<Option<Item>> {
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
    parameters.iter().map(|(name, value)| (name, value.clone())).collect()
}

fn call_function(cx: &Context, id: ComponentId, arguments: &[Sequence], out: &mut Output) -> Result<()> {
    if !matches!(cx.run.package.unit(id)?.declaration, Declaration::Function { .. }) {
        return Err(crate::package::wrong_kind("a function"));
    }
    let result = cx.call_dynamic(&cx.declared_function(id)?.into(), &mut arguments.to_vec())?;
    result.try_each(|item| out.append(item).map(|()| Flow::Continue)).map(drop)
}

impl Transformation {
    pub fn run(self, destination: Destination) -> Result<Outcome> {
        self.run_within(destination, None)
    }

    pub(crate) fn run_within(self, destination: Destination, outer: Option<&Run>) -> Result<Outcome> {
        let (package, settings, started) = (&*self.package.0, &self.settings, Instant::now());
        let start = find_start(package, self.entry, self.source.is_some() || self.selection.is_some())?;
        if let Some(name) =
            package.manifest.required_parameters.iter().find(|name| !self.parameters.contains_key(*name))
        {
            bail!("XTDE0050", "the required parameter ${name} has no value");
        }
        let mode = if let Start::Mode(id) = start { Some(package.unit(id)?.mode()?.0) } else { None };
        let streams = mode.is_some_and(|mode| mode.streamable) && self.selection.is_none();
        let (streamed, held) = match self.source {
            Some(source) if streams && !source.is_in_memory() => (Some(source), None),
            other => (None, other),
        };
        let (options, stripping) =
            (ParseOptions { xinclude: self.expands_xinclude, ..settings.options_with_xpath() }, package.stripping(0)?);
        let is_default =
            matches!(start, Start::Mode(id) if id == package.manifest.default_mode) && self.selection.is_none();
        let projection = package.manifest.projection.as_ref().filter(|_| is_default);
        let load = |source: Option<crate::Source>, projection| {
            Ok(source
                .map(|source| source.load(&*settings.host, &options, stripping, projection))
                .transpose()?
                .flatten())
        };
        let built_documents = u64::from(held.as_ref().is_some_and(|source| !source.is_in_memory()));
        let (source, context): (Result<_>, _) = (load(held, projection), self.context);
        let source = source?;
        let root = source.as_ref().map(|item| item.as_node().map_or_else(|| item.clone(), |node| node.root().into()));
        let context_item = global_context_item(package, load(context, None)?.or(root))?;
        let selection = match self.selection {
            None => source.clone().into(),
            Some(Selection::Items(items)) => stripping.apply(items)?,
            #[cfg(feature = "evaluate")]
            Some(Selection::Expression(xpath)) => crate::evaluate_xpath(&xpath, source.clone(), settings.host.clone())?,
        };
        let parse = started.elapsed();

        let origin = Arc::new(Origin { package: self.package.clone(), parameters: self.parameters, context_item });
        let results = Delivered::new(destination);
        let profiler = settings.profile.as_ref().map(|profile| profile.begin_run(&self.package));
        let _outer_pause = outer.and_then(|outer| outer.profiler).map(Profiler::pause);
        let mut run = Run::new(&origin, settings, &results);
        run.profiler = profiler.as_ref();
        let run = if let Some(outer) = outer { run.within(outer) } else { run };
        run.streams.set_principal(streamed.is_some());
        // `doc(document-uri(/))` is the source itself.
        if let Some((uri, document)) =
            source.as_ref().and_then(Item::as_node).and_then(|node| Some((node.document_uri()?, node)))
        {
            run.documents.borrow_mut().insert((uri.clone(), 0), Ok(document.clone()));
        }
        let (arguments, tunnel, mut streamed) =
            (as_arguments(&self.template_parameters), as_arguments(&self.tunnel_parameters), streamed);
        let mut content = |out: &mut Output| {
            run.with_context(origin.context_item.as_ref(), |cx| {
                let state = State { tunnel: &tunnel, ..*cx.state };
                let (cx, accumulators) = (cx.with_state(&state), mode.map_or(&[][..], |mode| &mode.accumulators));
                match (&start, streamed.take()) {
                    (Start::Template(id), _) => cx.call_template(*id, &arguments, out),
                    (Start::Function(id, arguments), _) => call_function(&cx, *id, arguments, out),
                    (Start::Mode(id), Some(source)) => {
                        let apply = &mut |cx: &Context| cx.apply_templates(*id, &arguments, out);
                        let source = source.open(&*settings.host)?;
                        crate::stream::with_stream(&cx, source, &options, projection, 0, accumulators, apply)
                    }
                    (Start::Mode(id), None) => selection.iter().zip(1..).try_for_each(|(item, position)| {
                        item.as_node().into_iter().for_each(|node| cx.limit_accumulators(node, accumulators));
                        cx.with_focus(&item, position, selection.len()).apply_templates(*id, &arguments, out)
                    }),
                }
            })
        };
        let mut format = Format::declared(package, 0, None)?.unwrap_or_default();
        format.parameters.backwards_compatible = package.manifest.backwards_compatible;
        results.write(settings, Target { uri: None, format, is_implicit: true }, &mut content)?;

        let mut outcome = results.outcome.take();
        let statistics = &mut outcome.statistics;
        (statistics.parse, statistics.run) = (parse, started.elapsed() - parse);
        (statistics.streamed_documents, statistics.built_documents) =
            (run.streams.streamed.get(), run.streams.built.get() + built_documents);
        statistics.largest_window = run.streams.largest_window.get();
        Ok(outcome)
    }
}
