//! Static expressions and static variables (XSLT 3.0 §9.6, §9.7). The engine evaluates them.

use super::modules::Loader;
use super::{Attribute, Element};
use crate::instructions::value_templates::{Part, split};
use xslc_engine::{Delivery, Destination, Package, Transformation, static_parameter_key};
use xslc_model::{Flow, QName, Sequence, SequenceType, Str, conversion};
use xslc_xpath::parser::{Locals, Parser, Source};
use xslc_xpath::standalone::{Expression, Library};
use xslc_xpath::{Diagnostic, Span};

pub(crate) struct StaticVariable {
    pub name: QName,
    pub value: Sequence,
    is_parameter: bool,
    /// The stylesheet level that declares it.
    level: usize,
}

impl Loader<'_> {
    fn expression<'t>(&self, element: &Element, text: &'t str) -> Expression<'t> {
        let scope = xslc_model::StaticContext { backwards_compatible: false, ..(**element.scope()).clone() };
        let variables = self.statics.iter().map(|variable| variable.name.clone()).collect();
        Expression { scope, variables, library: Library::Static, ..Expression::new(text) }
    }

    /// Reports errors at their place within `span`.
    fn report_within(&self, span: Span, diagnostics: Vec<Diagnostic>) {
        let within = |offset: u32| (span.start + offset).min(span.end);
        self.errors.extend(diagnostics.into_iter().map(|it| Diagnostic {
            span: Span { start: within(it.span.start), end: within(it.span.end), ..span },
            ..it
        }));
    }

    fn evaluate(&self, element: &Element, text: &str, span: Span) -> Option<Sequence> {
        let bytes = self.expression(element, text).package().map_err(|errors| self.report_within(span, errors)).ok()?;
        let run = |package: Package| {
            let transformation = Transformation::new(&package, self.compiler.host.clone())
                .compiler(std::sync::Arc::new(self.compiler.for_transform()));
            self.statics
                .iter()
                .fold(transformation, |it, known| it.parameter(known.name.clone(), known.value.clone()))
                .run(Destination::Memory(Delivery::Raw))
        };
        let outcome = Package::from_bytes(bytes, "")
            .and_then(run)
            .map_err(|error| self.errors.add(Diagnostic::from_error(&error, span)))
            .ok()?;
        Some(outcome.principal.map(|result| result.value).unwrap_or_default())
    }

    pub(super) fn static_test(&self, element: &Element, test: &Attribute) -> bool {
        let truth = self.evaluate(element, &test.value, test.span).map(|value| value.effective_boolean());
        truth.and_then(|truth| truth.map_err(|error| self.errors.add(Diagnostic::from_error(&error, test.span))).ok())
            == Some(true)
    }

    /// The value of a shadow attribute.
    pub(super) fn static_template(&self, element: &Element, shadow: &Attribute) -> Option<Str> {
        let names = self.expression(element, "");
        let source = Source { text: &shadow.value, span: shadow.span, offsets: &[] };
        let scope = std::sync::Arc::new(names.scope.clone());
        let mut value = Str::new();
        let parts =
            split(source, &mut |start| Parser::new(source, &scope, &names, &mut Locals::default()).enclosed(start));
        for part in parts.map_err(|errors| self.errors.extend(errors)).ok()? {
            match part {
                Part::Fixed(text) => value.push_str(&text),
                Part::Computed(expr, _) if expr.is_empty_sequence() => {}
                Part::Computed(_, range) => {
                    let span = source.span_of(range.start, range.end);
                    let mut strings = Vec::new();
                    let items = self.evaluate(element, &shadow.value[range], span)?;
                    let atomized = items.try_each(|item| {
                        item.atomize(&mut |it| Ok((strings.push(it.to_str().to_string()), Flow::Continue).1))
                    });
                    atomized.map_err(|error| self.errors.add(Diagnostic::from_error(&error, span))).ok()?;
                    value.push_str(&strings.join(" "));
                }
            }
        }
        Some(value)
    }

    fn static_value(&self, element: &Element, name: &QName) -> Option<Sequence> {
        let required = element.attribute("as").map_or(Some(SequenceType::ANY), |written| {
            let names = self.expression(element, "");
            let source = Source { text: &written.value, span: written.span, offsets: &[] };
            Parser::new(source, element.scope(), &names, &mut Locals::default())
                .sequence_type()
                .map_err(|errors| self.errors.extend(errors))
                .ok()
        })?;
        let is_parameter = element.kind() == "param";
        let supplied = self.static_parameters.iter().rfind(|(own, _)| is_parameter && own == name);
        let (value, code) = match (supplied, element.attribute("select")) {
            (Some((_, value)), _) => (value.clone(), "XTTE0590"),
            // The declaration is wrong in itself, which is reported with the others.
            (None, Some(_)) if element.is("required") => return None,
            (None, _)
                if element.is("required")
                    || (is_parameter && !element.has("select") && !required.cardinality.allows_empty()) =>
            {
                let error = Diagnostic::error(
                    if element.is("required") { "XTDE0050" } else { "XTDE0700" },
                    element.span,
                    format!("the static parameter ${name} has no value"),
                );
                self.errors.add(error.with_hint(format!("give it one with `--static-param {}=…`", name.local())));
                return None;
            }
            (None, Some(select)) => (
                self.evaluate(element, &select.value, select.span)?,
                if is_parameter { "XTDE0050" } else { "XTTE0570" },
            ),
            (None, None) => (if element.has("as") { Sequence::EMPTY } else { Sequence::one("") }, "XTTE0570"),
        };
        let report = |error: xslc_model::Error| {
            self.errors.report(code, element.span, format!("${name} has the wrong type: {}", error.message))
        };
        conversion::convert(value, &required).map_err(report).ok()
    }

    pub(super) fn declare_static(&mut self, element: &Element, level: usize) {
        let Some(name) = element.qname("name") else { return };
        let value = self.static_value(element, &name).unwrap_or_default();
        let new = StaticVariable { name, value, is_parameter: element.kind() == "param", level };
        let Some(old) = self.statics.iter_mut().find(|old| old.name == new.name) else { return self.statics.push(new) };
        // A level that is still being read imports this one, or is this one, and so does not have lower precedence.
        if self.levels[old.level].is_some() {
            let key = |it: &StaticVariable| static_parameter_key(&[(it.name.clone(), it.value.clone())]);
            if old.is_parameter != new.is_parameter || key(old).is_none() || key(old) != key(&new) {
                self.errors.report(
                    "XTSE3450",
                    element.span,
                    format!("${} was already declared static, in another way, by an imported module", new.name),
                );
            }
            *old = new;
        }
    }
}
