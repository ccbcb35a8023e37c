//! Several steps in a row, taken over a tree's records with no item in between.

use super::{Node, Tree};
use crate::{Axis, Flow, Item, NameTest, NodeTest, Result};
use smallvec::SmallVec;

/// One step. If there are alternatives, a node must pass one of them too.
#[derive(Clone)]
pub struct Leg {
    pub axis: Axis,
    pub test: NodeTest,
    pub alternatives: Vec<NodeTest>,
}

/// A path whose nodes come as nested loops find them, unsorted.
pub struct Route {
    legs: Vec<Leg>,
    /// The digests of names without which a tree has no such nodes.
    required: Vec<u64>,
    descends: bool,
}

impl Route {
    /// Bounds the recursion.
    pub const MOST_LEGS: usize = 16;

    /// There is at least one leg, and none is on the namespace axis.
    pub fn new(legs: Vec<Leg>) -> Route {
        let digest = |leg: &Leg| if let NameTest::Name(name) = &leg.test.name { Some(name.digest()) } else { None };
        let descends = legs.iter().all(|leg| matches!(leg.axis, Axis::Child | Axis::Attribute | Axis::Descendant));
        Route { required: legs.iter().rev().filter_map(digest).collect(), descends, legs }
    }

    /// Whether it only goes down, and so stays in the tree of any node.
    pub fn descends(&self) -> bool {
        self.descends
    }

    /// Calls `found` with each index until it gives true, and gives whether it did.
    #[inline]
    fn search(&self, origin: &Node, found: &mut dyn FnMut(u32) -> bool) -> bool {
        origin.namespace == 0
            && self.required.iter().all(|digest| origin.tree.may_have(*digest))
            && origin.tree.follow(origin.index, &self.legs, found)
    }

    #[inline]
    fn stays_in_tree(&self, origin: &Node) -> bool {
        self.descends || (origin.namespace == 0 && origin.tree.mark.is_none())
    }

    pub fn walk(&self, origin: &Node, sink: &mut dyn FnMut(&Item) -> Result<Flow>) -> Result<Flow> {
        if !self.stays_in_tree(origin) {
            return walk_by_steps(origin, &self.legs, sink);
        }
        // One item moves from node to node, and is made only if there is any.
        let mut moving = None;
        let mut outcome = Ok(Flow::Continue);
        self.search(origin, &mut |index| {
            let item = moving.get_or_insert_with(|| Item::Node(origin.clone()));
            if let Item::Node(node) = item {
                node.index = index;
            }
            match sink(item) {
                Ok(Flow::Continue) => false,
                other => {
                    outcome = other;
                    true
                }
            }
        });
        outcome
    }

    #[inline]
    pub fn leads_anywhere(&self, origin: &Node) -> bool {
        if self.stays_in_tree(origin) {
            return self.search(origin, &mut |_| true);
        }
        matches!(walk_by_steps(origin, &self.legs, &mut |_| Ok(Flow::Stop)), Ok(Flow::Stop))
    }

    /// The string value of the first node on a route that descends.
    #[inline]
    pub fn first_text<'n>(&self, origin: &'n Node) -> Option<&'n str> {
        let mut first = 0;
        let keep = &mut |index| {
            first = index;
            true
        };
        self.search(origin, keep).then(|| origin.tree.value_of(origin.tree.record(first)))
    }

    /// Adds the indexes of the nodes on a route that descends.
    #[inline]
    pub fn gather(&self, origin: &Node, indexes: &mut SmallVec<[u32; 16]>) {
        self.search(origin, &mut |index| {
            indexes.push(index);
            false
        });
    }
}

impl Tree {
    fn follow(&self, origin: u32, legs: &[Leg], found: &mut dyn FnMut(u32) -> bool) -> bool {
        let Some((Leg { axis, test, alternatives }, rest)) = legs.split_first() else { return false };
        for index in self.along(origin, *axis, test) {
            let passes = |test| self.passes(index, self.record(index), test);
            if !alternatives.is_empty() && !alternatives.iter().any(passes) {
                continue;
            }
            let is_done = if rest.is_empty() { found(index) } else { self.follow(index, rest, found) };
            if is_done {
                return true;
            }
        }
        false
    }
}

#[cold]
fn walk_by_steps(origin: &Node, legs: &[Leg], sink: &mut dyn FnMut(&Item) -> Result<Flow>) -> Result<Flow> {
    let Some((Leg { axis, test, alternatives }, rest)) = legs.split_first() else {
        return sink(&origin.clone().into());
    };
    let is_wanted = |node: &&Node| alternatives.is_empty() || alternatives.iter().any(|test| node.matches(test));
    origin.walk(*axis, test, |item| match item.as_node().filter(is_wanted) {
        Some(node) => walk_by_steps(node, rest, sink),
        None => Ok(Flow::Continue),
    })
}
