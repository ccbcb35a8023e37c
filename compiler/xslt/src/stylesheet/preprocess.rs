//! Standard attributes, conditional inclusion, shadow attributes and whitespace (XSLT 3.0 §3.4, §3.13, §4.3).

use super::modules::Loader;
use super::{Attribute, Child, Element, Settings};
use std::sync::Arc;
use xslc_model::{Collation, QName, StaticContext, Str, lexical, ns};

/// The elements in which whitespace is never content.
const ELEMENT_ONLY: &[&str] = &[
    "accumulator",
    "analyze-string",
    "apply-imports",
    "apply-templates",
    "attribute-set",
    "call-template",
    "character-map",
    "choose",
    "evaluate",
    "fork",
    "merge",
    "merge-source",
    "mode",
    "next-iteration",
    "next-match",
    "override",
    "package",
    "stylesheet",
    "transform",
    "use-package",
];

pub(super) fn is_reserved(uri: &str) -> bool {
    [ns::XSL, ns::FN, ns::MATH, ns::MAP, ns::ARRAY, ns::XML, ns::XS, ns::XSI, ns::ERR, ns::XMLNS].contains(&uri)
}

/// Whether its `version` is that of a result, and not of XSLT.
fn has_output_version(element: &Element) -> bool {
    element.kind() == "output" || (element.kind() == "document" && element.has("href"))
}

fn strip_whitespace(element: &mut Element) {
    let is_blank = |child: &Child| matches!(child, Child::Text(text, _) if lexical::is_blank(text));
    if element.kind() == "text" {
        return;
    }
    if !element.settings.preserves_space || ELEMENT_ONLY.contains(&element.kind()) {
        return element.children.retain(|child| !is_blank(child));
    }
    let kind_at = |index: usize| element.children.get(index).map_or("", Child::kind);
    let is_kept = |(index, child): (usize, &Child)| {
        !is_blank(child)
            || !(matches!(kind_at(index + 1), "param" | "sort" | "context-item" | "on-completion")
                || kind_at(index.wrapping_sub(1)) == "catch")
    };
    let mut kept = element.children.iter().enumerate().map(is_kept).collect::<Vec<_>>().into_iter();
    element.children.retain(|_| kept.next() == Some(true));
}

impl Loader<'_> {
    /// The namespaces that a list of prefixes stands for. `codes` are for an unbound prefix and for `#default`.
    fn namespaces_in(&self, element: &Element, list: &Attribute, codes: [&str; 2], allows_all: bool) -> Vec<Str> {
        if allows_all && list.token() == "#all" {
            return element.namespaces.iter().map(|(_, uri)| uri.into()).collect();
        }
        let bound = |token: &str| {
            let uri = element.namespaces.uri(if token == "#default" { "" } else { token });
            match (uri, token) {
                (None, "#default") => self.errors.report(codes[1], list.span, "there is no default namespace here"),
                (None, "#all") if allows_all => self.errors.report("XTSE0020", list.span, "`#all` must stand alone"),
                (None, _) => self.errors.report(codes[0], list.span, format!("the prefix `{token}` is not declared")),
                _ => {}
            }
            uri.map(Str::from)
        };
        lexical::tokens(&list.value).filter_map(bound).collect()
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
                    (settings.version, Arc::make_mut(&mut settings.scope).backwards_compatible) =
                        (version, version < 2.0)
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
            "expand-text" => attribute.as_flag().map_or_else(|| bad("yes or no"), |flag| settings.expands_text = flag),
            "default-mode" if attribute.token() == "#unnamed" => settings.default_mode = None,
            "default-mode" => {
                settings.default_mode =
                    super::grammar::check_name(element, attribute, attribute.token(), "XTSE0020", self.errors)
            }
            "default-validation" if attribute.token() == "strict" => {
                self.errors.report("XTSE1660", attribute.span, super::grammar::NO_SCHEMA)
            }
            "default-validation" if !matches!(attribute.token(), "preserve" | "strip") => bad("preserve or strip"),
            "exclude-result-prefixes" => settings.excluded_namespaces.extend(self.namespaces_in(
                element,
                attribute,
                ["XTSE0808", "XTSE0809"],
                true,
            )),
            "extension-element-prefixes" => {
                let uris = self.namespaces_in(element, attribute, ["XTSE1430"; 2], false);
                if let Some(reserved) = uris.iter().find(|uri| is_reserved(uri)) {
                    self.errors.report(
                        "XTSE0085",
                        attribute.span,
                        format!("the namespace \"{reserved}\" is reserved, and cannot hold extensions"),
                    );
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
            if is_in_place && super::grammar::STANDARD_ATTRIBUTES.contains(&attribute.name.local()) {
                self.apply_standard_attribute(element, attribute, Arc::make_mut(&mut settings));
            } else if attribute.name.has_prefix() && attribute.name.is(ns::XML, "space") {
                Arc::make_mut(&mut settings).preserves_space = attribute.token() == "preserve";
            }
        }
        element.settings = settings;
    }

    /// Replaces the attributes that `is_chosen` picks by name with the values of their shadows.
    fn unshadow(&self, element: &mut Element, is_chosen: fn(&str) -> bool) {
        let target = |it: &Attribute| {
            it.name.local().strip_prefix('_').filter(|target| !it.name.has_uri() && is_chosen(target)).map(QName::plain)
        };
        while let Some((index, name)) =
            element.attributes.iter().enumerate().find_map(|(index, it)| Some((index, target(it)?)))
        {
            let shadow = element.attributes.remove(index);
            let value = self.static_template(element, &shadow);
            element.attributes.retain(|plain| plain.name != name);
            element.attributes.extend(value.map(|value| Attribute { name, value, ..shadow }));
        }
    }

    /// Whether an element that is not prepared yet is to be read as libxslt reads it.
    pub(super) fn has_habits(&self, element: &Element, parent: &Settings) -> bool {
        let version = || element.standard_attribute("version").filter(|_| !has_output_version(element));
        self.compiler.libxslt_habits && version().and_then(Attribute::as_decimal).unwrap_or(parent.version) < 2.0
    }

    /// Prepares one element, but not its children. Gives whether it is included.
    pub(super) fn prepare(&self, element: &mut Element, parent: &Arc<Settings>) -> bool {
        if self.has_habits(element, parent) {
            crate::libxslt::restrict_attributes(element);
        }
        let has_shadows = element.is_xslt && element.attributes.iter().any(|it| it.name.lexical().starts_with('_'));
        if has_shadows || element.standard_attribute("use-when").is_some() {
            // What is wrong with an element that is left out does not count.
            let earlier = self.errors.take();
            self.inherit(element, parent);
            self.errors.take();
            self.errors.extend(earlier);
            if has_shadows {
                self.unshadow(element, |name| name == "use-when");
            }
            if element.standard_attribute("use-when").is_some_and(|test| !self.static_test(element, test)) {
                return false;
            }
            if has_shadows {
                self.unshadow(element, |_| true);
            }
        }
        self.inherit(element, parent);
        strip_whitespace(element);
        true
    }

    pub(super) fn prepare_children(&self, element: &mut Element) {
        let settings = &element.settings;
        element.children.retain_mut(|child| match child {
            Child::Element(child) => self.prepare(child, settings).then(|| self.prepare_children(child)).is_some(),
            Child::Text(..) => true,
        });
    }
}
