//! From the trees of a component to their part of an explanation.

use super::{Construct, ExplainedComponent, holdings, labels};
use crate::diagnostics::Sources;
use crate::input::Streamability;
use crate::lowering::reads_operand;
use crate::program::{Definition, Streaming};
use crate::streamability::operand_usage;
use xslc_format::tree::{Posture, operand};
use xslc_xpath::Expr;
use xslc_xpath::optimise::Applied;

/// The components that have code, those of the principal module first.
pub(super) fn in_order_of_source(
    mut components: Vec<ExplainedComponent>,
    sources: &Sources,
) -> Vec<ExplainedComponent> {
    let principal = sources.modules.first().map(|module| &module.uri);
    components.retain(|it| !it.as_written.is_empty() || !it.as_compiled.is_empty());
    components.sort_by_key(|it| (Some(&it.location.uri) != principal, it.location.uri.clone(), it.location.line));
    components
}

pub(super) fn as_written(definition: &Definition, definitions: &[Definition], level: Streamability) -> Vec<Construct> {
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

/// `applied` is `None` if the stylesheet was refused, and so not compiled.
pub(super) fn component(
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
        let written = (0..expr.operands.len()).filter(|index| !expr.operands[*index].is_absent());
        let mut construct = Construct {
            label: labels::label(&expr.op, self.definitions),
            role: "",
            usage: None,
            posture: expr.posture,
            sweep: expr.sweep,
            ty: self.is_compiled.then(|| expr.ty.to_string()),
            holds: self.is_compiled.then(|| holdings::of(expr, is_read)).flatten(),
            operands: written.map(|index| self.operand(expr, index, is_read)).collect(),
            span: expr.span,
        };
        if holdings::writes_text_in_passing(expr) {
            let value = &mut construct.operands[operand::Text::value];
            value.operands[operand::SimpleContent::items].holds = None;
        }
        construct
    }

    fn operand(&self, parent: &Expr, index: usize, parent_is_read: bool) -> Construct {
        let operand = &parent.operands[index];
        let mut construct = self.construct(operand, reads_operand(parent, index, parent_is_read));
        construct.role = parent.role(index).name;
        let is_streamed = operand.posture != Posture::Grounded;
        construct.usage = is_streamed.then(|| operand_usage(parent, index, self.definitions));
        if self.is_compiled {
            construct.holds = holdings::of_operand(parent, index, construct.holds);
        }
        construct
    }
}
