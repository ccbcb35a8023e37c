//! Namespace aliases (XSLT 3.0 §11.1.4), and the type aliases of the language extensions.

use super::builder::PackageBuilder;
use crate::diagnostics::Errors;
use crate::instructions::BodyCompiler;
use crate::scope::NamespaceAlias;
use crate::stylesheet::Element;
use hashbrown::HashMap;
use xslc_model::{Str, ns};

impl PackageBuilder<'_> {
    fn alias_binding(&self, element: &Element, attribute: &str) -> Option<NamespaceAlias> {
        let prefix = element.token(attribute)?;
        if prefix == "#default" {
            return Some(NamespaceAlias {
                prefix: Str::new(),
                uri: element.namespaces.uri("").unwrap_or_default().into(),
            });
        }
        let uri = element.namespaces.uri(prefix).filter(|_| !prefix.is_empty());
        if uri.is_none() {
            let message = format!("the prefix `{prefix}` is not declared");
            self.errors.report("XTSE0812", element.span_of(attribute), message);
        }
        Some(NamespaceAlias { prefix: prefix.into(), uri: uri?.into() })
    }

    pub(super) fn declare_namespace_aliases(&mut self) {
        let mut declarations: Vec<_> = self.all("namespace-alias").collect();
        declarations.sort_by_key(|declaration| declaration.precedence);
        let mut precedences = HashMap::new();
        for declaration in declarations.into_iter().rev() {
            let from = self.alias_binding(declaration.element, "stylesheet-prefix");
            let to = self.alias_binding(declaration.element, "result-prefix");
            let (Some(from), Some(to)) = (from, to) else { continue };
            let highest = *precedences.entry(from.uri.clone()).or_insert(declaration.precedence);
            let prevailing = self.scope.namespace_aliases.entry(from.uri).or_insert_with(|| to.clone());
            if highest == declaration.precedence && prevailing.uri != to.uri {
                let message = "another alias of the same precedence gives this namespace another target";
                self.errors.report("XTSE0810", declaration.element.span, message);
            }
        }
    }

    /// `type-alias` may be in XSLT's namespace, in ours, or in Saxon's, where it comes from.
    pub(super) fn declare_type_aliases(&mut self) {
        let is_alias = |element: &&Element| {
            element.name.local() == "type-alias"
                && [ns::XSL, ns::XSLC, "http://saxon.sf.net/"].contains(&element.name.uri())
        };
        let mut pending: Vec<_> =
            self.declarations.iter().map(|declaration| declaration.element).filter(is_alias).collect();
        if !self.scope.options.extensions {
            for element in pending.iter().filter(|element| [ns::XSL, ns::XSLC].contains(&element.name.uri())) {
                let message = "a type alias is not standard XSLT, and needs `--extensions`";
                self.errors.report("XTSE0010", element.span, message);
            }
            return;
        }
        // An alias may use one that is declared later, so they are tried until none is left that can be settled.
        while !pending.is_empty() {
            let index = pending.iter().position(|element| self.is_settled(element)).unwrap_or(0);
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
        let errors = Errors::default();
        BodyCompiler::new(&self.scope, &errors).sequence_type(alias, "type");
        !errors.any()
    }
}
