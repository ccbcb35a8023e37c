//! Streamability, types and patterns: all that can still find a static error.

use crate::program::{Definition, Program, Summaries};
use crate::{Streamability, parallel, patterns, streamability};
use xslc_format::sections::Declaration;
use xslc_format::tree::Op;
use xslc_model::{Cardinality, ItemType, SequenceType};
use xslc_xpath::typing::{self, Pass};
use xslc_xpath::{Diagnostic, Expr, Written};

/// A map constructor whose keys may be equal becomes an `xsl:map`, whose error code XSLT gives it (§21.4).
fn guard_map_keys(expr: &mut Expr) {
    expr.operands.iter_mut().for_each(guard_map_keys);
    let distinct =
        || expr.operands.iter().step_by(2).filter_map(Expr::as_string).collect::<hashbrown::HashSet<_>>().len();
    if expr.op == Op::MapConstructor && expr.operands.len() > 2 && 2 * distinct() < expr.operands.len() {
        expr.wrap(Op::MergeMaps);
    }
}

/// An accumulator always has a map if it starts with one, and each rule makes a map of a map. Then `$value($key)` is
/// known to have no effects.
fn infer_accumulated_map(definition: &mut Definition, roots: &mut [Expr], summaries: &Summaries) {
    let map = SequenceType::new(ItemType::Map(None), Cardinality::ONE);
    for assumed in [map, SequenceType::ANY] {
        definition.value_type = assumed;
        roots.iter_mut().for_each(|root| definition.typer(summaries).walk(root));
        if roots.iter().step_by(2).all(|value| value.ty.is_subtype_of(&definition.value_type)) {
            return;
        }
    }
}

/// Also gives whether the definition reads the output state.
fn check_one(definition: &mut Definition, summaries: &Summaries) -> (Vec<Diagnostic>, bool) {
    let (mut roots, mut diagnostics) = (std::mem::take(&mut definition.roots), Vec::new());
    for root in &mut roots {
        if !definition.is_linked {
            guard_map_keys(root);
            diagnostics.extend(typing::check(root, definition.typer(summaries), definition.is_lenient));
        }
        if definition.is_linked || patterns::lower(root, &mut definition.locals) {
            definition.typer(summaries).walk(root);
        }
    }
    if matches!(definition.declaration, Declaration::Accumulator { .. }) && definition.value_type.is_any() {
        infer_accumulated_map(definition, &mut roots, summaries);
    }
    definition.roots = roots;
    if !definition.is_linked && definition.streams() {
        streamability::lower(definition, summaries);
    }
    let mut reads_state = false;
    for root in &definition.roots {
        root.for_each(&mut |expr| {
            definition.calls.extend(super::Call::of(&expr.op));
            reads_state |= reads_output_state(expr);
        });
    }
    (diagnostics, reads_state)
}

fn reads_output_state(expr: &Expr) -> bool {
    matches!(&expr.op, Op::ResultDocument(details) if !details.exslt) || expr.is_call("fn:current-output-uri")
}

/// Marks the values that are evaluated in temporary output state (XSLT 3.0 §25.2), where that can be noticed.
fn mark_temporary(expr: &mut Expr) {
    let is_binding = matches!(expr.op, Op::Let(..) | Op::WithParam(..) | Op::Parameter(_) | Op::SortKey)
        && expr.written == Written::AsInstruction;
    let may_notice = |it: &Expr| {
        (reads_output_state(it) && (expr.op == Op::SortKey || !matches!(it.op, Op::Call(_))))
            || matches!(
                it.op,
                Op::CallTemplate(..)
                    | Op::ApplyTemplates(..)
                    | Op::NextMatch
                    | Op::ApplyImports
                    | Op::UseAttributeSet(_)
            )
    };
    let mut values = if let Op::NextIteration(_) = expr.op {
        &mut expr.operands[..]
    } else {
        &mut expr.operands[..usize::from(is_binding)]
    }
    .iter_mut();
    for value in
        values.by_ref().filter(|value| !matches!(value.op, Op::Parameter(_)) && value.find(&may_notice).is_some())
    {
        let (ty, traits) = (value.ty.clone(), value.traits);
        value.wrap(Op::Temporary);
        (value.ty, value.traits) = (ty, traits);
    }
}

pub(crate) fn check(program: &mut Program, level: Streamability) -> Vec<Diagnostic> {
    let mut diagnostics = if level == Streamability::Off {
        Vec::new()
    } else {
        streamability::analyse(&mut program.definitions, level, &program.sources)
    };
    let mut summaries = Summaries::new(&program.definitions);
    let is_global = |definition: &Definition| matches!(definition.declaration, Declaration::Global(_));
    let mut checked = Vec::new();
    // Global variables go first, so that the rest can rely on the types of their values.
    for (index, definition) in program.definitions.iter_mut().enumerate().filter(|(_, it)| is_global(it)) {
        checked.push(check_one(definition, &summaries));
        let inferred = &definition.roots[0].ty;
        if !definition.is_overridable
            && inferred.is_subtype_of(&definition.value_type)
            && !matches!(inferred.item, ItemType::Function(_))
        {
            definition.value_type = inferred.clone();
            summaries.value_types[index] = inferred.clone();
        }
    }
    let others: Vec<_> = program.definitions.iter_mut().filter(|it| !is_global(it)).collect();
    checked.extend(parallel::map(others.into_iter(), |definition| check_one(definition, &summaries)));
    if program.identity.is_some() || checked.iter().any(|(_, reads_state)| *reads_state) {
        let roots = program.definitions.iter_mut().filter(|it| !it.is_linked).flat_map(|it| &mut it.roots);
        roots.for_each(|root| root.for_each_mut(&mut mark_temporary));
    }
    diagnostics.extend(checked.into_iter().flat_map(|(found, _)| found));
    diagnostics
}
