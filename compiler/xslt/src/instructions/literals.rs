//! Literal result elements and text (XSLT 3.0 §11.1, §11.4).

use super::{BodyCompiler, instruction};
use crate::scope::NamespaceAlias;
use crate::stylesheet::{Child, Element};
use std::sync::Arc;
use xslc_format::tree::{ElementTag, Escaping, Op};
use xslc_model::{Namespaces, QName, Str, ns};
use xslc_xpath::{Expr, Span, Written};

pub(super) fn escaping(element: &Element) -> Escaping {
    if element.is("disable-output-escaping") { Escaping::Disabled } else { Escaping::Enabled }
}

impl BodyCompiler<'_> {
    pub(super) fn text(&mut self, parent: &Element, text: &Str, span: Span, escaping: Escaping) -> Expr {
        let value = if parent.settings.expands_text {
            self.value_template(parent, text, span, false)
        } else {
            Expr::string(text.clone(), span)
        };
        Expr::new(Op::Text(escaping), [value], span).written(Written::AsInstruction)
    }

    pub(super) fn text_instruction(&mut self, element: &Element) -> Expr {
        let mut text = Str::new();
        for child in &element.children {
            if let Child::Text(piece, _) = child {
                text.push_str(piece);
            }
        }
        self.text(element, &text, element.children.first().map_or(element.span, Child::span), escaping(element))
    }

    fn aliased(&self, name: &QName, is_element: bool) -> QName {
        let alias = self.scope.namespace_aliases.get(name.uri()).filter(|_| is_element || name.has_uri());
        let Some(NamespaceAlias { prefix, uri }) = alias else { return name.clone() };
        let prefix = if self.scope.options.libxslt_habits { name.prefix() } else { prefix };
        QName::new(if uri.is_empty() { "" } else { prefix }, uri, name.local())
    }

    fn result_namespaces(&self, element: &Element) -> Namespaces {
        let settings = &element.settings;
        let aliases = &self.scope.namespace_aliases;
        if let Some(chosen) = &settings.result_namespaces {
            return chosen
                .iter()
                .map(|(prefix, uri)| (prefix, aliases.get(uri).map_or(uri, |alias| &alias.uri)))
                .collect();
        }
        let is_excluded = |uri: &str| {
            uri == ns::XSL
                || settings.excluded_namespaces.iter().chain(&settings.extension_namespaces).any(|it| it == uri)
        };
        let is_target = |uri: &str| aliases.values().any(|alias| alias.uri == uri);
        let is_kept = |uri: &str| match aliases.get(uri) {
            Some(alias) => alias.uri == uri,
            None => is_target(uri) || !is_excluded(uri),
        };
        element.namespaces.iter().filter(|(_, uri)| is_kept(uri)).collect()
    }

    pub(super) fn literal_element(&mut self, element: &Element) -> Expr {
        let name = self.aliased(&element.name, true);
        let mut namespaces = self.result_namespaces(element);
        let mut parts = self.attribute_sets(element);
        // Namespace fixup would bind the prefix on each run; but it yields to `xsl:namespace`, which this would not.
        if !namespaces.covers(&name)
            && (element.all("namespace").next().is_none() || namespaces.uri(name.prefix()).is_some())
        {
            namespaces.bind(name.prefix(), name.uri());
        }
        for attribute in element.attributes.iter().filter(|attribute| attribute.name.uri() != ns::XSL) {
            let op = Op::Attribute(Arc::new(self.aliased(&attribute.name, false)));
            let value = self.attribute_template(element, attribute);
            parts.push(Expr::new(op, [value], attribute.span).written(Written::AsInstruction));
        }
        parts.push(self.content(element));
        let tag =
            ElementTag { name, namespaces, inherit_namespaces: element.flag("inherit-namespaces") != Some(false) };
        instruction(Op::Element(Arc::new(tag)), [instruction(Op::Sequence, parts, element)], element)
    }
}
