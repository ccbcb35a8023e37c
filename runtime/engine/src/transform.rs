//! `fn:transform` (Functions 3.1 §14.7.1).

use crate::context::Context;
use crate::results::{Delivery, Destination};
use crate::stages::{StylesheetRequest, StylesheetSource, compile, package_for};
use crate::transformation::{EntryPoint, Settings};
use crate::{Source, Transformation};
use xslc_model::{
    Atomic, AtomicType, Cardinality, Error, Item, ItemType, Map, Node, NodeTest, QName, Result, Sequence, SequenceType,
    StaticContext, Str, bail, conversion, error, uri,
};

struct Options<'a>(&'a Map);

impl Options<'_> {
    fn value(&self, name: &str) -> Option<&Sequence> {
        self.0.get(&name.into())
    }

    fn item(&self, name: &str, required: ItemType) -> Result<Option<Item>> {
        let convert =
            |value: &Sequence| conversion::convert(value.clone(), &SequenceType::new(required, Cardinality::ONE));
        let value = self.value(name).map(convert).transpose().map_err(|error| {
            crate::specialise::conversions::refusal(error, "XPTY0004", &format!("the option `{name}`"))
        })?;
        Ok(value.and_then(Sequence::into_first))
    }

    fn atomic(&self, name: &str, required: AtomicType) -> Result<Option<Atomic>> {
        Ok(self.item(name, ItemType::Atomic(required))?.as_ref().and_then(Item::as_atomic).cloned())
    }

    fn flag(&self, name: &str) -> Result<Option<bool>> {
        Ok(self.atomic(name, AtomicType::Boolean)?.and_then(|value| value.effective_boolean()))
    }

    fn text(&self, name: &str) -> Result<Option<String>> {
        Ok(self.atomic(name, AtomicType::String)?.map(|value| value.lexical().into()))
    }

    fn name(&self, name: &str) -> Result<Option<QName>> {
        Ok(if let Some(Atomic::QName(name)) = self.atomic(name, AtomicType::QName)? {
            Some(QName::clone(&name))
        } else {
            None
        })
    }

    fn node(&self, name: &str) -> Result<Option<Node>> {
        Ok(self.item(name, ItemType::node(NodeTest::ANY))?.as_ref().and_then(Item::as_node).cloned())
    }

    fn map(&self, name: &str) -> Result<Map> {
        Ok(if let Some(Item::Map(map)) = self.item(name, ItemType::Map(None))? { map } else { Map::default() })
    }

    fn parameters(&self, option: &str) -> Result<Vec<(QName, Sequence)>> {
        let named = |(key, value): (&Atomic, &Sequence)| match key {
            Atomic::QName(name) => Ok((QName::clone(name), value.clone())),
            _ => Err(error!(
                "FOXT0002",
                "the keys of `{option}` must be QNames, but one is {}",
                Item::Atomic(key.clone()).describe()
            )),
        };
        self.map(option)?.iter().map(named).collect()
    }

    fn request(&self, scope: &StaticContext) -> Result<StylesheetRequest> {
        let absolute = |reference: String| uri::resolve(&reference, scope.base_uri.as_deref().unwrap_or_default());
        let mut sources = Vec::new();
        for kind in ["stylesheet", "package"] {
            sources.extend(self.text(&format!("{kind}-location"))?.map(absolute).map(StylesheetSource::Location));
            sources.extend(self.node(&format!("{kind}-node"))?.map(StylesheetSource::Node));
            sources.extend(self.text(&format!("{kind}-text"))?.map(StylesheetSource::Text));
        }
        let versions = self.text("package-version")?.unwrap_or_else(|| "*".into());
        sources.extend(self.text("package-name")?.map(|name| StylesheetSource::Named(name, versions)));
        let (Some(source), None) = (sources.pop(), sources.pop()) else {
            bail!("FOXT0002", "the options must give exactly one stylesheet or package")
        };
        Ok(StylesheetRequest {
            source,
            base_uri: self.text("stylesheet-base-uri")?.map(absolute),
            static_parameters: self.parameters("static-params")?,
        })
    }

    fn check_processor(&self) -> Result<()> {
        if self.atomic("xslt-version", AtomicType::Decimal)?.is_some_and(|version| version.number() > 3.0) {
            bail!("FOXT0001", "this processor has no version of XSLT after 3.0");
        }
        for (name, wanted) in
            self.parameters("requested-properties")?.iter().filter(|(name, _)| name.local() != "version")
        {
            let wanted = wanted
                .get(0)
                .map(|item| item.string_value().map(|text| text.replace("true", "yes").replace("false", "no")));
            if let (Some(wanted), Some(actual)) = (wanted.transpose()?, xslc_functions::xslt::property(name))
                && wanted != actual
            {
                bail!("FOXT0001", "{name} is \"{actual}\" in this processor, not \"{wanted}\"");
            }
        }
        Ok(())
    }

    fn entry(&self) -> Result<EntryPoint> {
        let (function, template, mode) =
            (self.name("initial-function")?, self.name("initial-template")?, self.name("initial-mode")?);
        Ok(match (function, template, mode, self.item("function-params", ItemType::Array(None))?) {
            (Some(name), None, None, Some(Item::Array(arguments))) => {
                EntryPoint::Function(name, arguments.iter().cloned().collect())
            }
            (None, Some(name), None, _) => EntryPoint::Template(name),
            (None, None, Some(name), _) if name.is(xslc_model::ns::XSL, "unnamed") => EntryPoint::UnnamedMode,
            (None, None, Some(name), _) if !name.is(xslc_model::ns::XSL, "default") => EntryPoint::Mode(name),
            (None, None, ..) => EntryPoint::Automatic,
            _ => {
                bail!("FOXT0002", "the options must give at most one entry point, and `function-params` for a function")
            }
        })
    }

    fn set_serialization(&self, settings: &mut Settings) -> Result<()> {
        let text = |item: &Item| match item {
            Item::Atomic(Atomic::QName(name)) => Ok(name.expanded()),
            other => other.string_value().map(String::from),
        };
        for (name, value) in self.map("serialization-params")?.iter() {
            match (name.as_str(), value.as_one()) {
                (None, _) => {}
                (Some(_), Some(Item::Map(characters))) => {
                    for (from, to) in characters.iter() {
                        settings
                            .output_characters
                            .push((from.to_str(), to.get(0).map_or(Ok(String::new()), |to| text(&to))?.into()));
                    }
                }
                (Some(name), _) => {
                    let parts = value.iter().map(|item| text(&item)).collect::<Result<Vec<_>>>()?;
                    settings.output_properties.push((name.to_string(), (!parts.is_empty()).then(|| parts.join(" "))));
                }
            }
        }
        Ok(())
    }
}

/// A whole run costs far more than a call, so the limit on calls would let memory run out first.
const MOST_NESTED_RUNS: usize = 1000;

pub(crate) fn transform(cx: &Context, options: &Map, scope: &StaticContext) -> Result<Sequence> {
    if cx.run.settings.enclosing.len() >= MOST_NESTED_RUNS {
        return Err(Error::limit(format!("`fn:transform` nests more deeply than the limit of {MOST_NESTED_RUNS}")));
    }
    let options = Options(options);
    options.check_processor()?;
    let delivery = match options.text("delivery-format")?.as_deref() {
        None => Delivery::Declared,
        Some("document") => Delivery::Tree,
        Some("serialized") => Delivery::Serialized,
        Some("raw") => Delivery::Raw,
        Some(other) => bail!("FOXT0002", "`delivery-format` must be document, serialized or raw, not \"{other}\""),
    };
    let (request, entry) = (options.request(scope)?, options.entry()?);
    let (source, selection) = (options.node("source-node")?, options.value("initial-match-selection"));
    if source.is_some() && selection.is_some() {
        bail!("FOXT0002", "the options cannot give both `source-node` and `initial-match-selection`");
    }
    let base_output_uri =
        options.text("base-output-uri")?.map(|it| uri::resolve(&it, scope.base_uri.as_deref().unwrap_or_default()));
    let may_reuse = options.flag("cache")? != Some(false);
    let package = if may_reuse { package_for(cx, &request)? } else { compile(cx, &request)? };
    let mut inner = Transformation::new(&package, cx.run.host.clone()).entry(entry);
    inner.settings = Settings {
        base_output_uri: base_output_uri.as_deref().map(Str::from).or_else(|| cx.run.settings.base_output_uri.clone()),
        enclosing: cx.run.settings.enclosing.iter().chain([&cx.run.origin.package]).cloned().collect(),
        output_properties: Vec::new(),
        output_characters: Vec::new(),
        writes_plain_xml: false,
        libxslt_habits: false,
        checks_assertions: options.flag("enable-assertions")? == Some(true),
        emits_messages: cx.run.settings.emits_messages && options.flag("enable-messages")? != Some(false),
        ..cx.run.settings.clone()
    };
    options.set_serialization(&mut inner.settings)?;
    (inner.source, inner.context) =
        (source.map(Source::from_item), options.item("global-context-item", ItemType::Item)?.map(Source::from_item));
    inner.selection = selection.cloned().map(crate::transformation::Selection::Items);
    inner.parameters.extend(options.parameters("stylesheet-params")?);
    inner.template_parameters.extend(options.parameters("template-params")?);
    inner.tunnel_parameters.extend(options.parameters("tunnel-params")?);

    let outcome = cx.run.deeper(|| inner.run_within(Destination::Memory(delivery), Some(cx.run)));
    // In memory, a result can fail to be written only for want of `base-output-uri`.
    let outcome = outcome.map_err(|it| if it.has_code("XSLC0007") { it.with_code("FOXT0002") } else { it })?;
    let post_process = options.item("post-process", ItemType::Function(None))?;
    let principal = outcome.principal.map(|result| (base_output_uri.unwrap_or_else(|| "output".into()), result.value));
    let results = principal
        .into_iter()
        .chain(outcome.secondary.into_iter().map(|result| (result.uri.unwrap_or_default(), result.value)));
    let processed = results.map(|(key, value)| match &post_process {
        Some(function) => {
            cx.call_dynamic(function, &mut [Sequence::one(key.as_str()), value]).map(|value| (key, value))
        }
        None => Ok((key, value)),
    });
    processed.collect::<Result<Map>>().map(Sequence::one)
}
