//! The instructions that run other components or expressions (XSLT 3.0 §6.3, §6.8, §10).

use super::{BodyCompiler, converted, instruction};
use crate::stylesheet::{Element, check_name, check_unreserved, listed_names};
use xslc_format::library::{Member, MemberKind};
use xslc_format::tree::{CallSite, ComponentId, Evaluator, Op};
use xslc_model::{AtomicType, Axis, Cardinality, ItemType, KindSet, NodeTest, QName, SequenceType, ns};
use xslc_xpath::{Diagnostic, Expr, Span, Written};

impl<'a> BodyCompiler<'a> {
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
        self.check_supplied_names(element, callee);
        instruction(Op::CallTemplate(callee.component, CallSite::Nested), supplied, element)
    }

    /// Tunnel parameters aside, a call must supply the required parameters, and no unknown one.
    fn check_supplied_names(&self, call: &Element, callee: &Member) {
        let all_declared = &callee.contract.parameters;
        let declared = || all_declared.iter().filter(|it| !it.is_tunnel);
        let mut supplied = Vec::new();
        for with_param in call.all("with-param").filter(|it| !it.is("tunnel")) {
            let Some(name) = with_param.qname("name") else { continue };
            if !call.is_backwards_compatible() && !declared().any(|it| it.name == name) {
                let message = format!("the template `{}` has no parameter ${name}", callee.name);
                let error = Diagnostic::error("XTSE0680", with_param.span_of("name"), message);
                let known = all_declared.iter().map(|it| it.name.lexical().to_owned());
                self.errors.add(error.with_suggestion(name.lexical(), known));
            }
            supplied.push(name);
        }
        for missing in declared().filter(|it| it.is_mandatory && !supplied.contains(&it.name)) {
            let message = format!("the template `{}` needs the parameter ${}", callee.name, missing.name);
            self.errors.report("XTSE0690", call.span, message);
        }
    }

    /// The mode of `xsl:apply-templates`, unless that is the current one.
    fn applied_mode(&self, element: &Element) -> Option<ComponentId> {
        let name = match element.attribute("mode") {
            Some(mode) if mode.token() == "#current" => return None,
            Some(mode) if mode.token() == "#unnamed" => None,
            Some(mode) if mode.token() != "#default" => {
                let name = check_name(element, mode, mode.token(), "XTSE0020", self.errors);
                if let Some(name) = &name {
                    check_unreserved(name, mode, self.errors);
                }
                name
            }
            _ => element.settings.default_mode.clone(),
        };
        Some(self.scope.mode(name.as_ref(), element.span_of("mode"), self.errors))
    }

    pub(super) fn apply_templates(&mut self, element: &Element) -> Expr {
        let mode = self.applied_mode(element);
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
        let names = listed_names(element, list, "XTSE0710", self.errors);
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
