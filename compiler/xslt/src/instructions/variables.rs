//! Variables and parameters (XSLT 3.0 §9).

use super::{BodyCompiler, converted, instruction};
use crate::stylesheet::Element;
use std::sync::Arc;
use xslc_format::library::TemplateParameter;
use xslc_format::tree::{Op, Parameter, ParameterKind, Slot};
use xslc_functions::Builtin;
use xslc_model::{QName, SequenceType};
use xslc_xpath::{Expr, Written};

fn name_of(element: &Element) -> QName {
    element.qname("name").unwrap_or_else(|| QName::plain("?"))
}

pub(crate) struct LocalVariable {
    pub slot: Slot,
    pub value: Expr,
}

impl LocalVariable {
    pub(super) fn bind_around(self, body: Expr) -> Expr {
        Expr::bind(self.slot, self.value, body).written(Written::AsInstruction)
    }
}

/// The first variable is the outermost.
pub(crate) fn bind_all(variables: Vec<LocalVariable>, mut body: Expr) -> Expr {
    for variable in variables.into_iter().rev() {
        body = variable.bind_around(body);
    }
    body
}

/// Content that asks about its output state itself. What it calls is dealt with once the whole program is known.
fn temporary(mut content: Expr) -> Expr {
    if content.find(&|it| it.calls(Builtin::CurrentOutputUri)).is_some() {
        content.wrap(Op::Temporary);
    }
    content
}

impl BodyCompiler<'_> {
    /// The value of a variable-binding element, before any conversion.
    fn unconverted(&mut self, element: &Element) -> Expr {
        match self.optional(element, "select") {
            Some(selected) => selected,
            None if element.has("as") => temporary(self.content(element)),
            None if element.children.is_empty() => Expr::string("", element.span),
            None => instruction(Op::Document, [temporary(self.content(element))], element),
        }
    }

    /// The value of a variable-binding element. `code` is for a value of the wrong type.
    pub fn variable_value(&mut self, element: &Element, code: &str) -> Expr {
        let value = self.unconverted(element);
        let required = self.sequence_type(element, "as");
        converted(value, &required, code, || format!("the value of ${}", name_of(element)))
    }

    pub fn forbid(&self, element: &Element, attributes: &[&str], code: &str) {
        for name in attributes.iter().filter(|name| element.has(name)) {
            self.errors.report(code, element.span_of(name), format!("`{}` cannot have `{name}` here", element.name));
        }
    }

    pub(super) fn local_variable(&mut self, element: &Element) -> LocalVariable {
        self.forbid(element, &["static", "visibility"], "XTSE0090");
        let value = self.variable_value(element, "XTTE0570");
        LocalVariable { slot: self.locals.declare(name_of(element)), value }
    }

    /// Whether a parameter must be supplied, because it says so or because its default cannot have its type.
    pub fn is_mandatory(element: &Element, required: &SequenceType) -> bool {
        element.is("required")
            || (!element.has("select") && element.children.is_empty() && !required.cardinality.allows_empty())
    }

    /// The value that is supplied for a parameter, or else its default.
    pub fn parameter(&mut self, element: &Element, kind: ParameterKind) -> Expr {
        let name = name_of(element);
        let required = self.sequence_type(element, "as");
        if element.is("required") && (element.has("select") || !element.children.is_empty()) {
            self.errors.report("XTSE0010", element.span, "a required parameter cannot have a default value");
        }
        let default = if BodyCompiler::is_mandatory(element, &required) {
            let code =
                if kind == ParameterKind::Stylesheet && element.is("required") { "XTDE0050" } else { "XTDE0700" };
            Expr::fail(code, format!("the required parameter ${name} has no value"), element.span)
        } else {
            converted(self.unconverted(element), &required, "XTTE0600", || format!("the default value of ${name}"))
        };
        instruction(Op::Parameter(Arc::new(Parameter { name, kind, required })), [default], element)
    }

    /// Checks what all local parameters have in common, and gives them with their names.
    pub fn local_parameters<'e>(&self, parent: &'e Element) -> Vec<(QName, &'e Element)> {
        let mut parameters: Vec<(QName, &Element)> = Vec::new();
        for element in parent.all("param") {
            let name = name_of(element);
            if parameters.iter().any(|(earlier, _)| *earlier == name) {
                self.errors.report("XTSE0580", element.span_of("name"), format!("two parameters are named ${name}"));
            }
            if element.is("static") || (element.is("tunnel") && parent.kind() != "template") {
                let message = format!("a parameter of `{}` cannot be static or a tunnel parameter", parent.name);
                self.errors.report("XTSE0020", element.span, message);
            }
            parameters.push((name, element));
        }
        parameters
    }

    /// The `xsl:with-param` children. Those that the target declares are converted to its types.
    pub(super) fn supplied_parameters(&mut self, parent: &Element, declared: &[TemplateParameter]) -> Vec<Expr> {
        let mut supplied: Vec<Expr> = Vec::new();
        for element in parent.all("with-param") {
            let name = name_of(element);
            let is_tunnel = element.is("tunnel");
            if supplied.iter().any(|earlier| matches!(&earlier.op, Op::WithParam(earlier, _) if **earlier == name)) {
                self.errors.report("XTSE0670", element.span_of("name"), format!("two parameters are named ${name}"));
            }
            let mut value =
                self.variable_value(element, if parent.kind() == "evaluate" { "XTTE0590" } else { "XTTE0570" });
            if let Some(declared) = declared.iter().find(|it| it.name == name && !it.is_tunnel && !is_tunnel) {
                value = converted(value, &declared.required, "XTTE0590", || format!("the value supplied for ${name}"));
            }
            let kind = if is_tunnel { ParameterKind::Tunnel } else { ParameterKind::Template };
            supplied.push(instruction(Op::WithParam(Arc::new(name), kind), [value], element));
        }
        supplied
    }
}
