//! The instructions that run other components or expressions.

use super::{Body, converted, instruction};
use crate::stylesheet::{Element, grammar};
use xslc_format::library::{Member, MemberKind};
use xslc_format::tree::{CallSite, Evaluator, Op};
use xslc_model::{AtomicType, Axis, Cardinality, ItemType, KindSet, NodeTest, QName, SequenceType, lexical, ns};
use xslc_xpath::{Diagnostic, Expr, Span, Written};

impl<'a> Body<'a> {
    /// A template or attribute set, with `code` as the error if there is none.
    fn callee(&self, kind: MemberKind, name: &QName, span: Span, code: &str) -> Option<&'a Member> {
        let original = self.original.filter(|original| original.kind == kind && name.is(ns::XSL, "original"));
        self.check_original(original.map(|original| original.component), span);
        let found = original.or_else(|| self.scope.member(kind, name));
        if found.is_none() {
            let what = if kind == MemberKind::Template { "template" } else { "attribute set" };
            let error = Diagnostic::error(code, span, format!("no {what} is named `{name}`"));
            self.errors.add(
                error.with_suggestion(name.lexical(), self.scope.names(kind).map(|known| known.lexical().to_owned())),
            );
        }
        found
    }

    pub(super) fn call_template(&mut self, element: &Element) -> Expr {
        let callee = element
            .qname("name")
            .and_then(|name| self.callee(MemberKind::Template, &name, element.span_of("name"), "XTSE0650"));
        let declared = callee.map_or(&[][..], |callee| &callee.contract.parameters);
        let supplied = self.supplied_parameters(element, declared);
        let Some(callee) = callee else {
            let message = format!("no template is named `{}`", element.token("name").unwrap_or_default());
            return Expr::fail("XTSE0650", message, element.span);
        };
        let plain =
            || element.all("with-param").filter(|it| !it.is("tunnel")).filter_map(|it| Some((it.qname("name")?, it)));
        for (name, extra) in plain().filter(|(name, _)| {
            !element.is_backwards_compatible() && !declared.iter().any(|it| it.name == *name && !it.is_tunnel)
        }) {
            let error = Diagnostic::error(
                "XTSE0680",
                extra.span_of("name"),
                format!("the template `{}` has no parameter ${name}", callee.name),
            );
            self.errors
                .add(error.with_suggestion(name.lexical(), declared.iter().map(|it| it.name.lexical().to_owned())));
        }
        for missing in
            declared.iter().filter(|it| it.is_mandatory && !it.is_tunnel && !plain().any(|(name, _)| name == it.name))
        {
            self.errors.report(
                "XTSE0690",
                element.span,
                format!("the template `{}` needs the parameter ${}", callee.name, missing.name),
            );
        }
        instruction(Op::CallTemplate(callee.component, CallSite::Nested), supplied, element)
    }

    pub(super) fn apply_templates(&mut self, element: &Element) -> Expr {
        let mode = match element.attribute("mode").map(|mode| (mode, mode.token())) {
            Some((_, "#current")) => None,
            Some((_, "#unnamed")) => Some(None),
            None | Some((_, "#default")) => Some(element.settings.default_mode.clone()),
            Some((attribute, name)) => Some(
                grammar::check_name(element, attribute, name, "XTSE0020", self.errors)
                    .inspect(|name| grammar::check_unreserved(name, attribute, self.errors)),
            ),
        };
        let mode = mode.map(|name| self.scope.mode(name.as_ref(), element.span_of("mode"), self.errors));
        let children = || {
            Expr::step(Axis::Child, NodeTest::of_kinds(KindSet::CHILDREN), element.span).written(Written::Implicitly)
        };
        let items = self.optional(element, "select").unwrap_or_else(children);
        let mut operands = vec![self.sorted(element, items)];
        operands.extend(self.supplied_parameters(element, &[]));
        instruction(Op::ApplyTemplates(mode, CallSite::Nested), operands, element)
    }

    pub(super) fn overridden_rule(&mut self, element: &Element) -> Expr {
        let op = if element.kind() == "next-match" { Op::NextMatch } else { Op::ApplyImports };
        if op == Op::ApplyImports && self.is_overriding_rule {
            self.errors.add(
                Diagnostic::error("XTSE3460", element.span, "`xsl:apply-imports` cannot be in `xsl:override`")
                    .with_hint("use `xsl:next-match`"),
            );
        }
        instruction(op, self.supplied_parameters(element, &[]), element)
    }

    /// The sets that `use-attribute-sets` names.
    pub fn used_attribute_sets(&self, element: &Element) -> Vec<&'a Member> {
        let Some(list) = element.standard_attribute("use-attribute-sets") else { return Vec::new() };
        let names = lexical::tokens(&list.value)
            .filter_map(|token| grammar::check_name(element, list, token, "XTSE0710", self.errors));
        names.filter_map(|name| self.callee(MemberKind::AttributeSet, &name, list.span, "XTSE0710")).collect()
    }

    pub fn attribute_sets(&self, element: &Element) -> Vec<Expr> {
        let span = element.span_of("use-attribute-sets");
        self.used_attribute_sets(element)
            .iter()
            .map(|set| Expr::leaf(Op::UseAttributeSet(set.component), span).written(Written::AsInstruction))
            .collect()
    }

    pub(super) fn evaluate(&mut self, element: &Element) -> Expr {
        let string = SequenceType::atomic(AtomicType::String, Cardinality::ONE);
        let node = SequenceType::new(ItemType::node(NodeTest::ANY), Cardinality::ONE);
        let namespace_context = self
            .optional(element, "namespace-context")
            .map(|it| converted(it, &node, "XTTE3170", || "`namespace-context`".into()));
        let mut operands = vec![
            converted(self.required(element, "xpath"), &string, "XPTY0004", || "`xpath`".into()),
            self.or_absent(element, "context-item"),
            self.template(element, "base-uri"),
            self.or_absent(element, "with-params"),
            namespace_context.unwrap_or_else(|| Expr::absent(element.span)),
            self.template(element, "schema-aware"),
        ];
        operands.extend(self.supplied_parameters(element, &[]));
        let result = instruction(Op::Evaluate(Evaluator::Xslt), operands, element).in_scope(element.scope());
        converted(result, &self.sequence_type(element, "as"), "XPTY0004", || "the result of `xsl:evaluate`".into())
    }
}
