//! The explanation of a stylesheet, for which it is compiled as far as it can be.

use super::describing::{as_written, component, in_order_of_source};
use super::{Explanation, package};
use crate::compiler::{Analysis, Compiler, Opened, with_compiler_stack};
use crate::diagnostics::{CompileError, Report, reports};
use crate::input::{Streamability, Stylesheet};
use crate::program::Program;
use crate::{link, streamability};
use xslc_format::container::ContainerKind;

impl Compiler {
    /// Unlike any other static error, a construct that cannot be streamed is a part of the explanation.
    pub fn explain(&self, stylesheet: &Stylesheet) -> Result<Explanation, CompileError> {
        with_compiler_stack(|| match self.open(stylesheet)? {
            Opened::Source(source) => self.explain_program(Analysis::new(self)?.unchecked(&source)?),
            Opened::Package(compiled) => Ok(package::explain(&compiled)?),
        })
    }

    fn explain_program(&self, mut program: Program) -> Result<Explanation, CompileError> {
        let level = self.options.streamability;
        let refusals = match level {
            Streamability::Off => Vec::new(),
            _ => streamability::analyse(&mut program.definitions, level, &program.sources),
        };
        let written: Vec<_> =
            program.definitions.iter().map(|it| as_written(it, &program.definitions, level)).collect();
        let mut applied = Vec::new();
        if refusals.is_empty() {
            reports(link::check(&mut program, Streamability::Off), &program.sources)?;
            applied = link::optimise(&mut program, self.optimises);
        }
        let mut components = Vec::new();
        for (index, as_written) in written.into_iter().enumerate() {
            let definition = &program.definitions[index];
            components.push(component(
                definition,
                as_written,
                applied.get(index),
                &program.definitions,
                &program.sources,
            ));
        }
        let mut projects_source = false;
        if refusals.is_empty() {
            let is_reached = link::reachable(&mut program, ContainerKind::Executable);
            for (removed, _) in components.iter_mut().zip(&is_reached).filter(|(_, is_kept)| !**is_kept) {
                removed.rewrites.push((removed.location.clone(), "remove_unreachable"));
            }
            projects_source = self.optimises && link::project(&program, &is_reached).is_some();
        }
        let sources = program.sources;
        Ok(Explanation {
            components: in_order_of_source(components, &sources),
            refusals: refusals.iter().map(|refusal| Report::new(refusal, &sources)).collect(),
            projects_source,
            offenders: refusals.iter().flat_map(|refusal| &refusal.labels).map(|(span, _)| *span).collect(),
            sources,
        })
    }
}
