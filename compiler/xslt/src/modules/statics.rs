//! Static expressions and static variables (XSLT 3.0 §9.6, §9.7). The engine evaluates them.

use crate::diagnostics::Errors;
use crate::stylesheet::value_templates::{Part, split};
use crate::stylesheet::{Attribute, Element};
use std::sync::Arc;
use xslc_engine::{Delivery, Destination, Package, StylesheetCompiler, Transformation, static_parameter_key};
use xslc_model::{Flow, Host, QName, Sequence, SequenceType, StaticContext, Str, conversion};
use xslc_xpath::parser::{Locals, Parser, Source};
use xslc_xpath::standalone::{Expression, Library};
use xslc_xpath::{Diagnostic, Span};

struct StaticVariable {
    name: QName,
    value: Sequence,
    is_parameter: bool,
    /// The stylesheet level that declares it.
    level: usize,
}

/// Moves the diagnostics of an expression that was compiled on its own to where that stands.
fn placed_within(span: Span, mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let within = |offset: u32| (span.start + offset).min(span.end);
    for diagnostic in &mut diagnostics {
        diagnostic.span = Span { start: within(diagnostic.span.start), end: within(diagnostic.span.end), ..span };
    }
    diagnostics
}

/// The atomized items, with spaces between them.
fn joined_text(items: Sequence) -> xslc_model::Result<String> {
    let mut strings = Vec::new();
    let mut add = |value: xslc_model::Atomic| {
        strings.push(value.to_str().to_string());
        Ok(Flow::Continue)
    };
    items.try_each(|item| item.atomize(&mut add))?;
    Ok(strings.join(" "))
}

/// The static variables that have been declared so far, and what evaluates expressions with them.
pub(crate) struct Statics<'a> {
    host: Arc<dyn Host>,
    supplied: &'a [(QName, Sequence)],
    /// Compiles what a static expression gives to `fn:transform`.
    transform_compiler: Arc<dyn StylesheetCompiler>,
    errors: &'a Errors,
    variables: Vec<StaticVariable>,
}

impl<'a> Statics<'a> {
    /// `supplied` are the values for static parameters.
    pub fn new(
        host: Arc<dyn Host>,
        supplied: &'a [(QName, Sequence)],
        transform_compiler: Arc<dyn StylesheetCompiler>,
        errors: &'a Errors,
    ) -> Self {
        Statics { host, supplied, transform_compiler, errors, variables: Vec::new() }
    }

    pub(super) fn into_values(self) -> Vec<(QName, Sequence)> {
        self.variables.into_iter().map(|variable| (variable.name, variable.value)).collect()
    }

    fn expression<'t>(&self, element: &Element, text: &'t str) -> Expression<'t> {
        let scope = StaticContext { backwards_compatible: false, ..(**element.scope()).clone() };
        let variables = self.variables.iter().map(|variable| variable.name.clone()).collect();
        Expression { scope, variables, library: Library::Static, ..Expression::new(text) }
    }

    fn evaluate(&self, element: &Element, text: &str, span: Span) -> Option<Sequence> {
        let compiled = self.expression(element, text).package().map_err(|errors| placed_within(span, errors));
        let bytes = self.errors.accept_parsed(compiled)?;
        self.errors.accept(self.run(bytes), span)
    }

    fn run(&self, bytes: Vec<u8>) -> xslc_model::Result<Sequence> {
        let package = Package::from_bytes(bytes, "")?;
        let mut transformation =
            Transformation::new(&package, self.host.clone()).compiler(self.transform_compiler.clone());
        for variable in &self.variables {
            transformation = transformation.parameter(variable.name.clone(), variable.value.clone());
        }
        let outcome = transformation.run(Destination::Memory(Delivery::Raw))?;
        Ok(outcome.principal.map(|result| result.value).unwrap_or_default())
    }

    pub(super) fn test(&self, element: &Element, test: &Attribute) -> bool {
        let Some(value) = self.evaluate(element, &test.value, test.span) else { return false };
        self.errors.accept(value.effective_boolean(), test.span).unwrap_or(false)
    }

    /// The value of a shadow attribute.
    pub(super) fn template(&self, element: &Element, shadow: &Attribute) -> Option<Str> {
        let names = self.expression(element, "");
        let source = Source { text: &shadow.value, span: shadow.span, offsets: &[] };
        let scope = Arc::new(names.scope.clone());
        let parts =
            split(source, &mut |start| Parser::new(source, &scope, &names, &mut Locals::default()).enclosed(start));
        let mut value = Str::new();
        for part in self.errors.accept_parsed(parts)? {
            match part {
                Part::Fixed(text) => value.push_str(&text),
                Part::Computed(expr, _) if expr.is_empty_sequence() => {}
                Part::Computed(_, range) => {
                    let span = source.span_of(range.start, range.end);
                    let items = self.evaluate(element, &shadow.value[range], span)?;
                    value.push_str(&self.errors.accept(joined_text(items), span)?);
                }
            }
        }
        Some(value)
    }

    fn declared_type(&self, element: &Element) -> Option<SequenceType> {
        let Some(written) = element.attribute("as") else { return Some(SequenceType::ANY) };
        let names = self.expression(element, "");
        let source = Source { text: &written.value, span: written.span, offsets: &[] };
        self.errors.accept_parsed(Parser::new(source, element.scope(), &names, &mut Locals::default()).sequence_type())
    }

    fn static_value(&self, element: &Element, name: &QName) -> Option<Sequence> {
        let required = self.declared_type(element)?;
        let convert = |value, code| match conversion::convert(value, &required) {
            Ok(converted) => Some(converted),
            Err(error) => {
                self.errors.report(code, element.span, format!("${name} has the wrong type: {}", error.message));
                None
            }
        };
        let is_parameter = element.kind() == "param";
        if is_parameter && let Some((_, supplied)) = self.supplied.iter().rfind(|(own, _)| own == name) {
            return convert(supplied.clone(), "XTTE0590");
        }
        match element.attribute("select") {
            // The declaration is wrong in itself, which is reported with the others.
            Some(_) if element.is("required") => None,
            Some(select) => {
                let value = self.evaluate(element, &select.value, select.span)?;
                convert(value, if is_parameter { "XTDE0050" } else { "XTTE0570" })
            }
            None if element.is("required") || (is_parameter && !required.cardinality.allows_empty()) => {
                let code = if element.is("required") { "XTDE0050" } else { "XTDE0700" };
                let error = Diagnostic::error(code, element.span, format!("the static parameter ${name} has no value"));
                self.errors.add(error.with_hint(format!("give it one with `--static-param {}=…`", name.local())));
                None
            }
            None if element.has("as") => convert(Sequence::EMPTY, "XTTE0570"),
            None => convert(Sequence::one(""), "XTTE0570"),
        }
    }

    /// `is_finished` says whether a stylesheet level has been read to its end.
    pub(super) fn declare(&mut self, element: &Element, level: usize, is_finished: impl Fn(usize) -> bool) {
        let Some(name) = element.qname("name") else { return };
        let value = self.static_value(element, &name).unwrap_or_default();
        let new = StaticVariable { name, value, is_parameter: element.kind() == "param", level };
        let Some(old) = self.variables.iter_mut().find(|old| old.name == new.name) else {
            return self.variables.push(new);
        };
        // A level that is still being read imports this one, or is this one, and so does not have lower precedence.
        if is_finished(old.level) {
            let key = |it: &StaticVariable| static_parameter_key(&[(it.name.clone(), it.value.clone())]);
            if old.is_parameter != new.is_parameter || key(old).is_none() || key(old) != key(&new) {
                let message =
                    format!("${} was already declared static, in another way, by an imported module", new.name);
                self.errors.report("XTSE3450", element.span, message);
            }
            *old = new;
        }
    }
}
