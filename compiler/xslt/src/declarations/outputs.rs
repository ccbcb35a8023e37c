//! Output definitions (XSLT 3.0 §26).

use super::builder::{PackageBuilder, SourceDeclaration};
use crate::input::read_bytes;
use crate::scope::{is_list_property, property_value};
use crate::stylesheet::{Attribute, Element};
use std::collections::BTreeMap;
use xslc_engine::for_compiler::{Stripping, read_document};
use xslc_format::sections::OutputDefinition;
use xslc_model::host::{Purpose, Request};
use xslc_model::{NodeKind, QName, Result, Str};
use xslc_xml::{OutputParameters, ParseOptions};

impl<'a> PackageBuilder<'a> {
    fn parameter_document(&self, location: &str) -> Result<Option<OutputParameters>> {
        let host = &*self.scope.options.host;
        let (uri, bytes) = match read_bytes(host, &Request::new(location, Purpose::Stylesheet)) {
            Ok(found) => found,
            // The standard has one that cannot be found ignored.
            Err(mut cause) => {
                cause.message = format!("a parameter document is ignored: {}", cause.message);
                host.warn(&cause);
                return Ok(None);
            }
        };
        let options = ParseOptions { trusted: true, ..ParseOptions::default() };
        let document = read_document(Box::new(&bytes[..]), Some(&uri), host, &options, &Stripping::new(&[]))?;
        let root = document.children().find(|child| child.kind() == NodeKind::Element);
        root.as_ref().map(OutputParameters::read_parameter_document).transpose()
    }

    /// Other foreign attributes change only the layout, but without this one the result would be another.
    fn refuse_chaining(&self, element: &Element) {
        let chain = element.attributes.iter().find(|it| it.name.is("http://saxon.sf.net/", "next-in-chain"));
        if let Some(attribute) = chain.filter(|_| !self.scope.options.libxslt_habits) {
            let message =
                "`saxon:next-in-chain` is not supported; run the next stylesheet with `--then` or `fn:transform`";
            self.errors.report("XTSE0090", attribute.span, message);
        }
    }

    /// What the declarations of one output definition together say of a serialization parameter.
    fn merged_property(&self, name: &str, group: &[SourceDeclaration<'a>]) -> Option<Str> {
        let value = |element: &Element, attribute: &Attribute| property_value(element, name, attribute, self.errors);
        if !is_list_property(name) {
            return self.prevailing(group, name, "XTSE1560", value).flatten();
        }
        let lists = group.iter().filter_map(|it| value(it.element, it.element.attribute(name)?));
        let lists: Vec<_> = lists.map(String::from).collect();
        (!lists.is_empty()).then(|| lists.join(" ").into())
    }

    fn named_parameter_document(&self, group: &[SourceDeclaration<'a>]) -> Option<OutputParameters> {
        let location =
            self.prevailing(group, "parameter-document", "XTSE1560", |element, it| element.absolute(it.token()))?;
        let span = group.last()?.element.span_of("parameter-document");
        self.errors.accept(self.parameter_document(&location), span).flatten()
    }

    fn output(&self, name: Option<QName>, group: &[SourceDeclaration<'a>]) -> OutputDefinition {
        let mut properties: BTreeMap<Str, Str> = BTreeMap::new();
        for property in OutputParameters::NAMES.iter().chain(&["build-tree"]) {
            if let Some(value) = self.merged_property(property, group) {
                properties.insert(Str::from(*property), value);
            }
        }
        for declaration in group {
            self.refuse_chaining(declaration.element);
        }
        let mut characters = BTreeMap::new();
        for declaration in group {
            characters.extend(self.scope.character_maps.used_by(declaration.element, self.errors));
        }
        if let Some(document) = self.named_parameter_document(group) {
            properties.extend(document.entries().into_iter().map(|(name, value)| (name.into(), value.into())));
            characters.extend(document.character_map().into_iter().map(|(from, to)| (from.into(), to.into())));
        }
        OutputDefinition {
            name,
            properties: properties.into_iter().collect(),
            character_map: characters.into_iter().collect(),
        }
    }

    pub(super) fn outputs(&self) -> Vec<OutputDefinition> {
        self.grouped("output").into_iter().map(|group| self.output(group.name, &group.declarations)).collect()
    }
}
