//! The syntax of attribute and text value templates (XSLT 3.0 §5.6).

use std::ops::Range;
use xslc_model::Str;
use xslc_xpath::parser::Source;
use xslc_xpath::{Diagnostic, Expr};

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
                if !fixed.is_empty() {
                    parts.push(Part::Fixed(std::mem::take(&mut fixed)));
                }
                parts.push(Part::Computed(expr, brace + 1..end - 1));
                end
            }
        };
    }
    fixed.push_str(&source.text[at..]);
    if !fixed.is_empty() || parts.is_empty() {
        parts.push(Part::Fixed(fixed));
    }
    Ok(parts)
}
