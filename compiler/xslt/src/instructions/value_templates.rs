//! Attribute and text value templates (XSLT 3.0 §5.6).

use super::BodyCompiler;
use crate::stylesheet::value_templates::{Part, split};
use crate::stylesheet::{Attribute, Element};
use xslc_format::tree::Op;
use xslc_model::Str;
use xslc_xpath::parser::Source;
use xslc_xpath::{Expr, Span, Written};

impl BodyCompiler<'_> {
    pub(super) fn value_template(&mut self, element: &Element, text: &Str, span: Span, takes_first: bool) -> Expr {
        if !text.contains(['{', '}']) {
            return Expr::string(text.clone(), span);
        }
        let source = Source { text, span, offsets: &[] };
        let parts = split(source, &mut |start| self.with_parser(element, text, span, |parser| parser.enclosed(start)));
        let parts = match parts {
            Ok(parts) => parts,
            Err(errors) => return self.failed(errors, span),
        };
        let mut strings: Vec<_> = parts.into_iter().map(|part| self.string_of(part, span, takes_first)).collect();
        match &mut strings[..] {
            [only] => only.take(),
            _ => Expr::new(Op::Concat, strings, span).written(Written::AsInstruction),
        }
    }

    /// With XSLT 1.0 behaviour, an expression `takes_first` of its items.
    fn string_of(&self, part: Part, template: Span, takes_first: bool) -> Expr {
        let expr = match part {
            Part::Fixed(text) => return Expr::string(text, template),
            Part::Computed(expr, _) => expr,
        };
        let span = expr.span;
        let value = self.in_stylesheet(expr);
        if takes_first {
            Expr::new(Op::FirstString, [value], span)
        } else {
            Expr::new(Op::SimpleContent, [value, Expr::string(" ", span)], span)
        }
    }

    pub(super) fn attribute_template(&mut self, element: &Element, attribute: &Attribute) -> Expr {
        self.value_template(element, &attribute.value, attribute.span, element.is_backwards_compatible())
    }

    /// [`Op::Absent`] if there is no such attribute.
    pub(super) fn template(&mut self, element: &Element, name: &str) -> Expr {
        element
            .attribute(name)
            .map_or_else(|| Expr::absent(element.span), |attribute| self.attribute_template(element, attribute))
    }
}
