//! `xslc explain`: each component as the streamability analysis saw it, and as it will run.

mod holdings;
mod html;
mod labels;
mod package;
mod text;

use crate::compiler::{reports, with_compiler_stack};
use crate::lowering::reads_operand;
use crate::principal::Opened;
use crate::program::{Definition, Streaming};
use crate::sources::Sources;
use crate::streamability::{self, operand_usage};
use crate::{CompileError, Compiler, Report, Streamability, Stylesheet, link};
use xslc_format::tree::{Posture, Sweep, Usage, operand};
use xslc_model::Location;
use xslc_xpath::optimise::Applied;
use xslc_xpath::{Expr, Span};

/// One node of a tree, with its decorations.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Construct {
    pub label: String,
    /// The name of its role in its parent.
    pub role: &'static str,
    /// What its parent does with its nodes, if they may be streamed.
    pub usage: Option<Usage>,
    pub posture: Posture,
    pub sweep: Sweep,
    /// In a compiled tree, the static type.
    pub ty: Option<String>,
    /// In a compiled tree, what it keeps in memory of a stream.
    pub holds: Option<&'static str>,
    pub operands: Vec<Construct>,
    span: Span,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExplainedComponent {
    pub description: String,
    pub location: Location,
    /// The trees that the streamability analysis assessed. A template rule has its pattern first.
    pub as_written: Vec<Construct>,
    /// Empty if the stylesheet was refused.
    pub as_compiled: Vec<Construct>,
    /// The optimiser's rewrites, by name.
    pub rewrites: Vec<(Location, &'static str)>,
}

/// It is displayed as text.
pub struct Explanation {
    pub components: Vec<ExplainedComponent>,
    /// What cannot be streamed. If there is any, the stylesheet does not compile.
    pub refusals: Vec<Report>,
    /// Whether a run builds only those parts of its source that the stylesheet can reach.
    pub projects_source: bool,
    /// The places that the refusals mark.
    offenders: Vec<Span>,
    sources: Sources,
}

impl Compiler {
    /// Unlike any other static error, a construct that cannot be streamed is a part of the explanation.
    pub fn explain(&self, stylesheet: &Stylesheet) -> Result<Explanation, CompileError> {
        with_compiler_stack(|| {
            let mut program = match self.open(stylesheet)? {
                Opened::Source(source) => self.unchecked(&source)?,
                Opened::Package(compiled) => return Ok(package::explain(&compiled)?),
            };
            let refusals = match self.streamability {
                Streamability::Off => Vec::new(),
                level => streamability::analyse(&mut program.definitions, level, &program.sources),
            };
            let written = |definition| as_written(definition, &program.definitions, self.streamability);
            let written: Vec<_> = program.definitions.iter().map(written).collect();
            let mut applied = Vec::new();
            if refusals.is_empty() {
                reports(link::check(&mut program, Streamability::Off), &program.sources)?;
                applied = link::optimise(&mut program, self.optimises);
            }
            let definitions = &program.definitions;
            let sources = &program.sources;
            let explain = |(index, as_written): (usize, _)| {
                component(&definitions[index], as_written, applied.get(index), definitions, sources)
            };
            let mut components: Vec<_> = written.into_iter().enumerate().map(explain).collect();
            let mut projects_source = false;
            if refusals.is_empty() {
                let is_reached = link::reachable(&mut program, false);
                for (removed, _) in components.iter_mut().zip(&is_reached).filter(|(_, is_kept)| !**is_kept) {
                    removed.rewrites.push((removed.location.clone(), "remove_unreachable"));
                }
                projects_source = self.optimises && link::project(&program, &is_reached).is_some();
            }
            let sources = program.sources;
            let components = in_order_of_source(components, &sources);
            let offenders = refusals.iter().flat_map(|refusal| refusal.labels.iter().map(|(span, _)| *span)).collect();
            let refusals = refusals.iter().map(|refusal| Report::new(refusal, &sources)).collect();
            Ok(Explanation { components, refusals, projects_source, offenders, sources })
        })
    }
}

/// The components that have code, those of the principal module first.
fn in_order_of_source(mut components: Vec<ExplainedComponent>, sources: &Sources) -> Vec<ExplainedComponent> {
    let principal = sources.0.first().map(|module| &module.uri);
    components.retain(|it| !it.as_written.is_empty() || !it.as_compiled.is_empty());
    components.sort_by_key(|it| (Some(&it.location.uri) != principal, it.location.uri.clone(), it.location.line));
    components
}

fn as_written(definition: &Definition, definitions: &[Definition], level: Streamability) -> Vec<Construct> {
    let is_declared = !matches!(definition.streaming, Streaming::No) && level != Streamability::Off;
    if definition.is_linked || !(is_declared || definition.has(&Expr::streams)) {
        return Vec::new();
    }
    let pattern = if let Streaming::Rule { pattern } = &definition.streaming { Some(pattern) } else { None };
    pattern
        .into_iter()
        .chain(&definition.roots)
        .map(|root| Describer { definitions, is_compiled: false }.construct(root, true))
        .collect()
}

fn component(
    definition: &Definition,
    as_written: Vec<Construct>,
    applied: Option<&Vec<Applied>>,
    definitions: &[Definition],
    sources: &Sources,
) -> ExplainedComponent {
    let compiled = definition.roots.iter().filter(|_| applied.is_some());
    ExplainedComponent {
        description: definition.declaration.describe(),
        location: sources.locate(definition.span),
        as_written,
        as_compiled: compiled.map(|root| Describer { definitions, is_compiled: true }.construct(root, true)).collect(),
        rewrites: applied.into_iter().flatten().map(|it| (sources.locate(it.span), it.name)).collect(),
    }
}

struct Describer<'a> {
    definitions: &'a [Definition],
    is_compiled: bool,
}

impl Describer<'_> {
    /// `is_read` says whether the content of the nodes that `expr` returns may be read.
    fn construct(&self, expr: &Expr, is_read: bool) -> Construct {
        // A sequence of one part has the properties of that part.
        if let Some(only) = expr.only_part() {
            return self.construct(only, is_read);
        }
        let operand = |(index, operand): (usize, &Expr)| {
            let is_streamed = operand.posture != Posture::Grounded;
            let described = self.construct(operand, reads_operand(expr, index, is_read));
            Construct {
                role: expr.role(index).name,
                usage: is_streamed.then(|| operand_usage(expr, index, self.definitions)),
                holds: if self.is_compiled { holdings::of_operand(expr, index, described.holds) } else { None },
                ..described
            }
        };
        let mut construct = Construct {
            label: labels::label(&expr.op, self.definitions),
            role: "",
            usage: None,
            posture: expr.posture,
            sweep: expr.sweep,
            ty: self.is_compiled.then(|| expr.ty.to_string()),
            holds: self.is_compiled.then(|| holdings::of(expr, is_read)).flatten(),
            operands: expr
                .operands
                .iter()
                .enumerate()
                .filter(|(_, operand)| !operand.is_absent())
                .map(operand)
                .collect(),
            span: expr.span,
        };
        if holdings::writes_text_in_passing(expr) {
            let value = &mut construct.operands[operand::Text::value];
            value.operands[operand::SimpleContent::items].holds = None;
        }
        construct
    }
}

impl Construct {
    /// Visits this and all under it, each with its depth.
    fn visit<'c>(&'c self, visit: &mut dyn FnMut(&'c Construct, usize)) {
        let mut pending = vec![(self, 0)];
        while let Some((construct, depth)) = pending.pop() {
            visit(construct, depth);
            pending.extend(construct.operands.iter().rev().map(|operand| (operand, depth + 1)));
        }
    }

    /// The posture, sweep and usage in words, unless it has nothing to do with a stream.
    fn streaming(&self) -> Option<String> {
        let both = format!("{}, {}", streamability::posture_name(self.posture), streamability::sweep_name(self.sweep));
        let usage = self
            .usage
            .filter(|_| self.posture != Posture::Roaming)
            .map(|usage| format!(", for {usage:?}").to_lowercase());
        ((self.posture, self.sweep) != Default::default()).then(|| both + &usage.unwrap_or_default())
    }
}
