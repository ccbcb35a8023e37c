//! The values of one accumulator over one tree, which are evaluated only as far as a caller asks.
//!
//! A large value is forgotten when the next one comes, if the rules can safely be evaluated twice. So a map that grows
//! has one version, and changes in place. If a forgotten value is asked for after all, a second pass finds it.

use super::rules::{Phase, apply_rules, cyclic, initial_value, not_applicable};
use crate::core::{AboutTree, Context};
use std::cell::{Cell, OnceCell, RefCell};
use xslc_format::tree::ComponentId;
use xslc_model::{Item, Node, NodeKind, Result, Sequence};

/// A value with this many members is worth forgetting. A smaller map is copied by a change, so it holds nothing back.
const LARGE: usize = 8;

/// A point in the traversal of a tree.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment {
    /// The index of the next node to start.
    next_node: u32,
    /// Before that start come the ends of other nodes, innermost first.
    order: u32,
}

impl Moment {
    const BEGINNING: Moment = Moment { next_node: 0, order: 0 };
    pub const LAST: Moment = Moment { next_node: u32::MAX, order: u32::MAX };

    pub fn of(node: &Node, phase: Phase) -> Moment {
        match phase {
            Phase::Start => Moment { next_node: node.index(), order: u32::MAX },
            Phase::End => Moment { next_node: node.subtree_end(), order: u32::MAX - 1 - node.index() },
        }
    }
}

#[derive(Default)]
pub(crate) struct History {
    first: Pass,
    second: OnceCell<Pass>,
}

impl AboutTree for History {}

struct Change {
    moment: Moment,
    /// `None` if it is forgotten. An error is a value too: it is raised only if something reads it.
    value: Option<Result<Sequence>>,
}

/// How far a pass has come.
#[derive(Default)]
struct Cursor {
    next_node: u32,
    open_nodes: Vec<u32>,
}

#[derive(Default)]
struct Pass {
    changes: RefCell<Vec<Change>>,
    cursor: RefCell<Cursor>,
    /// The moment whose rule is being evaluated.
    busy_at: Cell<Option<Moment>>,
}

/// A caller's question: the value of which accumulator, in the tree of which node, and when.
#[derive(Clone, Copy)]
struct Query<'q> {
    cx: &'q Context<'q>,
    id: ComponentId,
    node: &'q Node,
    moment: Moment,
}

fn member_count(value: &Sequence) -> usize {
    match value.as_one() {
        Some(Item::Map(map)) => map.len(),
        Some(Item::Array(array)) => array.len(),
        _ => value.len(),
    }
}

fn is_large(value: &Sequence) -> bool {
    if member_count(value) >= LARGE {
        return true;
    }
    let Some(Item::Map(map)) = value.as_one() else { return false };
    map.iter().any(|(_, value)| member_count(value) >= LARGE)
}

impl Cursor {
    /// What happens next in the tree of `node`, if anything does.
    fn peek(&self, node: &Node) -> Option<(Node, Phase)> {
        if let Some(index) = self.open_nodes.last() {
            let innermost = node.at(*index);
            if innermost.subtree_end() <= self.next_node && !innermost.has_streamed_content() {
                return Some((innermost, Phase::End));
            }
        }
        (self.next_node < node.tree().size()).then(|| (node.at(self.next_node), Phase::Start))
    }
}

impl Pass {
    fn starting_from(value: Option<Result<Sequence>>) -> Pass {
        let pass = Pass::default();
        if value.is_some() {
            pass.changes.borrow_mut().push(Change { moment: Moment::BEGINNING, value });
        }
        pass
    }

    fn known_at(&self, moment: Moment) -> Option<Result<Sequence>> {
        let changes = self.changes.borrow();
        let so_far = changes.partition_point(|change| change.moment <= moment);
        changes[..so_far].last()?.value.clone()
    }

    /// The value for a rule to start from. The initial one is never forgotten, since the second pass needs it.
    fn hand_over(&self, may_forget: bool) -> Result<Sequence> {
        let mut changes = self.changes.borrow_mut();
        let value = match &mut changes[..] {
            [_, .., last] if may_forget && matches!(&last.value, Some(Ok(value)) if is_large(value)) => {
                last.value.take()
            }
            all => all.last().and_then(|last| last.value.clone()),
        };
        // One change is enough to mark a stretch of forgotten values.
        if let [.., Change { value: None, .. }, Change { value: None, .. }] = changes[..] {
            changes.pop();
        }
        value.unwrap_or(Ok(Sequence::EMPTY))
    }

    fn record(&self, moment: Moment, mut value: Result<Sequence>) -> Result<()> {
        match &mut value {
            Ok(value) => value.settle(),
            Err(error) if !error.is_catchable() => return value.map(drop),
            Err(_) => {}
        }
        self.changes.borrow_mut().push(Change { moment, value: Some(value) });
        Ok(())
    }

    /// Evaluates the rules up to and including the moment of a query.
    fn advance(&self, query: Query, may_forget: &dyn Fn() -> bool) -> Result<()> {
        let Query { cx, id, .. } = query;
        if self.changes.borrow().is_empty() {
            self.busy_at.set(Some(Moment::BEGINNING));
            self.record(Moment::BEGINNING, initial_value(cx, id, query.node.at(0)))?;
        }
        let mut cursor = self.cursor.borrow_mut();
        while let Some((node, phase)) = cursor.peek(query.node) {
            let moment = Moment::of(&node, phase);
            if moment > query.moment {
                break;
            }
            if phase == Phase::End {
                cursor.open_nodes.pop();
            } else {
                cursor.next_node += 1;
                if node.kind() == NodeKind::Attribute {
                    continue;
                }
                cursor.open_nodes.push(node.index());
            }
            self.busy_at.set(Some(moment));
            let changed = apply_rules(cx, id, &node.into(), phase, &|| self.hand_over(may_forget()));
            if let Some(value) = changed.transpose() {
                self.record(moment, value)?;
            }
        }
        Ok(())
    }

    /// `None` if the value has been forgotten.
    fn answer(&self, query: Query, may_forget: &dyn Fn() -> bool) -> Result<Option<Sequence>> {
        if self.busy_at.get().is_none() {
            let advanced = self.advance(query, may_forget);
            self.busy_at.set(None);
            advanced?;
        }
        self.known_at(query.moment).transpose()
    }

    fn is_busy_before(&self, moment: Moment) -> bool {
        self.busy_at.get().is_some_and(|busy| busy <= moment)
    }
}

impl Drop for Pass {
    // Versions of a map share nodes. From the last back, these are freed in the order in which they lie in memory.
    fn drop(&mut self) {
        self.changes.get_mut().reverse();
    }
}

impl History {
    /// For a window, with the value that the window before it left, if there is one.
    pub fn starting_from(value: Option<Result<Sequence>>) -> History {
        History { first: Pass::starting_from(value), second: OnceCell::new() }
    }

    pub fn value_at(&self, cx: &Context, id: ComponentId, node: &Node, moment: Moment) -> Result<Sequence> {
        if self.first.is_busy_before(moment) || self.second.get().is_some_and(|pass| pass.is_busy_before(moment)) {
            return Err(cyclic(cx, id));
        }
        let query = Query { cx, id, node, moment };
        let is_repeatable = cx.package().component(id)?.is_repeatable();
        if let Some(value) = self.first.answer(query, &|| is_repeatable && self.second.get().is_none())? {
            return Ok(value);
        }
        let second = self.second.get_or_init(|| Pass::starting_from(self.first.known_at(Moment::BEGINNING)));
        second.answer(query, &|| false)?.ok_or_else(|| not_applicable(cx, id))
    }
}
