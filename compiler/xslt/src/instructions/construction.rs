//! The instructions that make nodes (XSLT 3.0 §11).

use super::literals::escaping;
use super::{BodyCompiler, converted, instruction};
use crate::stylesheet::Element;
use std::sync::Arc;
use xslc_format::tree::{CopyOptions, ElementTag, Op};
use xslc_model::{Cardinality, ItemType, Namespaces, QName, SequenceType, lexical, ns};
use xslc_xpath::Expr;

pub(super) fn copy_options(element: &Element) -> CopyOptions {
    CopyOptions {
        copy_namespaces: element.flag("copy-namespaces") != Some(false),
        inherit_namespaces: element.flag("inherit-namespaces") != Some(false),
        copy_accumulators: element.is("copy-accumulators"),
    }
}

/// The name of an element or attribute, if it is fixed and nothing is unusual about it.
fn fixed_name(element: &Element, name: &Expr, namespace: &Expr) -> Option<QName> {
    let (prefix, local) = lexical::split_qname(lexical::trim(name.as_string()?))?;
    let uri = match (namespace.is_absent(), prefix) {
        (false, _) => namespace.as_string()?.as_str(),
        (true, "") if element.kind() == "attribute" => "",
        (true, "") => element.namespaces.uri("").unwrap_or_default(),
        (true, _) => element.namespaces.uri(prefix)?,
    };
    let is_usual = ![prefix, local].contains(&"xmlns")
        && uri != ns::XMLNS
        && (prefix == "xml") == (uri == ns::XML)
        && (prefix.is_empty() || !uri.is_empty());
    is_usual.then(|| QName::new(prefix, uri, local))
}

impl BodyCompiler<'_> {
    pub(super) fn simple_content(&mut self, element: &Element) -> Expr {
        let items = self.selection(element);
        let mut separator = self.template(element, "separator");
        if separator.is_absent() {
            let joins_closely = !element.has("select") && matches!(element.kind(), "attribute" | "value-of");
            separator = Expr::string(if joins_closely { "" } else { " " }, element.span);
        }
        instruction(Op::SimpleContent, [items, separator], element)
    }

    pub(super) fn value_of(&mut self, element: &Element) -> Expr {
        let takes_first = element.is_backwards_compatible() && element.has("select") && !element.has("separator");
        let value = if takes_first {
            instruction(Op::FirstString, [self.required(element, "select")], element)
        } else {
            self.simple_content(element)
        };
        instruction(Op::Text(escaping(element)), [value], element)
    }

    pub(super) fn element(&mut self, element: &Element) -> Expr {
        let name = self.template(element, "name");
        let namespace = self.template(element, "namespace");
        let mut parts = self.attribute_sets(element);
        parts.push(self.content(element));
        let content = instruction(Op::Sequence, parts, element);
        let inherit_namespaces = element.flag("inherit-namespaces") != Some(false);
        match fixed_name(element, &name, &namespace) {
            Some(name) => instruction(
                Op::Element(Arc::new(ElementTag { name, namespaces: Namespaces::NONE, inherit_namespaces })),
                [content],
                element,
            ),
            None => instruction(Op::ComputedElement(inherit_namespaces), [name, namespace, content], element)
                .in_scope(element.scope()),
        }
    }

    pub(super) fn attribute(&mut self, element: &Element) -> Expr {
        let name = self.template(element, "name");
        let namespace = self.template(element, "namespace");
        let value = self.simple_content(element);
        match fixed_name(element, &name, &namespace) {
            Some(name) => instruction(Op::Attribute(Arc::new(name)), [value], element),
            None => instruction(Op::ComputedAttribute, [name, namespace, value], element).in_scope(element.scope()),
        }
    }

    /// `xsl:namespace` and `xsl:processing-instruction`.
    pub(super) fn named_leaf(&mut self, element: &Element) -> Expr {
        let op = if element.kind() == "namespace" { Op::Namespace } else { Op::ProcessingInstruction };
        if op == Op::Namespace && !element.has("select") && element.children.is_empty() {
            self.errors.report("XTSE0910", element.span, "`xsl:namespace` needs a `select` attribute or content");
        }
        instruction(op, [self.template(element, "name"), self.simple_content(element)], element)
    }

    pub(super) fn copy(&mut self, element: &Element) -> Expr {
        let selected = self.optional(element, "select");
        let sets = self.attribute_sets(element);
        let sets = if sets.is_empty() { Expr::absent(element.span) } else { instruction(Op::Sequence, sets, element) };
        let copy = instruction(Op::Copy(copy_options(element)), [sets, self.content(element)], element);
        let Some(selected) = selected else { return copy };
        let item = converted(selected, &SequenceType::new(ItemType::Item, Cardinality::OPTIONAL), "XTTE3180", || {
            "what `xsl:copy` selects".into()
        });
        instruction(Op::ForEach, [item, copy], element)
    }
}
