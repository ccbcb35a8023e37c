//! Evaluating the initial value and the rules of an accumulator.

use crate::core::package::wrong_kind;
use crate::core::{Case, Context, pattern_outcome};
use xslc_format::sections::Declaration;
use xslc_format::tree::{ComponentId, Slot};
use xslc_model::{Error, Item, Node, Result, Sequence, error};

/// Where a rule finds `$value`.
const VALUE_SLOT: Slot = 0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Phase {
    Start,
    End,
}

pub(super) fn initial_value(cx: &Context, id: ComponentId, root: Node) -> Result<Sequence> {
    let accumulator = cx.package().component(id)?;
    let value = accumulator.value(cx.package());
    let root = Item::Node(root);
    let state = cx.state.detached();
    cx.with_singleton_focus(&root).with_state(&state).enter(id, accumulator, &[], |cx| value.get(cx))
}

/// The value after the start or end of a node, if a rule changes it there.
pub(crate) fn apply_rules(
    cx: &Context,
    id: ComponentId,
    node: &Item,
    phase: Phase,
    old_value: &dyn Fn() -> Result<Sequence>,
) -> Result<Option<Sequence>> {
    let accumulator = cx.package().component(id)?;
    let Declaration::Accumulator { is_end_phase, .. } = &accumulator.declaration else {
        return Err(wrong_kind("an accumulator"));
    };
    let at_end = phase == Phase::End;
    if !is_end_phase.contains(&at_end) {
        return Ok(None);
    }
    let rules = accumulator.cases(cx.package());
    let state = cx.state.detached();
    cx.with_singleton_focus(node).with_state(&state).enter(id, accumulator, &[], |cx| {
        // The last rule that matches wins.
        for (Case { pattern, value }, is_end) in rules.iter().zip(is_end_phase).rev() {
            if *is_end == at_end
                && pattern_outcome(pattern.get(cx))?
                && let Some(new_value) = value
            {
                cx.set(VALUE_SLOT, old_value()?)?;
                return new_value.get(cx).map(Some);
            }
        }
        Ok(None)
    })
}

#[cold]
pub(crate) fn cyclic(cx: &Context, id: ComponentId) -> Error {
    error!("XTDE3400", "the {} depends on itself", cx.package().describe(id))
}

#[cold]
pub(crate) fn not_applicable(cx: &Context, id: ComponentId) -> Error {
    error!("XTDE3362", "the {} does not apply to this document", cx.package().describe(id))
        .with_hint("list it in `use-accumulators`")
}
