//! Streamability, types and patterns: all that can still find a static error (XSLT 3.0 §2.14).

use crate::input::Streamability;
use crate::program::{Call, Definition, Program, Summaries, parallel};
use crate::{lowering, patterns, streamability};
use hashbrown::HashSet;
use xslc_format::sections::Declaration;
use xslc_format::tree::{Op, view};
use xslc_functions::Builtin;
use xslc_model::{Cardinality, ItemType, SequenceType};
use xslc_xpath::typing::{self, Pass};
use xslc_xpath::{Diagnostic, Expr, Written};

/// A map constructor whose keys may be equal becomes an `xsl:map`, whose error code XSLT gives it (§21.4).
fn guard_map_keys(expr: &mut Expr) {
    for operand in &mut expr.operands {
        guard_map_keys(operand);
    }
    if may_repeat_keys(expr) {
        expr.wrap(Op::MergeMaps);
    }
}

fn may_repeat_keys(expr: &Expr) -> bool {
    let Some(view::MapConstructor { keys_and_values }) = expr.try_view() else { return false };
    let keys: Vec<&Expr> = view::entries(keys_and_values).map(|entry| entry.key).collect();
    let distinct_strings: HashSet<_> = keys.iter().filter_map(|key| key.as_string()).collect();
    keys.len() > 1 && distinct_strings.len() < keys.len()
}

/// What the check of one definition found.
struct Findings {
    diagnostics: Vec<Diagnostic>,
    reads_output_state: bool,
}

/// An accumulator always has a map if it starts with one, and each rule makes a map of a map. Then `$value($key)` is
/// known to have no effects.
fn infer_accumulated_map(definition: &mut Definition, roots: &mut [Expr], summaries: &Summaries) {
    let map = SequenceType::new(ItemType::Map(None), Cardinality::ONE);
    for assumed in [map, SequenceType::ANY] {
        definition.value_type = assumed;
        for root in roots.iter_mut() {
            definition.typer(summaries).walk(root);
        }
        // The patterns stand between the values.
        if roots.iter().step_by(2).all(|value| value.ty.is_subtype_of(&definition.value_type)) {
            return;
        }
    }
}

fn check_one(definition: &mut Definition, summaries: &Summaries) -> Findings {
    let mut roots = std::mem::take(&mut definition.roots);
    let mut diagnostics = Vec::new();
    for root in &mut roots {
        let has_untyped_nodes = if definition.is_linked {
            true
        } else {
            guard_map_keys(root);
            diagnostics.extend(typing::check(root, definition.typer(summaries), definition.is_lenient));
            patterns::lower(root, &mut definition.locals)
        };
        if has_untyped_nodes {
            definition.typer(summaries).walk(root);
        }
    }
    if matches!(definition.declaration, Declaration::Accumulator { .. }) && definition.value_type.is_any() {
        infer_accumulated_map(definition, &mut roots, summaries);
    }
    definition.roots = roots;
    if !definition.is_linked && definition.streams() {
        lowering::lower(definition, summaries);
    }
    let mut reads_state = false;
    for root in &definition.roots {
        root.for_each(&mut |expr| {
            if let Some(call) = Call::of(&expr.op) {
                definition.calls.push(call);
            }
            reads_state |= reads_output_state(expr);
        });
    }
    Findings { diagnostics, reads_output_state: reads_state }
}

fn reads_output_state(expr: &Expr) -> bool {
    matches!(&expr.op, Op::ResultDocument(details) if !details.exslt) || expr.calls(Builtin::CurrentOutputUri)
}

/// Marks the values that are evaluated in temporary output state (XSLT 3.0 §25.2), where that can be noticed.
fn mark_temporary(expr: &mut Expr) {
    let is_sort_key = expr.op == Op::SortKey;
    let is_binding = matches!(expr.op, Op::Let(..) | Op::WithParam(..) | Op::Parameter(_) | Op::SortKey);
    let values = match expr.op {
        Op::NextIteration(_) => &mut expr.operands[..],
        _ if is_binding && expr.written == Written::AsInstruction => std::slice::from_mut(expr.input_mut()),
        _ => return,
    };
    let may_notice = |it: &Expr| match it.op {
        Op::CallTemplate(..) | Op::ApplyTemplates(..) | Op::NextMatch | Op::ApplyImports | Op::UseAttributeSet(_) => {
            true
        }
        // The content of a variable that calls `fn:current-output-uri` was marked when it was compiled.
        Op::Call(_) => is_sort_key && reads_output_state(it),
        _ => reads_output_state(it),
    };
    for value in values {
        if !matches!(value.op, Op::Parameter(_)) && value.find(&may_notice).is_some() {
            value.wrap_transparently(Op::Temporary);
        }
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
        let inferred = definition.body().ty.clone();
        if !definition.is_overridable
            && inferred.is_subtype_of(&definition.value_type)
            && !matches!(inferred.item, ItemType::Function(_))
        {
            definition.value_type = inferred.clone();
            summaries.value_types[index] = inferred;
        }
    }
    let others: Vec<_> = program.definitions.iter_mut().filter(|it| !is_global(it)).collect();
    checked.extend(parallel::map(others.into_iter(), |definition| check_one(definition, &summaries)));
    if program.identity.is_some() || checked.iter().any(|findings| findings.reads_output_state) {
        let roots = program.definitions.iter_mut().filter(|it| !it.is_linked).flat_map(|it| &mut it.roots);
        for root in roots {
            root.for_each_mut(&mut mark_temporary);
        }
    }
    diagnostics.extend(checked.into_iter().flat_map(|findings| findings.diagnostics));
    diagnostics
}
