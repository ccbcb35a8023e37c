//! `fn:transform` (Functions 3.1 §14.7.1).

use super::stages::{compile, package_for};
use super::transformation::Selection;
use super::{EntryPoint, Package, Source, StylesheetCompiler, StylesheetRequest, StylesheetSource, Transformation};
use crate::constructs::xpath::conversions::refusal;
use crate::core::{Context, NestedRuns, OutputProperty, Settings};
use crate::services::function_items::call_dynamic;
use crate::services::results::{Delivery, Destination};
use std::sync::Arc;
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
        let value = self
            .value(name)
            .map(convert)
            .transpose()
            .map_err(|error| refusal(error, "XPTY0004", &format!("the option `{name}`")))?;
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
        let Ok([source]) = <[_; 1]>::try_from(sources) else {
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
        let function = self.name("initial-function")?;
        let template = self.name("initial-template")?;
        let mode = self.name("initial-mode")?;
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
                        let replacement = to.get(0).map_or(Ok(String::new()), |to| text(&to))?;
                        settings.output_characters.push((from.to_str(), replacement.into()));
                    }
                }
                (Some(name), _) => {
                    let parts = value.iter().map(|item| text(&item)).collect::<Result<Vec<_>>>()?;
                    let value = (!parts.is_empty()).then(|| parts.join(" "));
                    settings.output_properties.push(OutputProperty { name: name.to_string(), value });
                }
            }
        }
        Ok(())
    }

    fn delivery(&self) -> Result<Delivery> {
        Ok(match self.text("delivery-format")?.as_deref() {
            None => Delivery::Declared,
            Some("document") => Delivery::Tree,
            Some("serialized") => Delivery::Serialized,
            Some("raw") => Delivery::Raw,
            Some(other) => bail!("FOXT0002", "`delivery-format` must be document, serialized or raw, not \"{other}\""),
        })
    }

    fn base_output_uri(&self, scope: &StaticContext) -> Result<Option<String>> {
        Ok(self.text("base-output-uri")?.map(|it| uri::resolve(&it, scope.base_uri.as_deref().unwrap_or_default())))
    }

    fn transformation(&self, cx: &Context, package: &Package, base_output_uri: Option<&str>) -> Result<Transformation> {
        let outer = cx.settings();
        let mut inner = Transformation::new(package, outer.host.clone());
        inner.settings = Settings {
            base_output_uri: base_output_uri.map(Str::from).or_else(|| outer.base_output_uri.clone()),
            enclosing: outer.enclosing.iter().chain([&cx.run().stylesheet.package]).cloned().collect(),
            output_properties: Vec::new(),
            output_characters: Vec::new(),
            writes_plain_xml: false,
            libxslt_habits: false,
            checks_assertions: self.flag("enable-assertions")? == Some(true),
            emits_messages: outer.emits_messages && self.flag("enable-messages")? != Some(false),
            ..outer.clone()
        };
        self.set_serialization(&mut inner.settings)?;
        inner.source = self.node("source-node")?.map(Source::from_item);
        inner.context = self.item("global-context-item", ItemType::Item)?.map(Source::from_item);
        inner.selection = self.value("initial-match-selection").cloned().map(Selection::Items);
        inner.parameters.extend(self.parameters("stylesheet-params")?);
        inner.template_parameters.extend(self.parameters("template-params")?);
        inner.tunnel_parameters.extend(self.parameters("tunnel-params")?);
        Ok(inner)
    }
}

/// A whole run costs far more than a call, so the limit on calls would let memory run out first.
const MOST_NESTED_RUNS: usize = 1000;

pub(super) struct TransformFunction {
    pub compiler: Option<Arc<dyn StylesheetCompiler>>,
}

impl NestedRuns for TransformFunction {
    fn transform(&self, cx: &Context, options: &Map, scope: &StaticContext) -> Result<Sequence> {
        if cx.settings().enclosing.len() >= MOST_NESTED_RUNS {
            return Err(Error::limit(format!("`fn:transform` nests more deeply than the limit of {MOST_NESTED_RUNS}")));
        }
        let options = Options(options);
        options.check_processor()?;
        let delivery = options.delivery()?;
        let request = options.request(scope)?;
        let entry = options.entry()?;
        if options.node("source-node")?.is_some() && options.value("initial-match-selection").is_some() {
            bail!("FOXT0002", "the options cannot give both `source-node` and `initial-match-selection`");
        }
        let base_output_uri = options.base_output_uri(scope)?;
        let compiler = self.compiler.as_deref();
        let may_reuse = options.flag("cache")? != Some(false);
        let package = if may_reuse { package_for(cx, &request, compiler)? } else { compile(cx, &request, compiler)? };
        let inner = options.transformation(cx, &package, base_output_uri.as_deref())?.entry(entry);

        let outcome = cx.worker.deeper(|| inner.run_within(Destination::Memory(delivery), Some(cx.worker)));
        // In memory, a result can fail to be written only for want of `base-output-uri`.
        let outcome = outcome.map_err(|it| if it.has_code("XSLC0007") { it.with_code("FOXT0002") } else { it })?;
        let post_process = options.item("post-process", ItemType::Function(None))?;
        let principal =
            outcome.principal.map(|result| (base_output_uri.unwrap_or_else(|| "output".into()), result.value));
        let secondary = outcome.secondary.into_iter().map(|result| (result.uri.unwrap_or_default(), result.value));
        let mut results = Map::default();
        for (key, mut value) in principal.into_iter().chain(secondary) {
            if let Some(function) = &post_process {
                value = call_dynamic(cx, function, &mut [Sequence::one(key.as_str()), value])?;
            }
            results.insert(key.as_str().into(), value);
        }
        Ok(Sequence::one(results))
    }
}
