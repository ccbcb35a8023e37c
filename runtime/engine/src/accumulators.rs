//! Accumulators (XSLT 3.0 §18.2). On a tree in memory they are evaluated only as far as a caller asks.

use crate::context::Context;
use crate::package::wrong_kind;
use crate::per_tree::AboutTree;
use crate::rules::pattern_outcome;
use std::cell::{Cell, RefCell};
use xslc_format::sections::Declaration;
use xslc_format::tree::ComponentId;
use xslc_model::{Item, Node, NodeKind, Result, Sequence};

/// A point in the traversal of a tree: the index of the next node to start, then the order of the ends before it.
pub(crate) type Moment = (u32, u32);

pub(crate) fn start_moment(index: u32) -> Moment {
    (index, u32::MAX)
}

pub(crate) fn end_moment(index: u32, subtree_end: u32) -> Moment {
    (subtree_end, u32::MAX - 1 - index)
}

/// An error is a value too: it is raised only if something reads it.
pub(crate) type Changes = Vec<(Moment, Result<Sequence>)>;

/// The values of one accumulator over one tree.
#[derive(Default)]
pub(crate) struct History {
    changes: RefCell<Changes>,
    /// The next node to start, and the nodes that are open.
    cursor: RefCell<(u32, Vec<u32>)>,
    /// The moment whose rule is being evaluated.
    busy_at: Cell<Option<Moment>>,
}

impl AboutTree for History {}

/// How a tree came about, where that decides its accumulators.
pub(crate) enum Provenance {
    /// Only these apply.
    Limited(Vec<ComponentId>),
    /// From each index on, the nodes are copies of the nodes from this one on.
    Copied(Vec<(u32, Node)>),
}

impl AboutTree for Provenance {}

impl Context<'_> {
    pub fn has_accumulators(&self) -> bool {
        self.run.package.manifest.packages.iter().any(|package| !package.accumulators.is_empty())
    }

    pub fn limit_accumulators(&self, node: &Node, applicable: &[ComponentId]) {
        if self.has_accumulators() {
            self.run.provenance.insert(node, 0, Provenance::Limited(applicable.to_vec()));
        }
    }

    pub fn initial_value(&self, id: ComponentId, root: &Node) -> Result<Sequence> {
        let (unit, root, state) = (self.run.package.unit(id)?, Item::Node(root.clone()), self.state.detached());
        self.with_focus(&root, 1, 1).with_state(&state).enter(id, unit, &[], |cx| unit.value(self.run.package).get(cx))
    }

    /// The value after the start or end of a node, if a rule changes it there.
    pub fn accumulate(
        &self,
        id: ComponentId,
        node: &Item,
        at_end: bool,
        value: &dyn Fn() -> Result<Sequence>,
    ) -> Result<Option<Sequence>> {
        let (unit, state) = (self.run.package.unit(id)?, self.state.detached());
        let Declaration::Accumulator { is_end_phase, .. } = &unit.declaration else {
            return Err(wrong_kind("an accumulator"));
        };
        let rules = unit.cases(self.run.package).iter().zip(is_end_phase).filter(|(_, is_end)| **is_end == at_end);
        if !is_end_phase.contains(&at_end) {
            return Ok(None);
        }
        self.with_focus(node, 1, 1).with_state(&state).enter(id, unit, &[], |cx| {
            for ((pattern, new_value), _) in rules.clone().rev() {
                if let (true, Some(new_value)) = (pattern_outcome(pattern.get(cx))?, new_value) {
                    cx.set(0, Some(value()?))?;
                    return new_value.get(cx).map(Some);
                }
            }
            Ok(None)
        })
    }

    pub fn accumulator_value(&self, id: ComponentId, node: &Node, after: bool) -> Result<Sequence> {
        self.value_for(id, node, after, true)
    }

    /// `may_read` is false for the original of a copy, which the stream has left.
    fn value_for(&self, id: ComponentId, node: &Node, after: bool, may_read: bool) -> Result<Sequence> {
        match self.run.provenance.get(node, 0).as_deref() {
            Some(Provenance::Limited(applicable)) if !applicable.contains(&id) => return Err(self.not_applicable(id)),
            Some(Provenance::Copied(sources)) => {
                if let Some((start, source)) =
                    sources[..sources.partition_point(|(start, _)| *start <= node.index())].last()
                {
                    let original = source.at(source.index() + node.index() - start);
                    return self.run.deeper(|| self.value_for(id, &original, after, false));
                }
            }
            _ => {}
        }
        let history = match self.run.histories.get(node, id.into()) {
            Some(history) => history,
            None if node.is_streamed() => return Err(self.not_applicable(id)),
            None => self.run.histories.insert(node, id.into(), History::default()),
        };
        if after && node.has_streamed_content() {
            return self.value_at_end(id, node, may_read);
        }
        let moment = if after { end_moment(node.index(), node.subtree_end()) } else { start_moment(node.index()) };
        self.value_in(&history, id, node, moment)
    }

    /// Starts the history of a window from the value that the window before it left, if there is one.
    pub fn begin_history(&self, id: ComponentId, window: &Node, before: Option<Result<Sequence>>) {
        let changes = RefCell::new(before.map(|value| ((0, 0), value)).into_iter().collect());
        self.run.histories.insert(window, id.into(), History { changes, ..History::default() });
    }

    /// The value that a window leaves.
    pub fn last_value_in(&self, id: ComponentId, window: &Node) -> Result<Sequence> {
        let history = self.run.histories.get(window, id.into()).ok_or_else(|| self.not_applicable(id))?;
        self.value_in(&history, id, window, start_moment(u32::MAX))
    }

    fn value_in(&self, history: &History, id: ComponentId, node: &Node, moment: Moment) -> Result<Sequence> {
        match history.busy_at.get() {
            Some(busy) if busy <= moment => return Err(self.cyclic(id)),
            Some(_) => {}
            None => {
                let advanced = self.advance(id, history, node, moment);
                history.busy_at.set(None);
                advanced?;
            }
        }
        let changes = history.changes.borrow();
        changes[..changes.partition_point(|(at, _)| *at <= moment)]
            .last()
            .map_or_else(|| Err(self.not_applicable(id)), |it| it.1.clone())
    }

    #[cold]
    pub fn cyclic(&self, id: ComponentId) -> xslc_model::Error {
        let name = self.run.package.unit(id).map(|unit| unit.declaration.describe()).unwrap_or_default();
        xslc_model::error!("XTDE3400", "the {name} depends on itself")
    }

    #[cold]
    pub fn not_applicable(&self, id: ComponentId) -> xslc_model::Error {
        let name = self.run.package.unit(id).map(|unit| unit.declaration.describe()).unwrap_or_default();
        xslc_model::error!("XTDE3362", "the {name} does not apply to this document")
            .with_hint("list it in `use-accumulators`")
    }

    /// Evaluates the rules up to and including a moment.
    fn advance(&self, id: ComponentId, history: &History, node: &Node, until: Moment) -> Result<()> {
        let record = |moment, value: Result<Sequence>| match value {
            Err(error) if !error.is_catchable() => Err(error),
            value => {
                history.changes.borrow_mut().push((moment, value));
                Ok(())
            }
        };
        if history.changes.borrow().is_empty() {
            history.busy_at.set(Some((0, 0)));
            record((0, 0), self.initial_value(id, &node.at(0)))?;
        }
        let (next, open) = &mut *history.cursor.borrow_mut();
        let latest = || history.changes.borrow().last().map_or(Ok(Sequence::EMPTY), |change| change.1.clone());
        loop {
            let ending = open
                .last()
                .map(|index| node.at(*index))
                .filter(|last| last.subtree_end() <= *next && !last.has_streamed_content());
            let (current, moment) = match ending {
                Some(ending) => (ending.clone(), end_moment(ending.index(), ending.subtree_end())),
                None if *next < node.tree().size() => (node.at(*next), start_moment(*next)),
                None => return Ok(()),
            };
            if moment > until {
                return Ok(());
            }
            let at_end = moment != start_moment(*next);
            if at_end {
                open.pop();
            } else {
                *next += 1;
                if current.kind() == NodeKind::Attribute {
                    continue;
                }
                open.push(current.index());
            }
            history.busy_at.set(Some(moment));
            if let Some(value) = self.accumulate(id, &current.into(), at_end, &latest).transpose() {
                record(moment, value)?;
            }
        }
    }
}
