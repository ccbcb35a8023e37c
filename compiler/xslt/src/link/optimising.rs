//! Runs the optimiser over each component, and decides how its variables and calls are evaluated.

use super::effects;
use crate::program::{Definition, Program, Streaming, Summaries, id_of, index_of};
use crate::{parallel, streamability};
use hashbrown::HashSet;
use xslc_format::sections::Declaration;
use xslc_format::tree::{ComponentId, Op, Traits};
use xslc_xpath::Expr;
use xslc_xpath::optimise::{
    self, Applied, choose_bindings, mark_last_uses, mark_last_uses_in_result, mark_tail_calls, tail_calls,
};
use xslc_xpath::typing::Pass;

/// The most nodes that the body of an inlined function may have.
const INLINED_NODES: usize = 24;

/// What may stand in for a reference to a component.
fn inlined(definition: &Definition) -> Option<Expr> {
    let root = definition.roots.first()?;
    let is_fit = match &definition.declaration {
        Declaration::Global(_) => root.is_literal(),
        Declaration::Function { memo: false, .. } if matches!(definition.streaming, Streaming::No) => {
            let mut nodes = 0;
            root.for_each(&mut |_| nodes += 1);
            let is_obstacle = |it: &Expr| {
                matches!(it.op, Op::CallFunction(..) | Op::InlineFunction(_) | Op::NextIteration(_) | Op::Evaluate(_))
                    || it.streams()
            };
            nodes <= INLINED_NODES
                && !root.traits.any(Traits::FOCUS | Traits::STATE | Traits::WRITES)
                && root.find(&is_obstacle).is_none()
                && root.find(&|it| matches!(it.op, Op::CallDynamic | Op::BuiltinReference(..))).is_none()
        }
        _ => false,
    };
    is_fit.then(|| root.clone())
}

fn optimise_one(definition: &mut Definition, summaries: &Summaries, is_on: bool) -> Vec<Applied> {
    let is_streamed =
        definition.streams() || matches!(definition.streaming, Streaming::Rule { .. } | Streaming::Function(_));
    let (mut roots, mut locals, mut applied) =
        (std::mem::take(&mut definition.roots), std::mem::take(&mut definition.locals), Vec::new());
    for root in &mut roots {
        if is_streamed {
            streamability::count_selections(root, &mut locals, summaries);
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
    (definition.roots, definition.locals) = (roots, locals);
    definition.reach = Some(super::Reach::of(definition));
    applied
}

/// Whether calls in tail position are those of a template; `None` if the component makes no tail calls.
fn is_template(definition: &Definition) -> Option<bool> {
    match (&definition.declaration, &definition.streaming) {
        (Declaration::Template(_), _) => Some(true),
        (Declaration::Function { memo: false, .. }, Streaming::No) => Some(false),
        _ => None,
    }
}

fn mark_recursive_tail_calls(definitions: &mut [Definition]) {
    let targets: Vec<Vec<ComponentId>> = definitions
        .iter_mut()
        .map(|it| is_template(it).map_or_else(Vec::new, |is| tail_calls(&mut it.roots[0], is)))
        .collect();
    let leads_to = |start: ComponentId, goal: ComponentId| {
        let (mut pending, mut seen) = (vec![start], HashSet::new());
        while let Some(id) = pending.pop_if(|id| *id != goal) {
            pending.extend(targets[index_of(id)].iter().filter(|target| seen.insert(**target)));
        }
        !pending.is_empty()
    };
    for (index, definition) in definitions.iter_mut().enumerate() {
        if let Some(is_template) = is_template(definition) {
            mark_tail_calls(&mut definition.roots[0], is_template, &|target| leads_to(target, id_of(index)));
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
