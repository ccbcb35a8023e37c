//! `xsl:number` (XSLT 3.0 §12).

use super::literals::escaping;
use super::{BodyCompiler, converted, instruction};
use crate::stylesheet::Element;
use xslc_format::tree::{NumberLevel, Op};
use xslc_model::{Cardinality, ItemType, NodeTest, SequenceType, lexical};
use xslc_xpath::{Expr, Written};

impl BodyCompiler<'_> {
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
                let conversion = if element.is_backwards_compatible() { Op::FirstNumber } else { Op::Atomize };
                instruction(conversion, [value], element)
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
        let mut operands = vec![numbers];
        for name in ["format", "lang", "letter-value", "ordinal", "start-at", "grouping-separator", "grouping-size"] {
            operands.push(self.template(element, name));
        }
        let text = instruction(Op::FormatNumbers, operands, element).in_scope(element.scope());
        instruction(Op::Text(escaping(element)), [text], element)
    }
}
