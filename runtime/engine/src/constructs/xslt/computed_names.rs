//! The names of `xsl:element` and `xsl:attribute` (XSLT 3.0 §11.2, §11.3).

use crate::constructs::operands::{OptionalText, TextOperand};
use crate::core::{Context, Expr, Located};
use xslc_format::tree::Place;
use xslc_model::{Namespaces, NodeKind, QName, Result, bail, error, lexical, ns};

/// A kind of node, with the codes of the errors in its name.
pub(super) struct NameRules {
    kind: NodeKind,
    not_a_name: &'static str,
    unbound_prefix: &'static str,
    reserved_namespace: &'static str,
}

pub(super) const ELEMENT: NameRules = NameRules {
    kind: NodeKind::Element,
    not_a_name: "XTDE0820",
    unbound_prefix: "XTDE0830",
    reserved_namespace: "XTDE0835",
};
pub(super) const ATTRIBUTE: NameRules = NameRules {
    kind: NodeKind::Attribute,
    not_a_name: "XTDE0850",
    unbound_prefix: "XTDE0860",
    reserved_namespace: "XTDE0865",
};

pub(super) struct ComputedName {
    name: TextOperand,
    namespace: OptionalText,
    in_scope: Namespaces,
    rules: NameRules,
    place: Place,
}

impl ComputedName {
    pub fn new(expr: Expr, name: Expr, namespace: Expr, rules: NameRules) -> ComputedName {
        ComputedName {
            name: TextOperand::new(name),
            namespace: OptionalText::new(namespace),
            in_scope: expr.namespaces(),
            rules,
            place: expr.place(),
        }
    }

    pub fn get(&self, cx: &Context) -> Result<QName> {
        self.resolve(&self.name.get(cx)?, self.namespace.get(cx)?.as_deref()).at(cx, self.place)
    }

    fn resolve(&self, name: &str, uri: Option<&str>) -> Result<QName> {
        let kind = self.rules.kind;
        let Some((prefix, local)) = lexical::split_qname(lexical::trim(name)) else {
            bail!(self.rules.not_a_name, "\"{name}\" is not a valid name for an {}", kind.keyword());
        };
        let uri = match uri {
            None if kind == NodeKind::Attribute && lexical::trim(name) == "xmlns" => {
                bail!("XTDE0855", "an attribute cannot be named `xmlns`")
            }
            None if prefix.is_empty() => {
                self.in_scope.uri("").filter(|_| kind == NodeKind::Element).unwrap_or_default()
            }
            None => self
                .in_scope
                .uri(prefix)
                .ok_or_else(|| error!(self.rules.unbound_prefix, "the prefix of \"{name}\" is not declared"))?,
            Some(ns::XMLNS) => bail!(self.rules.reserved_namespace, "no name is in the xmlns namespace"),
            Some(uri) => uri,
        };
        let prefix = match (prefix, uri) {
            (_, ns::XML) => "xml",
            (_, "") => "",
            ("xml" | "xmlns", _) => "ns0",
            _ => prefix,
        };
        Ok(QName::new(prefix, uri, local))
    }
}
