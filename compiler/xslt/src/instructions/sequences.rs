//! Repetition, sorting, grouping, merging and regular expressions (XSLT 3.0 §7, §13 to §17).

use super::{Body, after, converted, instruction};
use crate::stylesheet::Element;
use std::sync::Arc;
use xslc_format::tree::{Grouping, MergeSource, Op, SourceOptions};
use xslc_functions::Builtin;
use xslc_model::{AtomicType, Cardinality, SequenceType, Str, lexical};
use xslc_xpath::{Expr, Written};

impl Body<'_> {
    fn sort_key(&mut self, element: &Element) -> Expr {
        let is_implicit = !element.has("select") && element.children.is_empty();
        let key = if is_implicit {
            Expr::leaf(Op::ContextItem, element.span).written(Written::Implicitly)
        } else {
            self.selection(element)
        };
        let attributes = ["order", "data-type", "case-order", "lang", "collation", "stable"]
            .map(|name| self.template(element, name));
        instruction(
            Op::SortKey,
            [instruction(Op::Atomize, [key], element)].into_iter().chain(attributes).collect::<Vec<_>>(),
            element,
        )
        .in_scope(element.scope())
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
        operands.insert(0, items);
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
        let (by, adjacent) = if element.is("composite") { (CompositeBy, CompositeAdjacent) } else { (By, Adjacent) };
        let methods = [
            ("group-by", by),
            ("group-adjacent", adjacent),
            ("group-starting-with", StartingWith),
            ("group-ending-with", EndingWith),
        ];
        let mut given = methods.into_iter().filter(|(name, _)| element.has(name));
        let (Some((name, method)), None) = (given.next(), given.next()) else {
            self.errors.report(
                "XTSE1080",
                element.span,
                "`xsl:for-each-group` needs exactly one of its four `group-` attributes",
            );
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
            self.errors.report(
                "XTSE1130",
                element.span,
                "`xsl:analyze-string` needs `xsl:matching-substring` or `xsl:non-matching-substring`",
            );
        }
        operands.extend(bodies.map(|body| body.map_or_else(|| Expr::absent(element.span), |body| self.content(body))));
        instruction(Op::AnalyzeString, operands, element).in_scope(element.scope())
    }

    pub(super) fn source_options(&self, element: &Element, is_streamable: bool) -> SourceOptions {
        let streamed = is_streamable && self.scope.compiler.streamability != crate::Streamability::Off;
        SourceOptions { streamed, accumulators: self.scope.used_accumulators(element, is_streamable, self.errors) }
    }

    fn merge_source(&mut self, element: &Element) -> Expr {
        if element.has("for-each-item") {
            self.forbid(element, &["for-each-source", "use-accumulators", "streamable"], "XTSE3195");
        } else if !element.has("for-each-source") {
            self.forbid(element, &["use-accumulators"], "XTSE3195");
            if element.is("streamable") {
                self.forbid(element, &["streamable"], "XTSE3195");
            }
        }
        if element.token("name").is_some_and(|name| !lexical::is_ncname(name)) {
            self.errors.report("XTSE0020", element.span_of("name"), "`name` must be a name without a prefix");
        }
        let strings = SequenceType::atomic(AtomicType::String, Cardinality::ANY);
        let uris = self
            .optional(element, "for-each-source")
            .map(|uris| converted(uris, &strings, "XPTY0004", || "`for-each-source`".into()));
        let mut operands = vec![
            self.or_absent(element, "for-each-item"),
            uris.unwrap_or_else(|| Expr::absent(element.span)),
            self.required(element, "select"),
        ];
        // This holds whether or not the source is in fact streamed (XSLT 3.0 §15.4).
        if element.is("streamable") {
            operands[2].wrap(Builtin::Snapshot.call());
        }
        operands.extend(element.all("merge-key").map(|key| self.sort_key(key)));
        let options = self.source_options(element, element.is("streamable"));
        let details = MergeSource {
            name: element.token("name").map(Str::from),
            sort_first: element.is("sort-before-merge"),
            options,
        };
        instruction(Op::MergeSource(Arc::new(details)), operands, element)
    }

    pub(super) fn merge(&mut self, element: &Element) -> Expr {
        let sources: Vec<_> = element.all("merge-source").collect();
        for (index, source) in sources.iter().enumerate() {
            if source.has("name")
                && sources[..index].iter().any(|earlier| earlier.token("name") == source.token("name"))
            {
                self.errors.report("XTSE3190", source.span_of("name"), "two merge sources have this name");
            }
            if source.all("merge-key").count() != sources[0].all("merge-key").count() {
                self.errors.report("XTSE2200", source.span, "all merge sources must have the same number of keys");
            }
        }
        let mut operands: Vec<_> = sources.iter().map(|source| self.merge_source(source)).collect();
        let outer = std::mem::replace(&mut self.is_in_merge_action, true);
        operands.insert(
            0,
            element.all("merge-action").next().map_or_else(|| Expr::empty(element.span), |action| self.content(action)),
        );
        self.is_in_merge_action = outer;
        instruction(Op::Merge, operands, element)
    }
}
