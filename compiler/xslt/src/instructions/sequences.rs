//! Repetition, sorting, grouping and regular expressions (XSLT 3.0 §7.1, §13, §14, §17).

use super::{BodyCompiler, after, converted, instruction};
use crate::input::Streamability;
use crate::stylesheet::Element;
use xslc_format::tree::{Grouping, Op, SourceOptions, operand};
use xslc_model::{AtomicType, Cardinality, SequenceType};
use xslc_xpath::{Expr, Written};

impl BodyCompiler<'_> {
    pub(super) fn sort_key(&mut self, element: &Element) -> Expr {
        let is_implicit = !element.has("select") && element.children.is_empty();
        let key = if is_implicit {
            Expr::leaf(Op::ContextItem, element.span).written(Written::Implicitly)
        } else {
            self.selection(element)
        };
        let mut operands = vec![instruction(Op::Atomize, [key], element)];
        for name in ["order", "data-type", "case-order", "lang", "collation", "stable"] {
            operands.push(self.template(element, name));
        }
        instruction(Op::SortKey, operands, element).in_scope(element.scope())
    }

    fn sort_keys(&mut self, parent: &Element) -> Vec<Expr> {
        for later in parent.all("sort").skip(1) {
            self.forbid(later, &["stable"], "XTSE1017");
        }
        parent.all("sort").map(|key| self.sort_key(key)).collect()
    }

    pub(super) fn sorted(&mut self, parent: &Element, items: Expr) -> Expr {
        let mut operands = self.sort_keys(parent);
        if operands.is_empty() {
            return items;
        }
        operands.insert(operand::Sort::items, items);
        instruction(Op::Sort, operands, parent)
    }

    pub(super) fn perform_sort(&mut self, element: &Element) -> Expr {
        let items =
            self.optional(element, "select").unwrap_or_else(|| self.constructor(element, after(element, &["sort"])));
        self.sorted(element, items)
    }

    pub(super) fn for_each(&mut self, element: &Element) -> Expr {
        let items = self.required(element, "select");
        instruction(
            Op::ForEach,
            [self.sorted(element, items), self.constructor(element, after(element, &["sort"]))],
            element,
        )
    }

    pub(super) fn for_each_group(&mut self, element: &Element) -> Expr {
        use Grouping::*;
        let by = if element.is("composite") { CompositeBy } else { By };
        let adjacent = if element.is("composite") { CompositeAdjacent } else { Adjacent };
        let methods = [
            ("group-by", by),
            ("group-adjacent", adjacent),
            ("group-starting-with", StartingWith),
            ("group-ending-with", EndingWith),
        ];
        let given: Vec<_> = methods.into_iter().filter(|(name, _)| element.has(name)).collect();
        let [(name, method)] = given[..] else {
            let message = "`xsl:for-each-group` needs exactly one of its four `group-` attributes";
            self.errors.report("XTSE1080", element.span, message);
            return self.failed(Vec::new(), element.span);
        };
        let population = self.required(element, "select");
        let criterion = if matches!(method, StartingWith | EndingWith) {
            self.forbid(element, &["collation", "composite"], "XTSE1090");
            self.pattern_test(element, name)
        } else {
            instruction(Op::Atomize, [self.required(element, name)], element)
        };
        let mut operands = vec![
            population,
            criterion,
            self.template(element, "collation"),
            self.constructor(element, after(element, &["sort"])),
        ];
        operands.extend(self.sort_keys(element));
        instruction(Op::ForEachGroup(method), operands, element).in_scope(element.scope())
    }

    pub(super) fn analyze_string(&mut self, element: &Element) -> Expr {
        let input = self.required(element, "select");
        let string = SequenceType::atomic(AtomicType::String, Cardinality::OPTIONAL);
        let input =
            if element.is_backwards_compatible() { instruction(Op::FirstString, [input], element) } else { input };
        let mut operands = vec![
            converted(input, &string, "XPTY0004", || "the string to analyze".into()),
            self.template(element, "regex"),
            self.template(element, "flags"),
        ];
        let bodies = ["matching-substring", "non-matching-substring"].map(|kind| element.all(kind).next());
        if bodies.iter().all(Option::is_none) {
            let message = "`xsl:analyze-string` needs `xsl:matching-substring` or `xsl:non-matching-substring`";
            self.errors.report("XTSE1130", element.span, message);
        }
        for body in bodies {
            operands.push(match body {
                Some(body) => self.content(body),
                None => Expr::absent(element.span),
            });
        }
        instruction(Op::AnalyzeString, operands, element).in_scope(element.scope())
    }

    pub(super) fn source_options(&self, element: &Element, is_streamable: bool) -> SourceOptions {
        let streamed = is_streamable && self.scope.options.streamability != Streamability::Off;
        SourceOptions { streamed, accumulators: self.scope.used_accumulators(element, is_streamable, self.errors) }
    }
}
