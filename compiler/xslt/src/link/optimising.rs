//! Runs the optimiser over each component, and decides how its variables and calls are evaluated.

use super::effects;
use crate::lowering;
use crate::program::{Definition, Program, References, Streaming, Summaries, id_of, index_of, parallel};
use hashbrown::HashSet;
use xslc_format::sections::Declaration;
use xslc_format::tree::{ComponentId, Op, Traits};
use xslc_xpath::Expr;
use xslc_xpath::optimise::{
    self, Applied, Callable, choose_bindings, mark_last_uses, mark_last_uses_in_result, mark_tail_calls, tail_calls,
};
use xslc_xpath::typing::Pass;

/// The most nodes that the body of an inlined function may have.
const INLINED_NODES: usize = 24;

/// What may stand in for a reference to a component.
fn inlined(definition: &Definition) -> Option<Expr> {
    let root = definition.roots.first()?;
    let is_fit = match &definition.declaration {
        Declaration::Global(_) => root.is_literal(),
        Declaration::Function { memo: false, .. } => matches!(definition.streaming, Streaming::No) && may_inline(root),
        _ => false,
    };
    is_fit.then(|| root.clone())
}

fn may_inline(body: &Expr) -> bool {
    let mut nodes = 0;
    body.for_each(&mut |_| nodes += 1);
    let is_obstacle = |it: &Expr| match it.op {
        Op::CallFunction(..) | Op::CallDynamic | Op::InlineFunction(_) | Op::BuiltinReference(..) => true,
        Op::NextIteration(_) | Op::Evaluate(_) => true,
        _ => it.streams(),
    };
    nodes <= INLINED_NODES
        && !body.traits.any(Traits::FOCUS | Traits::STATE | Traits::WRITES)
        && body.find(&is_obstacle).is_none()
}

/// The body of a component that can make tail calls.
fn caller(definition: &mut Definition) -> Option<(Callable, &mut Expr)> {
    let kind = match (&definition.declaration, &definition.streaming) {
        (Declaration::Template(_), _) => Callable::Template,
        (Declaration::Function { memo: false, .. }, Streaming::No) => Callable::Function,
        _ => return None,
    };
    Some((kind, definition.roots.first_mut()?))
}

/// Whether a chain of calls leads from one component to another. `targets` has the calls of each.
fn leads_to(targets: &[Vec<ComponentId>], start: ComponentId, goal: ComponentId) -> bool {
    let mut pending = vec![start];
    let mut seen = HashSet::new();
    while let Some(id) = pending.pop() {
        if id == goal {
            return true;
        }
        for target in &targets[index_of(id)] {
            if seen.insert(*target) {
                pending.push(*target);
            }
        }
    }
    false
}

fn optimise_one(definition: &mut Definition, summaries: &Summaries, is_on: bool) -> Vec<Applied> {
    let is_streamed =
        definition.streams() || matches!(definition.streaming, Streaming::Rule { .. } | Streaming::Function(_));
    let mut roots = std::mem::take(&mut definition.roots);
    let mut locals = std::mem::take(&mut definition.locals);
    let mut applied = Vec::new();
    for root in &mut roots {
        if is_streamed {
            lowering::count_selections(root, &mut locals, summaries);
        }
        if is_on {
            applied.extend(optimise::optimise(root, definition.typer(summaries), &mut locals, is_streamed));
        } else {
            definition.typer(summaries).walk(root);
        }
        choose_bindings(root, is_streamed);
        mark_last_uses(root, &mut locals);
        if matches!(definition.declaration, Declaration::Function { .. } | Declaration::Accumulator { .. }) {
            mark_last_uses_in_result(root, &mut locals);
        }
    }
    definition.roots = roots;
    definition.locals = locals;
    definition.references = Some(References::of(&mut definition.declaration, &mut definition.roots));
    applied
}

fn mark_recursive_tail_calls(definitions: &mut [Definition]) {
    let targets_of = |definition| caller(definition).map_or_else(Vec::new, |(kind, body)| tail_calls(body, kind));
    let targets: Vec<_> = definitions.iter_mut().map(targets_of).collect();
    for (index, definition) in definitions.iter_mut().enumerate() {
        if let Some((kind, body)) = caller(definition) {
            mark_tail_calls(body, kind, &|target| leads_to(&targets, target, id_of(index)));
        }
    }
}

/// Gives the rewrites that were applied to each definition.
pub(crate) fn optimise(program: &mut Program, is_on: bool) -> Vec<Vec<Applied>> {
    let mut summaries = Summaries::new(&program.definitions);
    summaries.traits = effects::trace(&mut program.definitions);
    if is_on {
        summaries.inlined = program
            .definitions
            .iter()
            .enumerate()
            .filter_map(|(index, it)| Some((id_of(index), inlined(it)?)))
            .collect();
    }
    let applied =
        parallel::map(program.definitions.iter_mut(), |definition| optimise_one(definition, &summaries, is_on));
    mark_recursive_tail_calls(&mut program.definitions);
    applied
}
