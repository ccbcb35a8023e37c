//! Accumulators over a stream (XSLT 3.0 §18.2). Each window gets their history as it arrives.

use super::content::skip_to_end;
use super::reader::already_passed;
use super::{Piece, Streams};
use crate::core::{AboutTree, Context};
use crate::services::accumulators::{Accumulators, History, Moment, Phase, apply_rules, cyclic, not_applicable};
use std::cell::{Cell, OnceCell};
use xslc_format::tree::ComponentId;
use xslc_model::{Node, Result, Sequence};

/// The value of one accumulator at the end of a node that went on beyond its window.
pub(super) struct Ending {
    before: Result<Sequence>,
    after: OnceCell<Result<Sequence>>,
    is_busy: Cell<bool>,
}

impl AboutTree for Ending {}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct EndingKey {
    accumulator: ComponentId,
    node_index: u32,
}

struct Tracked {
    id: ComponentId,
    /// `None` at the start, and while the last window has not been evaluated to its end.
    latest: Option<Result<Sequence>>,
}

impl Tracked {
    /// Most errors wait until the value is asked for.
    fn keep(&mut self, value: Result<Sequence>) -> Result<()> {
        match value {
            Err(error) if !error.is_catchable() || error.has_code("XTDE3400") => return Err(error),
            value => self.latest = Some(value),
        }
        Ok(())
    }

    fn finish_window(&mut self, cx: &Context, window: &Node) -> Result<()> {
        match Accumulators::of(cx).histories.get(window, self.id) {
            Some(history) => self.keep(history.value_at(cx, self.id, window, Moment::LAST)),
            None => self.keep(Err(not_applicable(cx, self.id))),
        }
    }

    /// Hands the latest value on to a piece.
    fn prepare(&mut self, cx: &Context, piece: &Piece) {
        let node = &piece.node;
        match self.latest.take() {
            Some(before) if piece.is_end => {
                let key = EndingKey { accumulator: self.id, node_index: node.index() };
                let ending = Ending { before, after: OnceCell::new(), is_busy: Cell::new(false) };
                Streams::of(cx).endings.insert(node, key, ending);
            }
            before => {
                Accumulators::of(cx).histories.insert(node, self.id, History::starting_from(before));
            }
        }
    }
}

/// The accumulators that apply to a stream.
pub(super) struct Tracker {
    accumulators: Vec<Tracked>,
    /// The last window, while some accumulators have no value for its end.
    unfinished: Option<Node>,
}

impl Tracker {
    pub fn new(ids: impl Iterator<Item = ComponentId>) -> Tracker {
        Tracker { accumulators: ids.map(|id| Tracked { id, latest: None }).collect(), unfinished: None }
    }

    pub fn follow(&mut self, cx: &Context, piece: &Piece) -> Result<()> {
        if let Some(window) = self.unfinished.take() {
            for tracked in self.accumulators.iter_mut().filter(|tracked| tracked.latest.is_none()) {
                tracked.finish_window(cx, &window)?;
            }
        }
        // All are made ready before any is evaluated, since one may read another.
        for tracked in &mut self.accumulators {
            tracked.prepare(cx, piece);
        }
        for tracked in &mut self.accumulators {
            if piece.is_end {
                tracked.keep(value_at_end(cx, tracked.id, &piece.node, ReadingOn::Forbidden))?;
            } else if cx.package().component(tracked.id)?.is_repeatable() {
                // It keeps pace with those who read it, or they would ask for values that it has forgotten.
                self.unfinished = Some(piece.node.clone());
            } else {
                tracked.finish_window(cx, &piece.node)?;
            }
        }
        Ok(())
    }
}

/// Whether the stream may be read on to the end of a node.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ReadingOn {
    Allowed,
    Forbidden,
}

/// `fn:accumulator-after` for a node that goes on beyond its window.
pub(crate) fn value_at_end(cx: &Context, id: ComponentId, node: &Node, reading_on: ReadingOn) -> Result<Sequence> {
    let endings = &Streams::of(cx).endings;
    let key = EndingKey { accumulator: id, node_index: node.index() };
    if reading_on == ReadingOn::Allowed && endings.get(node, key).is_none() {
        skip_to_end(cx, node)?;
    }
    let ending = endings.get(node, key).ok_or_else(|| already_passed(node))?;
    if let Some(value) = ending.after.get() {
        return value.clone();
    }
    if ending.is_busy.replace(true) {
        return Err(cyclic(cx, id));
    }
    let changed = apply_rules(cx, id, &node.clone().into(), Phase::End, &|| ending.before.clone()).transpose();
    ending.after.get_or_init(|| changed.unwrap_or_else(|| ending.before.clone())).clone()
}
