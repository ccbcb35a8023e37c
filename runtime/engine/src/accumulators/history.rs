//! The values of one accumulator over one tree, which are evaluated only as far as a caller asks.
//!
//! A large value is forgotten when the next one comes, if the rules can safely be evaluated twice. So a map that grows
//! has one version, and changes in place. If a forgotten value is asked for after all, a second pass finds it.

use crate::context::Context;
use crate::per_tree::AboutTree;
use std::cell::{Cell, OnceCell, RefCell};
use xslc_format::tree::ComponentId;
use xslc_model::{Item, Node, NodeKind, Result, Sequence};

/// A value with this many members is worth forgetting. A smaller map is copied by a change, so it holds nothing back.
const LARGE: usize = 8;

/// A point in the traversal of a tree: the index of the next node to start, then the order of the ends before it.
pub(super) type Moment = (u32, u32);

const BEGINNING: Moment = (0, 0);

pub(super) fn start_moment(index: u32) -> Moment {
    (index, u32::MAX)
}

pub(super) fn end_moment(node: &Node) -> Moment {
    (node.subtree_end(), u32::MAX - 1 - node.index())
}

#[derive(Default)]
pub(crate) struct History {
    first: Pass,
    second: OnceCell<Pass>,
}

impl AboutTree for History {}

#[derive(Default)]
struct Pass {
    /// `None` is a forgotten value. An error is a value too: it is raised only if something reads it.
    changes: RefCell<Vec<(Moment, Option<Result<Sequence>>)>>,
    /// The next node to start, and the nodes that are open.
    cursor: RefCell<(u32, Vec<u32>)>,
    /// The moment whose rule is being evaluated.
    busy_at: Cell<Option<Moment>>,
}

fn is_large(value: &Sequence) -> bool {
    match value.as_one() {
        Some(Item::Map(map)) => {
            map.len() >= LARGE || map.iter().any(|(_, value)| value.as_one().map_or(value.len(), members) >= LARGE)
        }
        item => item.map_or(value.len(), members) >= LARGE,
    }
}

fn members(item: &Item) -> usize {
    match item {
        Item::Map(map) => map.len(),
        Item::Array(array) => array.len(),
        _ => 1,
    }
}

impl Pass {
    fn starting_from(value: Option<Result<Sequence>>) -> Pass {
        let pass = Pass::default();
        pass.changes.borrow_mut().extend(value.map(|value| (BEGINNING, Some(value))));
        pass
    }

    fn known_at(&self, moment: Moment) -> Option<Result<Sequence>> {
        let changes = self.changes.borrow();
        changes[..changes.partition_point(|(at, _)| *at <= moment)].last()?.1.clone()
    }

    /// The value for a rule to start from. The initial one is never forgotten, since the second pass needs it.
    fn hand_over(&self, may_forget: bool) -> Result<Sequence> {
        let mut changes = self.changes.borrow_mut();
        let value = match &mut changes[..] {
            [_, .., (_, last)] if may_forget && matches!(&*last, Some(Ok(value)) if is_large(value)) => last.take(),
            all => all.last().and_then(|(_, last)| last.clone()),
        };
        if let [.., (_, None), (_, None)] = changes[..] {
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
        self.changes.borrow_mut().push((moment, Some(value)));
        Ok(())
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
    pub(super) fn starting_from(value: Option<Result<Sequence>>) -> History {
        History { first: Pass::starting_from(value), second: OnceCell::new() }
    }

    pub(super) fn value_at(&self, cx: &Context, id: ComponentId, node: &Node, moment: Moment) -> Result<Sequence> {
        let mut passes = [Some(&self.first), self.second.get()].into_iter().flatten();
        if passes.any(|pass| pass.busy_at.get().is_some_and(|busy| busy <= moment)) {
            return Err(cx.cyclic(id));
        }
        let find_in = |pass: &Pass, may_forget: bool| {
            if pass.busy_at.get().is_none() {
                let advanced = advance(cx, id, pass, node, moment, &|| may_forget && self.second.get().is_none());
                pass.busy_at.set(None);
                if let Err(error) = advanced {
                    return Some(Err(error));
                }
            }
            pass.known_at(moment)
        };
        find_in(&self.first, cx.run.package.unit(id)?.is_repeatable())
            .or_else(|| find_in(self.second.get_or_init(|| Pass::starting_from(self.first.known_at(BEGINNING))), false))
            .unwrap_or_else(|| Err(cx.not_applicable(id)))
    }
}

/// Evaluates the rules up to and including a moment.
fn advance(
    cx: &Context,
    id: ComponentId,
    pass: &Pass,
    node: &Node,
    until: Moment,
    may_forget: &dyn Fn() -> bool,
) -> Result<()> {
    if pass.changes.borrow().is_empty() {
        pass.busy_at.set(Some(BEGINNING));
        pass.record(BEGINNING, cx.initial_value(id, &node.at(0)))?;
    }
    let (next, open) = &mut *pass.cursor.borrow_mut();
    loop {
        let ending = open
            .last()
            .map(|index| node.at(*index))
            .filter(|last| last.subtree_end() <= *next && !last.has_streamed_content());
        let (moment, current) = match ending {
            Some(ending) => (end_moment(&ending), ending),
            None if *next < node.tree().size() => (start_moment(*next), node.at(*next)),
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
        pass.busy_at.set(Some(moment));
        if let Some(value) = cx.accumulate(id, &current.into(), at_end, &|| pass.hand_over(may_forget())).transpose() {
            pass.record(moment, value)?;
        }
    }
}
