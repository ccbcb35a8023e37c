//! The instructions that make nodes (XSLT 3.0 §11, §12).

use super::literals::escaping;
use super::{Body, converted, instruction};
use crate::stylesheet::Element;
use std::sync::Arc;
use xslc_format::tree::{CopyOptions, ElementTag, NumberLevel, Op};
use xslc_model::{Cardinality, ItemType, Namespaces, NodeTest, QName, SequenceType, lexical, ns};
use xslc_xpath::{Expr, Written};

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

impl Body<'_> {
    pub(super) fn simple_content(&mut self, element: &Element) -> Expr {
        let items = self.selection(element);
        let separator = self.template(element, "separator");
        let separator = if separator.is_absent() {
            Expr::string(
                if element.has("select") || !matches!(element.kind(), "attribute" | "value-of") { " " } else { "" },
                element.span,
            )
        } else {
            separator
        };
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

    fn place_marker(&mut self, element: &Element) -> Expr {
        let one_node = SequenceType::new(ItemType::node(NodeTest::ANY), Cardinality::ONE);
        let node = self
            .optional(element, "select")
            .map(|node| converted(node, &one_node, "XTTE1000", || "the node to number".into()));
        let node = node.unwrap_or_else(|| Expr::leaf(Op::ContextItem, element.span).written(Written::Implicitly));
        let level = match element.token("level") {
            Some("multiple") => NumberLevel::Multiple,
            Some("any") => NumberLevel::Any,
            _ => NumberLevel::Single,
        };
        instruction(
            Op::NumberNode(level),
            [node, self.pattern_test(element, "count"), self.pattern_test(element, "from")],
            element,
        )
    }

    pub(super) fn number(&mut self, element: &Element) -> Expr {
        let numbers = match self.optional(element, "value") {
            Some(value) => {
                self.forbid(element, &["select", "level", "count", "from"], "XTSE0975");
                instruction(
                    if element.is_backwards_compatible() { Op::FirstNumber } else { Op::Atomize },
                    [value],
                    element,
                )
            }
            None => self.place_marker(element),
        };
        let is_integer = |token: &str| token.trim_start_matches('-').parse::<u64>().is_ok();
        if element
            .token("start-at")
            .is_some_and(|list| !list.contains('{') && (list.is_empty() || !lexical::tokens(list).all(is_integer)))
        {
            self.errors.report("XTSE0020", element.span_of("start-at"), "`start-at` must be a list of integers");
        }
        let attributes =
            ["format", "lang", "letter-value", "ordinal", "start-at", "grouping-separator", "grouping-size"];
        let operands: Vec<_> =
            [numbers].into_iter().chain(attributes.map(|name| self.template(element, name))).collect();
        instruction(
            Op::Text(escaping(element)),
            [instruction(Op::FormatNumbers, operands, element).in_scope(element.scope())],
            element,
        )
    }
}
