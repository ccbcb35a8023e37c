//! The thirteen axes.

use super::{NO_PARENT, Node, Tree};
use crate::{Axis, Flow, Item, NodeKind, NodeTest, Result};

impl Node {
    /// Hands the nodes of an axis that pass the test to `sink`, in the axis's order.
    ///
    /// The sink sees one item that moves along the tree, so a step costs no reference counting for each node.
    #[inline]
    pub fn walk(&self, axis: Axis, test: &NodeTest, mut sink: impl FnMut(&Item) -> Result<Flow>) -> Result<Flow> {
        if !self.stays_in_tree(axis) {
            return self.walk_unusual(axis, test, &mut sink);
        }
        self.hand_over(|found| self.tree.scan(self.index, axis, test, found), sink)
    }

    /// Whether an axis is a matter of this tree's records alone.
    #[inline]
    fn stays_in_tree(&self, axis: Axis) -> bool {
        let climbs = matches!(axis, Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf);
        self.namespace == 0 && axis != Axis::Namespace && !(climbs && self.tree.mark.is_some())
    }

    /// Hands `sink` the node at each index that `scan` finds.
    #[inline]
    pub(super) fn hand_over(
        &self,
        scan: impl FnOnce(&mut dyn FnMut(u32) -> bool) -> bool,
        mut sink: impl FnMut(&Item) -> Result<Flow>,
    ) -> Result<Flow> {
        let (mut cursor, mut outcome) = (None, Ok(Flow::Continue));
        scan(&mut |index| {
            let item = cursor.get_or_insert_with(|| Item::Node(self.clone()));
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

    /// The first node of an axis that passes the test.
    #[inline]
    pub fn first(&self, axis: Axis, test: &NodeTest) -> Option<Node> {
        if self.stays_in_tree(axis) {
            let mut found = 0;
            let stop_at = &mut |index| {
                found = index;
                true
            };
            return self.tree.scan(self.index, axis, test, stop_at).then(|| self.at(found));
        }
        let mut found = None;
        let keep = |item: &Item| {
            found = item.as_node().cloned();
            Ok(Flow::Stop)
        };
        self.walk(axis, test, keep).ok().and(found)
    }

    /// Whether any node of an axis passes the test.
    #[inline]
    pub fn has(&self, axis: Axis, test: &NodeTest) -> bool {
        if self.stays_in_tree(axis) {
            return self.tree.scan(self.index, axis, test, &mut |_| true);
        }
        self.first(axis, test).is_some()
    }

    /// How many nodes of an axis pass the test.
    #[inline]
    pub fn count(&self, axis: Axis, test: &NodeTest) -> usize {
        let mut count = 0;
        if self.stays_in_tree(axis) {
            self.tree.scan(self.index, axis, test, &mut |_| {
                count += 1;
                false
            });
        } else {
            let _ = self.walk(axis, test, |_| {
                count += 1;
                Ok(Flow::Continue)
            });
        }
        count
    }

    fn walk_upwards(&self, axis: Axis, test: &NodeTest, sink: &mut dyn FnMut(&Item) -> Result<Flow>) -> Result<Flow> {
        let (mut cursor, mut climbed) = (Item::Node(self.clone()), 0);
        while let Item::Node(node) = &mut cursor
            && ((axis == Axis::AncestorOrSelf && climbed == 0) || node.move_to_parent())
        {
            if node.matches(test) && sink(&cursor)?.is_stop() {
                return Ok(Flow::Stop);
            }
            climbed += 1;
            if axis == Axis::Parent {
                break;
            }
        }
        Ok(Flow::Continue)
    }

    /// Axes that involve namespace nodes, or climb out of a window.
    #[inline(never)]
    fn walk_unusual(&self, axis: Axis, test: &NodeTest, sink: &mut dyn FnMut(&Item) -> Result<Flow>) -> Result<Flow> {
        let nodes: Vec<Node> = match axis {
            Axis::Namespace if self.kind() == NodeKind::Element => {
                let numbers = 1..=self.namespaces().bindings().len() as u32 + 1;
                numbers.map(|namespace| Node { namespace, ..self.clone() }).collect()
            }
            Axis::Itself | Axis::DescendantOrSelf => vec![self.clone()],
            Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf => return self.walk_upwards(axis, test, sink),
            Axis::Following | Axis::Preceding => {
                let mut nodes = Vec::new();
                let after = self.index + 1..self.tree.size();
                if axis == Axis::Following {
                    nodes.extend(
                        after.filter(|index| !self.tree.record(*index).is_attribute()).map(|index| self.at(index)),
                    );
                } else {
                    self.tree.scan(self.index, axis, &NodeTest::ANY, &mut |index| {
                        nodes.push(self.at(index));
                        false
                    });
                }
                nodes
            }
            _ => Vec::new(),
        };
        for node in nodes.into_iter().filter(|node| node.matches(test)) {
            if sink(&Item::Node(node))?.is_stop() {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    }
}

impl Tree {
    /// Calls `found` with each index on the axis that passes the test, until it gives true. Gives whether it did.
    fn scan(&self, origin: u32, axis: Axis, test: &NodeTest, found: &mut dyn FnMut(u32) -> bool) -> bool {
        let record = self.record(origin);
        let mut visit = |index: u32| self.passes(index, self.record(index), test) && found(index);
        let has_siblings = record.parent != NO_PARENT && !record.is_attribute();
        match axis {
            Axis::Itself => visit(origin),
            Axis::Child => self.children(origin).any(visit),
            Axis::Attribute => self.attributes(origin).any(|(index, _)| visit(index)),
            Axis::Parent => record.parent != NO_PARENT && visit(record.parent),
            Axis::Ancestor => self.upwards(record.parent).any(visit),
            Axis::AncestorOrSelf => self.upwards(origin).any(visit),
            Axis::Descendant | Axis::DescendantOrSelf => {
                (axis == Axis::DescendantOrSelf && visit(origin))
                    || self.sweep(origin + 1..self.after(origin), test, found)
            }
            Axis::Following => self.sweep(self.after(origin)..self.size(), test, found),
            Axis::FollowingSibling => {
                has_siblings && self.siblings(self.after(origin), self.after(record.parent)).any(visit)
            }
            Axis::PrecedingSibling => {
                let previous = |index: &u32| {
                    let sibling = self
                        .upwards(index - 1)
                        .find(|at| *at == record.parent || self.record(*at).parent == record.parent)?;
                    (sibling != record.parent && !self.record(sibling).is_attribute()).then_some(sibling)
                };
                has_siblings && std::iter::successors(Some(origin), previous).skip(1).any(visit)
            }
            Axis::Preceding => {
                let precedes = |index: &u32| !self.record(*index).is_attribute() && self.after(*index) <= origin;
                (0..origin).rev().filter(precedes).any(visit)
            }
            Axis::Namespace => false,
        }
    }

    #[inline]
    fn upwards(&self, mut next: u32) -> impl Iterator<Item = u32> + '_ {
        std::iter::from_fn(move || {
            let current = next;
            next = self.records.get(current as usize)?.parent;
            Some(current)
        })
    }

    /// Scans a run of records, attributes aside.
    pub(super) fn sweep(
        &self,
        indexes: std::ops::Range<u32>,
        test: &NodeTest,
        found: &mut dyn FnMut(u32) -> bool,
    ) -> bool {
        let records = (indexes.start..).zip(&self.records[indexes.start as usize..indexes.end as usize]);
        // Over a long run it pays to turn the name into the one integer that its elements have.
        if let crate::NameTest::Name(name) = &test.name
            && test.kinds == crate::KindSet::of(NodeKind::Element)
            && test.refinement.is_none()
            && indexes.len() > self.names.len()
        {
            let mut codes = (0u32..).zip(&self.names).filter(|(_, entry)| entry.name == *name).map(|(code, _)| code);
            match (codes.next(), codes.next()) {
                (None, _) => return false,
                (Some(code), None) => {
                    let wanted = code << 3 | NodeKind::Element as u32;
                    return records.filter(|(_, record)| record.name_and_kind == wanted).any(|(index, _)| found(index));
                }
                _ => {}
            }
        }
        records
            .filter(|(index, record)| !record.is_attribute() && self.passes(*index, **record, test))
            .any(|(index, _)| found(index))
    }
}
