//! Keys and accumulators, which are found by name at run time (XSLT 3.0 §18.2, §20.2).

use super::{Builder, Own, Task};
use crate::instructions::{Body, converted, instruction};
use crate::patterns;
use crate::program::{Definition, Streaming};
use crate::stylesheet::Element;
use xslc_format::sections::Declaration;
use xslc_format::tree::{ComponentId, Op};
use xslc_model::{Collation, KindSet, NodeTest, QName, Str};
use xslc_xpath::{Expr, Written};

impl Builder<'_> {
    pub(super) fn declare_keys(&mut self) -> Vec<(QName, ComponentId)> {
        let groups = self.grouped("key");
        let declare = |(name, group): (Option<QName>, Vec<_>)| {
            let id = self.reserve(self.root.span);
            self.tasks.push(Task::new(id, group));
            Some((name?, id))
        };
        groups.into_iter().filter_map(declare).collect()
    }

    pub(super) fn declare_accumulators(&mut self) -> Vec<(QName, ComponentId)> {
        for (name, group) in self.grouped("accumulator") {
            self.check_unique(&group, "XTSE3350");
            let mut best = None;
            for own in group {
                let id = self.reserve(own.element.span);
                self.tasks.push(Task::new(id, vec![own]));
                best = name.clone().map(|name| (name, id, own.element.is("streamable")));
            }
            self.scope.accumulators.extend(best);
        }
        self.scope.accumulators.iter().map(|(name, id, _)| (name.clone(), *id)).collect()
    }
}

fn collation_of(body: &Body, element: &Element) -> Option<Str> {
    let Some(uri) = element.token("collation").map(|uri| element.absolute(uri)) else {
        return element.scope().default_collation.clone();
    };
    if xslc_functions::collation::resolve(&uri, None).is_err() {
        body.errors.report("XTSE1210", element.span_of("collation"), format!("the collation \"{uri}\" is not known"));
    }
    (uri != Collation::CODEPOINT_URI).then(|| uri.into())
}

pub(super) fn key(body: &mut Body, declarations: &[Own], name: QName) -> Definition {
    let first = declarations[0].element;
    let composite = first.is("composite");
    let collation = collation_of(body, first);
    let mut roots = Vec::new();
    let mut candidates = Vec::new();
    for element in declarations.iter().map(|own| own.element) {
        if element.has("use") != element.children.is_empty() {
            body.errors.report("XTSE1205", element.span, "a key needs either a `use` attribute or content");
        }
        if !std::ptr::eq(element, first) && collation_of(body, element) != collation {
            body.errors.report(
                "XTSE1220",
                element.span,
                format!("the declarations of the key `{name}` have different collations"),
            );
        }
        if element.is("composite") != composite {
            body.errors.report(
                "XTSE1222",
                element.span,
                format!("the declarations of the key `{name}` differ in `composite`"),
            );
        }
        let pattern = body.pattern(element, "match");
        let values = body.optional(element, "use").unwrap_or_else(|| body.content(element));
        if let Some(pattern) = pattern {
            let outline = patterns::outline(&pattern);
            candidates.push(NodeTest { kinds: outline.kinds.and(KindSet::ALL), ..outline });
            roots.extend([patterns::test_of(pattern), values]);
        }
    }
    let as_strings = declarations.iter().any(|own| own.element.is_backwards_compatible());
    let declaration = Declaration::Key { name, composite, as_strings, collation, candidates };
    Definition { focus: xslc_model::ItemType::node(NodeTest::ANY), ..Definition::new(declaration, roots, first.span) }
}

pub(super) fn accumulator(body: &mut Body, element: &Element, name: QName) -> Definition {
    let value_type = body.sequence_type(element, "as");
    let argument = body.locals.fresh();
    let typed = |value| converted(value, &value_type, "XPTY0004", || format!("the value of the accumulator `{name}`"));
    let mut roots = vec![typed(body.required(element, "initial-value"))];
    for rule in element.all("accumulator-rule") {
        roots.push(body.pattern_test(rule, "match"));
        let slot = body.locals.declare(QName::plain("value"));
        let new_value = typed(body.selection(rule));
        body.locals.leave(0);
        roots.push(
            Expr::bind(slot, instruction(Op::Local(argument), [], rule), new_value).written(Written::AsInstruction),
        );
    }
    let is_end_phase = element.all("accumulator-rule").map(|rule| rule.token("phase") == Some("end")).collect();
    let streamable = element.is("streamable");
    let focus = xslc_model::ItemType::node(NodeTest::ANY);
    let definition =
        Definition::new(Declaration::Accumulator { name: name.clone(), streamable, is_end_phase }, roots, element.span);
    Definition {
        value_type,
        focus,
        streaming: if streamable { Streaming::Accumulator } else { Streaming::No },
        ..definition
    }
}
