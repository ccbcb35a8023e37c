//! Accumulators (XSLT 3.0 §18.2).

mod history;

pub(crate) use history::History;

use crate::context::Context;
use crate::package::wrong_kind;
use crate::per_tree::AboutTree;
use crate::rules::pattern_outcome;
use history::{end_moment, start_moment};
use xslc_format::sections::Declaration;
use xslc_format::tree::ComponentId;
use xslc_model::{Item, Node, Result, Sequence};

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

    fn initial_value(&self, id: ComponentId, root: &Node) -> Result<Sequence> {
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
        let moment = if after { end_moment(node) } else { start_moment(node.index()) };
        history.value_at(self, id, node, moment)
    }

    /// Starts the history of a window from the value that the window before it left, if there is one.
    pub fn begin_history(&self, id: ComponentId, window: &Node, before: Option<Result<Sequence>>) {
        self.run.histories.insert(window, id.into(), History::starting_from(before));
    }

    /// The value that a window leaves.
    pub fn last_value_in(&self, id: ComponentId, window: &Node) -> Result<Sequence> {
        let history = self.run.histories.get(window, id.into()).ok_or_else(|| self.not_applicable(id))?;
        history.value_at(self, id, window, start_moment(u32::MAX))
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
}
