//! The standard attributes, whose settings an element's descendants inherit (XSLT 3.0 §3.4).

use super::loader::Loader;
use crate::stylesheet::{Attribute, Element, Settings, check_name, grammar, is_reserved};
use std::sync::Arc;
use xslc_model::{Collation, StaticContext, Str, lexical, ns};

/// Whether its `version` is that of a result, and not of XSLT.
pub(super) fn has_output_version(element: &Element) -> bool {
    element.kind() == "output" || (element.kind() == "document" && element.has("href"))
}

impl Loader<'_> {
    /// The namespaces that `exclude-result-prefixes` or `extension-element-prefixes` stands for.
    fn namespaces_in(&self, element: &Element, list: &Attribute) -> Vec<Str> {
        let is_exclusion = list.name.local() == "exclude-result-prefixes";
        if is_exclusion && list.token() == "#all" {
            return element.namespaces.iter().map(|(_, uri)| uri.into()).collect();
        }
        let code = |for_exclusion| if is_exclusion { for_exclusion } else { "XTSE1430" };
        let mut uris = Vec::new();
        for token in lexical::tokens(&list.value) {
            let prefix = if token == "#default" { "" } else { token };
            match (element.namespaces.uri(prefix), token) {
                (Some(uri), _) => uris.push(uri.into()),
                (None, "#default") => {
                    self.errors.report(code("XTSE0809"), list.span, "there is no default namespace here")
                }
                (None, "#all") if is_exclusion => self.errors.report("XTSE0020", list.span, "`#all` must stand alone"),
                (None, _) => {
                    self.errors.report(code("XTSE0808"), list.span, format!("the prefix `{token}` is not declared"))
                }
            }
        }
        uris
    }

    fn default_collation(&self, element: &Element, list: &Attribute) -> Option<Str> {
        let known = lexical::tokens(&list.value)
            .map(|it| element.absolute(it))
            .find(|uri| xslc_functions::collation::resolve(uri, None).is_ok());
        if known.is_none() {
            self.errors.report("XTSE0125", list.span, "none of these collations is known");
        }
        known.filter(|uri| uri != Collation::CODEPOINT_URI).map(Str::from)
    }

    fn apply_standard_attribute(&self, element: &Element, attribute: &Attribute, settings: &mut Settings) {
        let bad = |expected: &str| {
            self.errors.report("XTSE0020", attribute.span, format!("`{}` must be {expected}", attribute.name))
        };
        match attribute.name.local() {
            "version" if !has_output_version(element) => match attribute.as_decimal() {
                Some(version) => {
                    settings.version = version;
                    Arc::make_mut(&mut settings.scope).backwards_compatible = version < 2.0;
                }
                None => {
                    self.errors.report("XTSE0110", attribute.span, "`version` must be a decimal number, such as 3.0")
                }
            },
            "xpath-default-namespace" => {
                Arc::make_mut(&mut settings.scope).default_element_namespace = attribute.token().into()
            }
            "default-collation" => {
                Arc::make_mut(&mut settings.scope).default_collation = self.default_collation(element, attribute)
            }
            "expand-text" => match attribute.as_flag() {
                Some(flag) => settings.expands_text = flag,
                None => bad("yes or no"),
            },
            "default-mode" if attribute.token() == "#unnamed" => settings.default_mode = None,
            "default-mode" => {
                settings.default_mode = check_name(element, attribute, attribute.token(), "XTSE0020", self.errors)
            }
            "default-validation" if attribute.token() == "strict" => {
                self.errors.report("XTSE1660", attribute.span, grammar::NO_SCHEMA)
            }
            "default-validation" if !matches!(attribute.token(), "preserve" | "strip") => bad("preserve or strip"),
            "exclude-result-prefixes" => settings.excluded_namespaces.extend(self.namespaces_in(element, attribute)),
            "extension-element-prefixes" => {
                let uris = self.namespaces_in(element, attribute);
                if let Some(reserved) = uris.iter().find(|uri| is_reserved(uri)) {
                    let message = format!("the namespace \"{reserved}\" is reserved, and cannot hold extensions");
                    self.errors.report("XTSE0085", attribute.span, message);
                }
                settings.extension_namespaces.extend(uris);
            }
            _ => {}
        }
    }

    /// Gives an element its settings from its parent's and its own attributes.
    pub(super) fn inherit(&self, element: &mut Element, parent: &Arc<Settings>) {
        let base_uri = self.sources.module(element.span).and_then(|module| module.base_uri.as_ref());
        element.settings = parent.clone();
        if !element.namespaces.same(&parent.scope.namespaces) || base_uri != parent.scope.base_uri.as_ref() {
            let scope = StaticContext {
                namespaces: element.namespaces.clone(),
                base_uri: base_uri.cloned(),
                ..StaticContext::clone(&parent.scope)
            };
            Arc::make_mut(&mut element.settings).scope = Arc::new(scope);
        }
        let mut settings = element.settings.clone();
        for attribute in &element.attributes {
            let is_in_place = if element.is_xslt { !attribute.name.has_uri() } else { attribute.name.uri() == ns::XSL };
            if is_in_place && grammar::STANDARD_ATTRIBUTES.contains(&attribute.name.local()) {
                self.apply_standard_attribute(element, attribute, Arc::make_mut(&mut settings));
            } else if attribute.name.has_prefix() && attribute.name.is(ns::XML, "space") {
                Arc::make_mut(&mut settings).preserves_space = attribute.token() == "preserve";
            }
        }
        element.settings = settings;
    }
}
