//! `fn:accumulator-before` and `fn:accumulator-after`, for a node in a tree, a copy or a stream.

use super::accumulators::{Accumulators, CopiedRun, History, Moment, Phase, Provenance, not_applicable};
use super::streams::{self, ReadingOn};
use crate::core::Context;
use xslc_format::tree::ComponentId;
use xslc_model::{Node, Result, Sequence};

pub(super) fn value(cx: &Context, id: ComponentId, node: &Node, phase: Phase) -> Result<Sequence> {
    value_for(cx, id, node, phase, ReadingOn::Allowed)
}

fn original_of(node: &Node, runs: &[CopiedRun]) -> Option<Node> {
    let started = runs.partition_point(|run| run.start <= node.index());
    let CopiedRun { start, original } = runs[..started].last()?;
    Some(original.at(original.index() + node.index() - start))
}

fn value_for(cx: &Context, id: ComponentId, node: &Node, phase: Phase, reading_on: ReadingOn) -> Result<Sequence> {
    let accumulators = Accumulators::of(cx);
    match accumulators.provenance_of(node).as_deref() {
        Some(Provenance::Limited(applicable)) if !applicable.contains(&id) => return Err(not_applicable(cx, id)),
        Some(Provenance::Copied(runs)) if let Some(original) = original_of(node, runs) => {
            // The stream has left the original.
            return cx.worker.deeper(|| value_for(cx, id, &original, phase, ReadingOn::Forbidden));
        }
        _ => {}
    }
    let history = match accumulators.histories.get(node, id) {
        Some(history) => history,
        None if node.is_streamed() => return Err(not_applicable(cx, id)),
        None => accumulators.histories.insert(node, id, History::default()),
    };
    if phase == Phase::End && node.has_streamed_content() {
        return streams::value_at_end(cx, id, node, reading_on);
    }
    history.value_at(cx, id, node, Moment::of(node, phase))
}
