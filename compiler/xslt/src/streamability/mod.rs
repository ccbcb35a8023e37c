//! Streamability (XSLT 3.0 §19): the analysis that accepts or refuses, and the lowering of what it accepts.
//!
//! The analysis runs on the trees as they were written, with the standard's own types, so that what it accepts does
//! not depend on the type checker or the optimiser. Roaming and free-ranging are one outcome, a [`Refusal`].

mod analyser;
mod calls;
mod containers;
mod expressions;
mod general;
mod instructions;
mod loops;
mod lower;
mod paths;
mod patterns;
mod refusal;
mod u_type;

pub(crate) use lower::{count_selections, lower, reads_operand};

use crate::Streamability;
use crate::program::{Definition, Streaming, index_of};
use crate::sources::Sources;
use analyser::{Analyser, Assessment, Summary};
use refusal::Refusal;
use xslc_format::sections::Declaration;
use xslc_format::tree::{Op, Posture, Sweep, Usage};
use xslc_model::ItemType;
use xslc_xpath::builtins::declared;
use xslc_xpath::{Diagnostic, Expr, Written};

pub(crate) fn posture_name(posture: Posture) -> &'static str {
    ["grounded", "climbing", "striding", "crawling", "roaming"][posture as usize]
}

pub(crate) fn sweep_name(sweep: Sweep) -> &'static str {
    ["motionless", "consuming", "free-ranging"][sweep as usize]
}

struct Judge<'a> {
    analyser: Analyser<'a>,
    sources: &'a Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
}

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

/// The usage of an operand as it was written (§19.3).
pub(crate) fn operand_usage(parent: &Expr, index: usize, definitions: &[Definition]) -> Usage {
    let by_type = |required: &ItemType| general::type_determined_usage(required);
    match (&parent.op, parent.role(index).usage) {
        (Op::Call(name), _) => declared(name, parent.operands.len())
            .map_or(Usage::Navigation, |it| calls::argument_usage(it.builtin, index)),
        (Op::CallFunction(id, _), _) => match &definitions[index_of(*id)] {
            Definition { streaming: Streaming::Function(category), .. } if index == 0 => {
                calls::streaming_usage(*category)
            }
            function => function.signature().map_or(Usage::Navigation, |it| by_type(&it.parameters[index].item)),
        },
        (Op::Convert(to), _) => expressions::converting_usage(&to.required),
        (_, Usage::Declared) => Usage::Navigation,
        (_, usage) => usage,
    }
}

pub(crate) fn opens_stream(expr: &Expr) -> bool {
    match &expr.op {
        Op::SourceDocument(options) => options.streamed,
        Op::MergeSource(source) => source.options.streamed,
        _ => false,
    }
}

impl Judge<'_> {
    fn definition(&mut self, definition: &mut Definition) {
        let (roots, place) = (&mut definition.roots[..], definition.span);
        let arguments = match &definition.declaration {
            Declaration::Function { signature, .. } => &signature.parameters[..],
            Declaration::Accumulator { .. } => std::slice::from_ref(&definition.value_type),
            _ => &[],
        };
        (0..).zip(arguments).for_each(|(slot, ty)| self.analyser.bind(slot, Assessment::grounded(ty), 0));
        self.analyser.is_compatible = definition.is_lenient;
        match (&mut definition.streaming, &definition.declaration) {
            (Streaming::Rule { pattern }, _) => {
                let mut parts = [pattern.take(), roots[0].take()];
                self.judge("this template rule", &mut parts, |analyser, parts| match parts {
                    [pattern, body] => analyser.template_rule(pattern, body),
                    _ => Ok(()),
                });
                [*pattern, roots[0]] = parts;
            }
            (Streaming::Function(category), Declaration::Function { signature, .. }) => {
                self.judge("this function", roots, |analyser, roots| {
                    analyser.function(&mut roots[0], *category, signature, place)
                });
            }
            (Streaming::AttributeSet, _) => {
                self.judge("this attribute set", roots, |analyser, roots| analyser.attribute_set(&mut roots[0]))
            }
            (Streaming::Accumulator, Declaration::Accumulator { is_end_phase, .. }) => {
                self.judge("this accumulator", roots, |analyser, roots| {
                    analyser.accumulator_rules(roots, is_end_phase)
                });
            }
            _ => {}
        }
        roots.iter_mut().for_each(|root| self.streams_in(root));
    }

    /// Judges the instructions that open streams of their own.
    fn streams_in(&mut self, expr: &mut Expr) {
        let outer = self.analyser.enter(expr);
        match expr.op {
            Op::Let(slot, _) if expr.written == Written::AsInstruction => {
                self.analyser.bind(slot, Assessment::grounded(instructions::declared_type(&expr.operands[0])), 0);
            }
            Op::SourceDocument(_) if opens_stream(expr) => {
                self.judge("this xsl:source-document", &mut expr.operands[1..], |analyser, body| {
                    analyser.source_document(&mut body[0])
                });
            }
            Op::MergeSource(_) if opens_stream(expr) => {
                self.judge("this merge source", std::slice::from_mut(expr), |analyser, source| {
                    analyser.merge_source(&mut source[0])
                });
            }
            _ => {}
        }
        expr.operands.iter_mut().for_each(|operand| xslc_model::with_stack(|| self.streams_in(operand)));
        self.analyser.is_compatible = outer;
    }

    fn judge(
        &mut self,
        subject: &str,
        parts: &mut [Expr],
        check: impl Fn(&mut Analyser, &mut [Expr]) -> Result<(), Refusal>,
    ) {
        if let Err(refusal) = check(&mut self.analyser, parts) {
            let extended_accepts =
                !self.analyser.extended && check(&mut self.analyser.extend(), &mut parts.to_vec()).is_ok();
            self.diagnostics.push(refusal.diagnostic(subject, extended_accepts, self.sources));
        }
    }
}
