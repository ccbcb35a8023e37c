//! Accumulators over a stream (XSLT 3.0 §18.2). Each window gets their history as it arrives.

use super::reader::passed;
use super::windows::Piece;
use crate::context::Context;
use crate::per_tree::AboutTree;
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

fn topic(id: ComponentId, node: &Node) -> u64 {
    u64::from(node.index()) << 32 | u64::from(id)
}

/// The accumulators that apply to a stream, each with its latest value.
pub(super) struct Tracker {
    latest: Vec<(ComponentId, Option<Result<Sequence>>)>,
    /// The last window, while some accumulators have no value for its end.
    unfinished: Option<Node>,
}

/// Most errors wait until the value is asked for.
fn kept(value: Result<Sequence>) -> Result<Option<Result<Sequence>>> {
    match value {
        Err(error) if !error.is_catchable() || error.has_code("XTDE3400") => Err(error),
        value => Ok(Some(value)),
    }
}

impl Tracker {
    pub fn new(accumulators: impl Iterator<Item = ComponentId>) -> Tracker {
        Tracker { latest: accumulators.map(|id| (id, None)).collect(), unfinished: None }
    }

    /// All are made ready before any is evaluated, since one may read another.
    pub fn follow(&mut self, cx: &Context, piece: &Piece) -> Result<()> {
        if let Some(window) = self.unfinished.take() {
            for (id, latest) in self.latest.iter_mut().filter(|(_, latest)| latest.is_none()) {
                *latest = kept(cx.last_value_in(*id, &window))?;
            }
        }
        let node = &piece.node;
        for (id, latest) in &mut self.latest {
            match latest.take() {
                Some(before) if piece.is_end => {
                    cx.run.streams.endings.insert(
                        node,
                        topic(*id, node),
                        Ending { before, after: OnceCell::new(), is_busy: Cell::new(false) },
                    );
                }
                before => cx.begin_history(*id, node, before),
            }
        }
        for (id, latest) in &mut self.latest {
            if piece.is_end {
                *latest = kept(cx.value_at_end(*id, node, false))?;
            } else if cx.run.package.unit(*id)?.is_repeatable() {
                // It keeps pace with those who read it, or they would ask for values that it has forgotten.
                self.unfinished = Some(node.clone());
            } else {
                *latest = kept(cx.last_value_in(*id, node))?;
            }
        }
        Ok(())
    }
}

impl Context<'_> {
    /// `fn:accumulator-after` for a node that goes on beyond its window. With `may_read` it reads on to that end.
    pub fn value_at_end(&self, id: ComponentId, node: &Node, may_read: bool) -> Result<Sequence> {
        let known = || self.run.streams.endings.get(node, topic(id, node));
        if may_read && known().is_none() {
            self.skip_to_end(node)?;
        }
        let ending = known().ok_or_else(|| passed(node))?;
        if let Some(value) = ending.after.get() {
            return value.clone();
        }
        if ending.is_busy.replace(true) {
            return Err(self.cyclic(id));
        }
        let changed = self.accumulate(id, &node.clone().into(), true, &|| ending.before.clone()).transpose();
        ending.after.get_or_init(|| changed.unwrap_or_else(|| ending.before.clone())).clone()
    }
}
