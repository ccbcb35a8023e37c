//! Accumulators over a stream. They are worked out for each batch as it arrives, and nodes carry their values.

use super::cursor::{Link, Stream};
use crate::accumulators::Provenance;
use crate::context::Context;
use std::cell::RefCell;
use std::sync::{Arc, OnceLock};
use xslc_format::tree::ComponentId;
use xslc_model::{Item, Node, NodeKind, Result, Sequence, error};

/// The value of each accumulator at one moment. An error is raised only if something reads it.
pub(crate) type Values = Arc<[(ComponentId, Result<Sequence>)]>;

#[derive(Default)]
pub(super) struct NodeValues {
    before: OnceLock<Values>,
    after: OnceLock<Values>,
}

impl NodeValues {
    pub fn known((before, after): &(Values, Values), has_ended: bool) -> Arc<NodeValues> {
        Arc::new(NodeValues {
            before: before.clone().into(),
            after: if has_ended { after.clone().into() } else { OnceLock::new() },
        })
    }

    fn of(node: &Node) -> Option<&NodeValues> {
        node.stream_mark()?.annotation.as_ref()?.downcast_ref()
    }
}

#[derive(Clone)]
enum Progress {
    Waiting,
    Busy,
    Done(Option<Result<Sequence>>),
}

/// The start or end of a node, at which one accumulator's rule may read another's new value.
struct Moment {
    node: Item,
    at_end: bool,
    progress: Vec<Progress>,
}

pub(super) struct Tracker {
    ids: Vec<ComponentId>,
    values: RefCell<Values>,
    /// The innermost open node.
    open: RefCell<Option<Node>>,
    moment: RefCell<Option<Moment>>,
}

fn unless_fatal(value: Result<Sequence>) -> Result<Result<Sequence>> {
    match value {
        Err(error) if !error.is_catchable() => Err(error),
        value => Ok(value),
    }
}

fn find(cx: &Context, values: &Values, id: ComponentId) -> Result<Sequence> {
    values.iter().find(|(own, _)| *own == id).map_or_else(|| Err(cx.not_applicable(id)), |(_, value)| value.clone())
}

impl Tracker {
    pub fn new(ids: &[ComponentId]) -> Tracker {
        Tracker {
            ids: ids.to_vec(),
            values: RefCell::new(Arc::new([])),
            open: RefCell::new(None),
            moment: RefCell::new(None),
        }
    }

    pub fn start(&self, cx: &Context, document: &Node) -> Result<()> {
        let initial = self.ids.iter().map(|id| Ok((*id, unless_fatal(cx.initial_value(*id, document))?)));
        self.values.replace(initial.collect::<Result<_>>()?);
        self.open.replace(Some(document.clone()));
        self.pass(cx, document, false).map(drop)
    }

    /// The new value of one accumulator at the current moment, if a rule changes it.
    fn settle(&self, cx: &Context, index: usize) -> Result<Option<Result<Sequence>>> {
        let (node, at_end) =
            match self.moment.borrow_mut().as_mut().map(|it| (&it.node, it.at_end, &mut it.progress[index])) {
                Some((_, _, Progress::Done(value))) => return Ok(value.clone()),
                Some((node, at_end, progress @ Progress::Waiting)) => {
                    *progress = Progress::Busy;
                    (node.clone(), at_end)
                }
                _ => {
                    return Ok(Some(Err(error!(
                        "XTDE3400",
                        "the {} depends on itself",
                        cx.run.package.unit(self.ids[index])?.declaration.describe()
                    ))));
                }
            };
        let value = cx
            .accumulate(self.ids[index], &node, at_end, &|| self.values.borrow()[index].1.clone())
            .transpose()
            .map(unless_fatal)
            .transpose()?;
        self.moment.borrow_mut().iter_mut().for_each(|moment| moment.progress[index] = Progress::Done(value.clone()));
        Ok(value)
    }

    fn pass(&self, cx: &Context, node: &Node, at_end: bool) -> Result<Values> {
        self.moment.replace(Some(Moment {
            node: node.clone().into(),
            at_end,
            progress: vec![Progress::Waiting; self.ids.len()],
        }));
        let changes =
            (0..self.ids.len()).map(|index| self.settle(cx, index)).collect::<Result<smallvec::SmallVec<[_; 4]>>>();
        self.moment.take();
        let (changes, mut values) = (changes?, self.values.borrow_mut());
        if changes.iter().any(Option::is_some) {
            *values =
                values.iter().zip(changes).map(|((id, old), new)| (*id, new.unwrap_or_else(|| old.clone()))).collect();
        }
        if let Some(own) = NodeValues::of(node) {
            if at_end { &own.after } else { &own.before }.get_or_init(|| values.clone());
        }
        Ok(values.clone())
    }

    pub fn scan(&self, cx: &Context, stream: &Stream, link: &Link) -> Result<()> {
        if link.values.get().is_some() {
            return Ok(());
        }
        let mut all = Vec::with_capacity(link.batch.events.len());
        for (index, event) in link.batch.events.iter().enumerate() {
            let Some(parent) = self.open.borrow().clone() else { break };
            let node = if event.kind.is_some() {
                stream.node(link, index, &parent, None, Some(Arc::default()))?
            } else {
                parent
            };
            let first = self.pass(cx, &node, event.kind.is_none())?;
            all.push(match event.kind {
                None | Some(NodeKind::Element) => {
                    self.open.replace(if event.kind.is_none() { node.parent() } else { Some(node) });
                    (first.clone(), first)
                }
                Some(_) => (first, self.pass(cx, &node, true)?),
            });
        }
        link.values.get_or_init(|| all);
        Ok(())
    }
}

/// The values that a copy keeps of the streamed nodes that it was made from, in document order.
#[derive(Default)]
pub(crate) struct Recorded {
    nodes: Vec<(Values, Values)>,
    open: Vec<usize>,
    /// For each entry of `nodes`, its index in the copy.
    indexes: Vec<u32>,
}

impl Recorded {
    pub(super) fn add(&mut self, kind: Option<NodeKind>, values: &(Values, Values)) {
        match kind {
            None => self.open.pop().into_iter().for_each(|start| self.nodes[start].1 = values.1.clone()),
            Some(kind) => {
                self.open.extend(matches!(kind, NodeKind::Element | NodeKind::Document).then_some(self.nodes.len()));
                self.nodes.push(values.clone());
            }
        }
    }

    pub fn value(&self, cx: &Context, id: ComponentId, node: &Node, after: bool) -> Result<Sequence> {
        let entry = self.indexes.binary_search(&node.index()).ok().and_then(|found| self.nodes.get(found));
        entry.map_or_else(
            || Err(cx.not_applicable(id)),
            |values| find(cx, if after { &values.1 } else { &values.0 }, id),
        )
    }
}

impl Context<'_> {
    /// `None` if the node is not streamed.
    pub fn streamed_accumulator_value(&self, id: ComponentId, node: &Node, after: bool) -> Option<Result<Sequence>> {
        let depth = node.stream_mark()?.depth;
        let Some(own) = NodeValues::of(node) else { return Some(Err(self.not_applicable(id))) };
        Some(match if after { &own.after } else { &own.before }.get() {
            Some(values) => find(self, values, id),
            None => self.run.streams.of(node).and_then(|stream| self.unsettled_value(&stream, id, node, after, depth)),
        })
    }

    fn unsettled_value(
        &self,
        stream: &Stream,
        id: ComponentId,
        node: &Node,
        after: bool,
        depth: u32,
    ) -> Result<Sequence> {
        let tracked =
            stream.tracker.as_ref().and_then(|tracker| Some((tracker, tracker.ids.iter().position(|own| *own == id)?)));
        let (tracker, index) = tracked.ok_or_else(|| self.not_applicable(id))?;
        let is_now = tracker
            .moment
            .borrow()
            .as_ref()
            .map(|moment| moment.node.as_node() == Some(node) && moment.at_end == after);
        match is_now {
            Some(true) => tracker.settle(self, index)?.unwrap_or_else(|| tracker.values.borrow()[index].1.clone()),
            Some(false) => {
                Err(error!("XTDE3400", "an accumulator's rule reads a value that the stream has not reached"))
            }
            None => {
                stream.leave_to(self, depth - 1)?;
                let values = stream.cursor.borrow().closed.get(depth as usize).cloned().flatten();
                find(self, &values.ok_or_else(|| super::passed(node))?, id)
            }
        }
    }

    /// Starts to record for a copy of the last of `sources` under the others, if they are streamed with accumulators.
    pub fn capture_accumulators(&self, sources: &[(u32, Node)]) -> Option<Recorded> {
        let mut recorded = Recorded::default();
        for (_, node) in sources {
            let own = NodeValues::of(node)?;
            let before = own.before.get()?;
            recorded.add(Some(node.kind()), &(before.clone(), own.after.get().unwrap_or(before).clone()));
        }
        Some(recorded)
    }

    pub fn copy_accumulators(&self, root: &Node, sources: Vec<(u32, Node)>, recorded: Option<Recorded>) {
        let provenance = match recorded {
            _ if !self.has_accumulators() => return,
            Some(recorded) => {
                let indexes =
                    (0..root.tree().size()).filter(|index| root.at(*index).kind() != NodeKind::Attribute).collect();
                Provenance::Recorded(Recorded { indexes, ..recorded })
            }
            None if sources.iter().any(|(_, node)| node.stream_mark().is_some()) => Provenance::Limited(Vec::new()),
            None => Provenance::Copied(sources),
        };
        self.run.provenance.insert(root, 0, provenance);
    }
}
