//! Output definitions (XSLT 3.0 §26).

use super::{Builder, Own};
use crate::stylesheet::{Attribute, Element, Errors, read_bytes};
use std::collections::BTreeMap;
use xslc_engine::for_compiler::{Stripping, read_document};
use xslc_format::sections::OutputDefinition;
use xslc_model::host::{Purpose, Request};
use xslc_model::{NodeKind, QName, Result, Str, lexical};
use xslc_xml::{OutputParameters, ParseOptions};
use xslc_xpath::Diagnostic;

const LISTS: [&str; 2] = ["cdata-section-elements", "suppress-indentation"];

pub(crate) fn is_property(name: &str) -> bool {
    name == "build-tree" || OutputParameters::NAMES.contains(&name)
}

/// The value of a serialization attribute, with its names expanded; `None` if it is wrong.
pub(crate) fn property_value(element: &Element, name: &str, attribute: &Attribute, errors: &Errors) -> Option<Str> {
    let is_method = name.ends_with("method");
    let is_list = LISTS.contains(&name);
    let code = if name == "method" { "XTSE1570" } else { "XTSE0020" };
    let expand = |token: &str| {
        crate::stylesheet::grammar::check_name(element, attribute, token, code, errors)?;
        lexical::resolve_eqname(
            token,
            &element.namespaces,
            element.namespaces.uri("").filter(|_| is_list).unwrap_or_default(),
        )
        .ok()
        .as_ref()
        .map(QName::expanded)
    };
    let value = match name {
        "build-tree" => return attribute.as_flag().map(|flag| if flag { "yes" } else { "no" }.into()),
        _ if is_method || is_list => {
            lexical::tokens(&attribute.value).map(expand).collect::<Option<Vec<_>>>()?.join(" ")
        }
        _ => attribute.value.to_string(),
    };
    let mut parameters = OutputParameters::default();
    parameters.set(name, &value).map_err(|error| errors.report(code, attribute.span, error.message.as_str())).ok()?;
    parameters.get(name).map(Str::from)
}

impl<'a> Builder<'a> {
    fn parameter_document(&self, location: &str) -> Result<Option<OutputParameters>> {
        let host = &*self.scope.compiler.host;
        let (uri, bytes) = match read_bytes(host, &Request::new(location, Purpose::Stylesheet)) {
            Ok(found) => found,
            // The standard has one that cannot be found ignored.
            Err(mut cause) => {
                cause.message = format!("a parameter document is ignored: {}", cause.message);
                host.warn(&cause);
                return Ok(None);
            }
        };
        let document = read_document(
            Box::new(&bytes[..]),
            Some(&uri),
            host,
            &ParseOptions { trusted: true, ..ParseOptions::default() },
            &Stripping::new(&[]),
        )?;
        document
            .children()
            .find(|child| child.kind() == NodeKind::Element)
            .as_ref()
            .map(OutputParameters::read_parameter_document)
            .transpose()
    }

    /// Other foreign attributes change only the layout, but without this one the result would be another.
    fn refuse_chaining(&self, element: &Element) {
        let chain = element.attributes.iter().find(|it| it.name.is("http://saxon.sf.net/", "next-in-chain"));
        if let Some(attribute) = chain.filter(|_| !self.scope.compiler.libxslt_habits) {
            let message =
                "`saxon:next-in-chain` is not supported; run the next stylesheet with `--then` or `fn:transform`";
            self.errors.report("XTSE0090", attribute.span, message);
        }
    }

    fn output(&self, name: Option<QName>, group: &[Own<'a>]) -> OutputDefinition {
        let mut properties = BTreeMap::<Str, Str>::new();
        let mut characters = BTreeMap::new();
        for name in OutputParameters::NAMES.iter().chain(&["build-tree"]) {
            let value =
                |element: &Element, attribute: &Attribute| property_value(element, name, attribute, self.errors);
            let merged = if LISTS.contains(name) {
                let lists: Vec<_> = group
                    .iter()
                    .filter_map(|own| value(own.element, own.element.attribute(name)?))
                    .map(String::from)
                    .collect();
                (!lists.is_empty()).then(|| lists.join(" ").into())
            } else {
                self.prevailing(group, name, "XTSE1560", value).flatten()
            };
            properties.extend(merged.map(|value| (Str::from(*name), value)));
        }
        for own in group {
            self.refuse_chaining(own.element);
        }
        for own in group.iter() {
            characters.extend(self.scope.character_maps.used_by(own.element, self.errors));
        }
        if let Some(location) =
            self.prevailing(group, "parameter-document", "XTSE1560", |element, it| element.absolute(it.token()))
        {
            let span = group[group.len() - 1].element.span_of("parameter-document");
            for read in self
                .parameter_document(&location)
                .map_err(|error| self.errors.add(Diagnostic::from_error(&error, span)))
                .into_iter()
                .flatten()
            {
                properties.extend(read.entries().into_iter().map(|(name, value)| (name.into(), value.into())));
                characters.extend(read.character_map().into_iter().map(|(from, to)| (from.into(), to.into())));
            }
        }
        OutputDefinition {
            name,
            properties: properties.into_iter().collect(),
            character_map: characters.into_iter().collect(),
        }
    }

    pub(super) fn outputs(&self) -> Vec<OutputDefinition> {
        self.grouped("output").into_iter().map(|(name, group)| self.output(name, &group)).collect()
    }
}
