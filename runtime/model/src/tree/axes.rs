//! The thirteen axes (XPath 3.1 §3.3.2.1).

use super::Node;
use crate::nodes::Cursor;
use crate::{Axis, Flow, Item, NodeKind, NodeTest, Result};

impl Node {
    /// Hands the nodes of an axis that pass the test to `sink`, in the axis's order.
    ///
    /// The sink sees one item that moves along the tree, so a step costs no reference counting for each node.
    #[inline]
    pub fn walk(&self, axis: Axis, test: &NodeTest, mut sink: impl FnMut(&Item) -> Result<Flow>) -> Result<Flow> {
        match self.cursor(axis, test) {
            Some(indexes) => self.hand_over(indexes, sink),
            None => self.walk_unusual(axis, test, &mut sink),
        }
    }

    /// `None` unless the axis is a matter of this tree's records alone.
    #[inline(always)]
    fn cursor<'a>(&'a self, axis: Axis, test: &'a NodeTest) -> Option<Cursor<'a>> {
        let climbs = matches!(axis, Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf);
        let stays = self.namespace == 0 && axis != Axis::Namespace && !(climbs && self.tree.mark.is_some());
        if stays { Some(self.tree.along(self.index, axis, test)) } else { None }
    }

    /// Hands `sink` the node of this tree at each index.
    #[inline]
    pub fn hand_over(
        &self,
        mut indexes: impl Iterator<Item = u32>,
        mut sink: impl FnMut(&Item) -> Result<Flow>,
    ) -> Result<Flow> {
        let Some(first) = indexes.next() else { return Ok(Flow::Continue) };
        let mut item = Item::Node(self.at(first));
        while !sink(&item)?.is_stop() {
            let Some(index) = indexes.next() else { return Ok(Flow::Continue) };
            if let Item::Node(node) = &mut item {
                node.index = index;
            }
        }
        Ok(Flow::Stop)
    }

    /// The first node of an axis that passes the test.
    pub fn first(&self, axis: Axis, test: &NodeTest) -> Option<Node> {
        if let Some(mut indexes) = self.cursor(axis, test) {
            return indexes.next().map(|index| self.at(index));
        }
        let mut found = None;
        let keep = &mut |item: &Item| {
            found = item.as_node().cloned();
            Ok(Flow::Stop)
        };
        self.walk_unusual(axis, test, keep).ok().and(found)
    }

    /// Whether any node of an axis passes the test.
    pub fn has(&self, axis: Axis, test: &NodeTest) -> bool {
        match self.cursor(axis, test) {
            Some(mut indexes) => indexes.next().is_some(),
            None => self.first(axis, test).is_some(),
        }
    }

    /// How many nodes of an axis pass the test.
    pub fn count(&self, axis: Axis, test: &NodeTest) -> usize {
        if let Some(indexes) = self.cursor(axis, test) {
            return indexes.count();
        }
        let mut count = 0;
        let _ = self.walk_unusual(axis, test, &mut |_| {
            count += 1;
            Ok(Flow::Continue)
        });
        count
    }

    fn walk_upwards(&self, axis: Axis, test: &NodeTest, sink: &mut dyn FnMut(&Item) -> Result<Flow>) -> Result<Flow> {
        let mut item = Item::Node(self.clone());
        let mut takes_self = axis == Axis::AncestorOrSelf;
        while let Item::Node(node) = &mut item {
            if takes_self {
                takes_self = false;
            } else if !node.move_to_parent() {
                break;
            }
            if node.matches(test) && sink(&item)?.is_stop() {
                return Ok(Flow::Stop);
            }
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
            Axis::Following => {
                let after = self.index + 1..self.tree.size();
                after.filter(|index| !self.tree.record(*index).is_attribute()).map(|index| self.at(index)).collect()
            }
            Axis::Preceding => self.tree.along(self.index, axis, &NodeTest::ANY).map(|index| self.at(index)).collect(),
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
