//! `xsl:merge` (XSLT 3.0 §15).

use super::{BodyCompiler, converted, instruction};
use crate::stylesheet::Element;
use std::sync::Arc;
use xslc_format::tree::{MergeSource, Op, operand};
use xslc_functions::Builtin;
use xslc_model::{AtomicType, Cardinality, SequenceType, Str, lexical};
use xslc_xpath::Expr;

impl BodyCompiler<'_> {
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
        let anchors = self.or_absent(element, "for-each-item");
        let mut items = self.required(element, "select");
        // This holds whether or not the source is in fact streamed (§15.4).
        if element.is("streamable") {
            items.wrap(Builtin::Snapshot.call());
        }
        let mut operands = vec![anchors, uris.unwrap_or_else(|| Expr::absent(element.span)), items];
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
        let action = match element.all("merge-action").next() {
            Some(action) => self.content(action),
            None => Expr::empty(element.span),
        };
        self.is_in_merge_action = outer;
        operands.insert(operand::Merge::action, action);
        instruction(Op::Merge, operands, element)
    }
}
