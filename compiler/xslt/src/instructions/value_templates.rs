//! Attribute and text value templates (XSLT 3.0 §5.6).

use super::Body;
use crate::stylesheet::{Attribute, Element};
use std::ops::Range;
use xslc_format::tree::Op;
use xslc_model::Str;
use xslc_xpath::parser::Source;
use xslc_xpath::{Diagnostic, Expr, Span, Written};

pub(crate) enum Part {
    Fixed(Str),
    /// With its place in the text.
    Computed(Expr, Range<usize>),
}

type Enclosed = Result<(Expr, usize), Vec<Diagnostic>>;

/// `enclosed` parses the expression from an offset, and gives the offset after its closing brace.
pub(crate) fn split(source: Source, enclosed: &mut dyn FnMut(usize) -> Enclosed) -> Result<Vec<Part>, Vec<Diagnostic>> {
    let mut parts = Vec::new();
    let mut fixed = Str::new();
    let mut at = 0;
    while let Some(brace) = source.text[at..].find(['{', '}']).map(|offset| at + offset) {
        fixed.push_str(&source.text[at..brace]);
        at = match &source.text.as_bytes()[brace..] {
            [b'{', b'{', ..] | [b'}', b'}', ..] => {
                fixed.push_str(&source.text[brace..=brace]);
                brace + 2
            }
            [b'}', ..] => {
                let error = Diagnostic::error("XTSE0370", source.span_of(brace, brace + 1), "this `}` closes nothing");
                return Err(vec![error.with_hint("write `}}` for a literal brace")]);
            }
            _ => {
                let (expr, end) = enclosed(brace + 1)?;
                parts.extend((!fixed.is_empty()).then(|| Part::Fixed(std::mem::take(&mut fixed))));
                parts.push(Part::Computed(expr, brace + 1..end - 1));
                end
            }
        };
    }
    fixed.push_str(&source.text[at..]);
    parts.extend((!fixed.is_empty() || parts.is_empty()).then_some(Part::Fixed(fixed)));
    Ok(parts)
}

impl Body<'_> {
    pub(super) fn value_template(&mut self, element: &Element, text: &Str, span: Span, takes_first: bool) -> Expr {
        if !text.contains(['{', '}']) {
            return Expr::string(text.clone(), span);
        }
        let source = Source { text, span, offsets: &[] };
        let parts = split(source, &mut |start| self.with_parser(element, text, span, |parser| parser.enclosed(start)));
        let compile = |part| match part {
            Part::Fixed(text) => Expr::string(text, span),
            Part::Computed(expr, _) => {
                let span = expr.span;
                let value = self.in_stylesheet(expr);
                if takes_first {
                    Expr::new(Op::FirstString, [value], span)
                } else {
                    Expr::new(Op::SimpleContent, [value, Expr::string(" ", span)], span)
                }
            }
        };
        match parts.map(|parts| parts.into_iter().map(compile).collect::<Vec<_>>()) {
            Ok(mut parts) if parts.len() == 1 => parts.remove(0),
            Ok(parts) => Expr::new(Op::Concat, parts, span).written(Written::AsInstruction),
            Err(errors) => self.failed(errors, span),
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
