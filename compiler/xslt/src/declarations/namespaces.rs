//! Namespace aliases (XSLT 3.0 §11.1.4), and the type aliases of the language extensions.

use super::Builder;
use crate::stylesheet::Element;
use hashbrown::HashMap;
use xslc_model::{Str, ns};
use xslc_xpath::Diagnostic;

impl Builder<'_> {
    fn alias_binding(&self, element: &Element, attribute: &str) -> Option<(Str, Str)> {
        let (prefix, uri) = match element.token(attribute)? {
            "#default" => ("", Some(element.namespaces.uri("").unwrap_or_default())),
            prefix => (prefix, element.namespaces.uri(prefix).filter(|_| !prefix.is_empty())),
        };
        if uri.is_none() {
            self.errors.report(
                "XTSE0812",
                element.span_of(attribute),
                format!("the prefix `{prefix}` is not declared"),
            );
        }
        Some((prefix.into(), uri?.into()))
    }

    pub(super) fn declare_namespace_aliases(&mut self) {
        let mut declarations: Vec<_> = self.all("namespace-alias").collect();
        declarations.sort_by_key(|own| own.precedence);
        let mut precedences = HashMap::new();
        for own in declarations.into_iter().rev() {
            let (Some((_, from)), Some(to)) = (
                self.alias_binding(own.element, "stylesheet-prefix"),
                self.alias_binding(own.element, "result-prefix"),
            ) else {
                continue;
            };
            let is_best = *precedences.entry(from.clone()).or_insert(own.precedence) == own.precedence;
            if self.scope.namespace_aliases.entry(from).or_insert_with(|| to.clone()).1 != to.1 && is_best {
                self.errors.report(
                    "XTSE0810",
                    own.element.span,
                    "another alias of the same precedence gives this namespace another target",
                );
            }
        }
    }

    /// `type-alias` may be in XSLT's namespace, in ours, or in Saxon's, where it comes from.
    pub(super) fn declare_type_aliases(&mut self) {
        let is_alias = |element: &&Element| {
            element.name.local() == "type-alias"
                && [ns::XSL, ns::XSLC, "http://saxon.sf.net/"].contains(&element.name.uri())
        };
        let mut pending: Vec<_> = self.own.iter().map(|own| own.element).filter(is_alias).collect();
        if !self.scope.compiler.extensions {
            let refuse = |element: &Element| {
                Diagnostic::error(
                    "XTSE0010",
                    element.span,
                    "a type alias is not standard XSLT, and needs `--extensions`",
                )
            };
            return self.errors.extend(
                pending.into_iter().filter(|element| [ns::XSL, ns::XSLC].contains(&element.name.uri())).map(refuse),
            );
        }
        // An alias may use one that is declared later, so they are tried until none is left that can be settled.
        while let Some(index) =
            pending.iter().position(|element| self.is_settled(element)).or((!pending.is_empty()).then_some(0))
        {
            let element = pending.remove(index);
            match (element.qname("name"), element.has("type")) {
                (Some(name), true) => {
                    let aliased = self.body().item_type(element, "type");
                    if self.scope.type_aliases.insert(name, aliased).is_some() {
                        self.errors.report("XTSE0020", element.span_of("name"), "this type alias is declared twice");
                    }
                }
                _ => self.errors.report("XTSE0010", element.span, "a type alias needs a valid `name` and a `type`"),
            }
        }
    }

    fn is_settled(&self, alias: &Element) -> bool {
        let errors = crate::stylesheet::Errors::default();
        crate::instructions::Body::new(&self.scope, &errors).sequence_type(alias, "type");
        !errors.any()
    }
}
