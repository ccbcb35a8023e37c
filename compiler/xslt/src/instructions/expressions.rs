//! The attributes that hold expressions, patterns and types (XSLT 3.0 §5.2, §5.5).

use super::BodyCompiler;
use super::names::VisibleNames;
use crate::stylesheet::{Attribute, Element};
use crate::{libxslt, patterns};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use xslc_format::library::{MemberKind, Visibility};
use xslc_format::tree::{ComponentId, Op, Requirement};
use xslc_functions::Builtin;
use xslc_model::host::extension_function;
use xslc_model::{Cardinality, ItemType, SequenceType, lexical, ns};
use xslc_xpath::parser::{Parser, Source, constructor_target};
use xslc_xpath::{Diagnostic, Expr, Span, Written};

pub(crate) fn instruction(op: Op, operands: impl Into<Vec<Expr>>, element: &Element) -> Expr {
    Expr::new(op, operands, element.span).written(Written::AsInstruction)
}

/// Applies the function conversion rules, with this error if they fail.
pub(crate) fn converted(value: Expr, required: &SequenceType, code: &str, subject: impl FnOnce() -> String) -> Expr {
    if required.is_any() {
        return value;
    }
    let requirement = Requirement { required: required.clone(), code: code.into(), subject: subject().into() };
    let span = value.span;
    Expr::new(Op::Convert(Arc::new(requirement)), [value], span).written(Written::AsInstruction)
}

/// For each byte of a value, where it was written. Empty unless character references make that differ.
fn offsets(value: &str, span: Span, written: Option<&str>) -> Vec<u32> {
    let Some(mut rest) = written.filter(|written| written.len() != value.len()) else { return Vec::new() };
    let mut offsets = Vec::with_capacity(value.len() + 1);
    for c in value.chars() {
        offsets.extend(std::iter::repeat_n(span.end - rest.len() as u32, c.len_utf8()));
        let length = if rest.starts_with('&') {
            rest.find(';').map(|end| end + 1)
        } else {
            rest.chars().next().map(char::len_utf8)
        };
        rest = &rest[length.unwrap_or(0)..];
    }
    offsets.push(span.end);
    offsets
}

impl BodyCompiler<'_> {
    pub(super) fn with_parser<T>(
        &mut self,
        element: &Element,
        text: &str,
        span: Span,
        parse: impl FnOnce(Parser) -> T,
    ) -> T {
        let offsets = offsets(text, span, self.scope.sources.text(span));
        let visible =
            VisibleNames { scope: self.scope, original: self.original, own_variable: self.own_variable.as_ref() };
        let source = Source { text, span, offsets: &offsets };
        parse(Parser::new(source, element.scope(), &visible, &mut self.locals))
    }

    /// Settles what only the stylesheet around an expression can.
    pub(super) fn in_stylesheet(&self, mut expr: Expr) -> Expr {
        expr.for_each_mut(&mut |node| self.settle(node));
        expr
    }

    fn settle(&self, expr: &mut Expr) {
        match expr.builtin() {
            Some(Builtin::FunctionAvailable) => {
                if let Some(is_available) = self.availability(expr) {
                    *expr = Expr::leaf(Op::Boolean(is_available), expr.span);
                }
            }
            Some(Builtin::ExslObjectType) => self.scope.asks_object_type.store(true, Ordering::Relaxed),
            Some(Builtin::CurrentMergeGroup) if !self.is_in_merge_action => {
                *expr = Expr::fail("XTDE3480", "there is no current merge group here", expr.span);
            }
            Some(Builtin::CurrentMergeKey) if !self.is_in_merge_action => {
                *expr = Expr::fail("XTDE3510", "there is no current merge key here", expr.span);
            }
            Some(_) => {}
            None => self.check_original(expr.op.component(), expr.span),
        }
    }

    pub(super) fn check_original(&self, target: Option<ComponentId>, span: Span) {
        if self
            .original
            .is_some_and(|original| Some(original.component) == target && original.visibility == Visibility::Abstract)
        {
            self.errors.report("XTSE3075", span, "`xsl:original` cannot refer to an abstract component");
        }
    }

    /// The answer of `function-available`, if its arguments are literal.
    fn availability(&self, call: &Expr) -> Option<bool> {
        let [name, arity @ ..] = &call.operands[..] else { return None };
        let namespaces = &call.scope.as_ref()?.namespaces;
        let name = lexical::resolve_eqname(lexical::trim(name.as_string()?), namespaces, ns::FN).ok()?;
        let has_habits = self.scope.options.libxslt_habits && call.is_compatible();
        if let Some(is_known) = xslc_functions::libxslt::has_function(&name).filter(|_| has_habits) {
            return Some(is_known);
        }
        // Only the run knows whether its host supplies the function.
        if extension_function(&*self.scope.options.host, &name, None).is_some() {
            return None;
        }
        let mut arities = match arity.first().map(|arity| &arity.op) {
            Some(&Op::Integer(arity @ 0..0xffff)) => arity as usize..=arity as usize,
            Some(_) => return None,
            None => 0..=32,
        };
        let is_declared = |arity| {
            self.scope
                .member(MemberKind::Function(arity as u32), &name)
                .is_some_and(|it| it.visibility != Visibility::Abstract)
        };
        Some(arities.any(|arity| {
            is_declared(arity)
                || xslc_functions::find(&name, arity).is_some()
                || (arity == 1 && constructor_target(&name).is_some())
        }))
    }

    fn parse(&mut self, element: &Element, attribute: &Attribute) -> Result<Expr, Vec<Diagnostic>> {
        self.with_parser(element, &attribute.value, attribute.span, |parser| parser.expression())
    }

    pub fn optional(&mut self, element: &Element, name: &str) -> Option<Expr> {
        let attribute = element.attribute(name)?;
        Some(match self.parse(element, attribute) {
            Ok(expr) => self.in_stylesheet(expr),
            Err(errors) => self.failed(errors, attribute.span),
        })
    }

    /// Stands in for what could not be compiled. It has every type, so it causes no further error.
    pub(super) fn failed(&self, errors: Vec<Diagnostic>, span: Span) -> Expr {
        if let Some(first) = errors.first().filter(|_| self.scope.options.libxslt_habits)
            && errors.iter().all(libxslt::is_left_to_run_time)
        {
            return Expr::fail(&first.code, first.message.as_str(), first.span);
        }
        self.errors.extend(errors);
        Expr::fail("XSLC0009", "this did not compile", span)
    }

    /// The grammar reports it if the attribute is missing.
    pub fn required(&mut self, element: &Element, name: &str) -> Expr {
        self.optional(element, name).unwrap_or_else(|| self.failed(Vec::new(), element.span))
    }

    pub(super) fn or_absent(&mut self, element: &Element, name: &str) -> Expr {
        self.optional(element, name).unwrap_or_else(|| Expr::absent(element.span))
    }

    /// A pattern as it was written, unless it is absent or wrong.
    pub fn pattern(&mut self, element: &Element, name: &str) -> Option<Expr> {
        let restate = |error: Diagnostic| {
            if error.code == "XPST0003" { Diagnostic { code: "XTSE0340".into(), ..error } } else { error }
        };
        let written = element.attribute(name)?;
        let parsed = self.with_parser(element, &written.value, written.span, |parser| parser.pattern());
        let pattern = self.errors.accept_parsed(parsed.map_err(|errors| errors.into_iter().map(restate).collect()))?;
        if let Some(error) = patterns::check(&pattern) {
            self.errors.add(error);
            return None;
        }
        Some(self.in_stylesheet(patterns::without_captures(pattern)))
    }

    pub fn pattern_test(&mut self, element: &Element, name: &str) -> Expr {
        self.pattern(element, name).map_or_else(|| Expr::absent(element.span), patterns::test_of)
    }

    pub fn sequence_type(&mut self, element: &Element, name: &str) -> SequenceType {
        let Some(written) = element.attribute(name) else { return SequenceType::ANY };
        let parsed = self.with_parser(element, &written.value, written.span, |parser| parser.sequence_type());
        self.errors.accept_parsed(parsed).unwrap_or(SequenceType::ANY)
    }

    /// The `as` attribute of an element that takes an item type.
    pub fn item_type(&mut self, element: &Element, name: &str) -> ItemType {
        let declared = self.sequence_type(element, name);
        if declared.cardinality != Cardinality::ONE && element.has(name) && !(declared.is_any() && self.errors.any()) {
            self.errors.report("XTSE0020", element.span_of(name), format!("`{name}` must be the type of one item"));
        }
        declared.item
    }
}
