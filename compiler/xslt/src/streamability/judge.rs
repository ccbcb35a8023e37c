//! Finds all that is declared streamable, and reports what of it is not guaranteed-streamable (XSLT 3.0 §19.10).

use super::analyser::{Analyser, Assessment, Summary};
use super::instructions::declared_type;
use super::refusal::Refusal;
use crate::diagnostics::Sources;
use crate::input::Streamability;
use crate::program::{Definition, Streaming, opens_stream};
use xslc_format::sections::Declaration;
use xslc_format::tree::{Op, Slot, view};
use xslc_xpath::{Diagnostic, Expr, Written};

/// Marks all streamed code with its posture and sweep.
pub(crate) fn analyse(definitions: &mut [Definition], level: Streamability, sources: &Sources) -> Vec<Diagnostic> {
    let is_streamed = |it: &Definition| !it.is_linked && (!matches!(it.streaming, Streaming::No) || it.opens_stream);
    let mut diagnostics = Vec::new();
    if !definitions.iter().any(is_streamed) {
        return diagnostics;
    }
    let summaries: Vec<_> = definitions.iter().map(Summary::of).collect();
    for definition in definitions.iter_mut().filter(|definition| is_streamed(definition)) {
        let analyser = Analyser::new(&summaries, level == Streamability::Extended);
        Judge { analyser, sources, diagnostics: &mut diagnostics }.definition(definition);
    }
    diagnostics
}

struct Judge<'a> {
    analyser: Analyser<'a>,
    sources: &'a Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Judge<'_> {
    fn definition(&mut self, definition: &mut Definition) {
        for (slot, ty) in definition.argument_types().iter().enumerate() {
            self.analyser.bind(slot as Slot, Assessment::grounded(ty), 0);
        }
        self.analyser.is_compatible = definition.is_lenient;
        let span = definition.span;
        match (&mut definition.streaming, &definition.declaration, &mut definition.roots[..]) {
            (Streaming::Rule { pattern }, _, [body]) => {
                let mut rule = [pattern.take(), body.take()];
                self.judge("this template rule", &mut rule, |analyser, [pattern, body]| {
                    analyser.template_rule(pattern, body)
                });
                [*pattern, *body] = rule;
            }
            (Streaming::Function(category), Declaration::Function { signature, .. }, [body]) => {
                self.judge("this function", body, |analyser, body| analyser.function(body, *category, signature, span));
            }
            (Streaming::AttributeSet, _, [body]) => {
                self.judge("this attribute set", body, |analyser, body| analyser.attribute_set(body));
            }
            (Streaming::Accumulator, Declaration::Accumulator { is_end_phase, .. }, _) => {
                self.judge("this accumulator", &mut definition.roots, |analyser, roots| {
                    analyser.accumulator_rules(roots, is_end_phase)
                });
            }
            _ => {}
        }
        for root in &mut definition.roots {
            self.streams_in(root);
        }
    }

    /// Judges the instructions that open streams of their own.
    fn streams_in(&mut self, expr: &mut Expr) {
        let outer = self.analyser.enter(expr);
        match expr.op {
            Op::Let(slot, _) if expr.written == Written::AsInstruction => {
                let view::Let { value, .. } = expr.view();
                self.analyser.bind(slot, Assessment::grounded(declared_type(value)), 0);
            }
            Op::SourceDocument(_) if opens_stream(expr) => {
                let view::SourceDocument { body, .. } = expr.view_mut();
                self.judge("this xsl:source-document", body, |analyser, body| analyser.source_document(body));
            }
            Op::MergeSource(_) if opens_stream(expr) => {
                self.judge("this merge source", expr, |analyser, source| analyser.merge_source(source));
            }
            _ => {}
        }
        for operand in &mut expr.operands {
            xslc_model::with_stack(|| self.streams_in(operand));
        }
        self.analyser.is_compatible = outer;
    }

    /// Refused code is tried again, as a copy, so that the error can say whether the extended rules would accept it.
    fn judge<C: Clone>(
        &mut self,
        subject: &str,
        code: &mut C,
        check: impl Fn(&mut Analyser, &mut C) -> Result<(), Refusal>,
    ) {
        let Err(refusal) = check(&mut self.analyser, code) else { return };
        let extended_accepts = !self.analyser.extended && check(&mut self.analyser.extend(), &mut code.clone()).is_ok();
        self.diagnostics.push(refusal.diagnostic(subject, extended_accepts, self.sources));
    }
}
