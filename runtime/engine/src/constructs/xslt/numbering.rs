//! Finding the place marker of `xsl:number` (XSLT 3.0 §12.3).

use crate::core::{AnyClosure, Boolean, Closure, Context, Expr, First, Located, MemoId, pattern_outcome};
use hashbrown::HashMap;
use std::cell::RefCell;
use xslc_format::tree::{NumberLevel, Traits, view};
use xslc_model::tree::NodeKey;
use xslc_model::{Axis, Flow, Item, Node, NodeKind, NodeTest, Result, Sequence, error};

/// The numbers of counted nodes, so that numbering each node of a document takes linear time.
type Known = RefCell<HashMap<NodeKey, usize>>;

const MOST_KNOWN: usize = 1 << 16;

struct Counter<'a> {
    cx: &'a Context<'a>,
    origin: &'a Node,
    count: &'a Option<Closure<Boolean>>,
    from: &'a Option<Closure<Boolean>>,
    known: &'a Known,
}

impl Counter<'_> {
    fn counts(&self, item: &Item) -> Result<bool> {
        match self.count {
            Some(pattern) => pattern_outcome(pattern.get(&self.cx.with_singleton_focus(item))),
            None => Ok(item
                .as_node()
                .is_some_and(|node| node.kind() == self.origin.kind() && node.node_name() == self.origin.node_name())),
        }
    }

    fn starts_at(&self, item: &Item) -> Result<bool> {
        self.from
            .as_ref()
            .map_or(Ok(false), |pattern| pattern_outcome(pattern.get(&self.cx.with_singleton_focus(item))))
    }

    /// Adds a node to `total` if it counts. Stops at one whose own number is known.
    fn add(&self, item: &Item, total: &mut usize) -> Result<Flow> {
        if !self.counts(item)? {
            return Ok(Flow::Continue);
        }
        let known = item.as_node().and_then(|node| self.known.borrow().get(&node.key()).copied());
        *total += known.unwrap_or(1);
        Ok(Flow::stop_if(known.is_some()))
    }

    fn remember(&self, node: &Node, number: usize) -> usize {
        let mut known = self.known.borrow_mut();
        if known.len() >= MOST_KNOWN {
            known.clear();
        }
        known.insert(node.key(), number);
        number
    }

    fn among_siblings(&self, node: &Node) -> Result<usize> {
        if let Some(known) = self.known.borrow().get(&node.key()) {
            return Ok(*known);
        }
        let mut total = 1;
        node.walk(Axis::PrecedingSibling, &NodeTest::ANY, |sibling| self.add(sibling, &mut total))?;
        Ok(self.remember(node, total))
    }

    fn by_ancestors(&self, level: NumberLevel) -> Result<Sequence> {
        let mut numbers = Vec::new();
        self.origin.walk(Axis::AncestorOrSelf, &NodeTest::ANY, |item| {
            // libxslt counts neither the ancestor that `from` matches nor a document.
            let is_document = || item.as_node().is_some_and(|node| node.kind() == NodeKind::Document);
            if self.cx.has_libxslt_habits() && (is_document() || self.starts_at(item)?) {
                return Ok(Flow::Stop);
            }
            if let Some(node) = item.as_node().filter(|_| level == NumberLevel::Multiple || numbers.is_empty())
                && self.counts(item)?
            {
                numbers.push(self.among_siblings(node)?);
            }
            Ok(Flow::stop_if(self.starts_at(item)? || (level == NumberLevel::Single && !numbers.is_empty())))
        })?;
        Ok(numbers.into_iter().rev().collect())
    }

    fn in_document(&self) -> Result<Sequence> {
        let mut total = 0;
        let mut cursor = Item::Node(self.origin.clone());
        let mut last_counted = None;
        // A namespace node shares its element's index.
        let follows_own_index = self.origin.kind() == NodeKind::Namespace && self.origin.parent().is_some();
        let mut earlier = (0..self.origin.index() + u32::from(follows_own_index)).rev();
        while let Item::Node(node) = &cursor {
            if node.kind() != NodeKind::Attribute || node == self.origin {
                let flow = self.add(&cursor, &mut total)?;
                if last_counted.is_none() && total > 0 {
                    last_counted = Some(node.clone());
                }
                if flow.is_stop() || self.starts_at(&cursor)? {
                    break;
                }
            }
            let (Some(index), Item::Node(node)) = (earlier.next(), &mut cursor) else { break };
            node.move_to(index);
        }
        let Some(node) = last_counted else { return Ok(Sequence::EMPTY) };
        Ok(Sequence::one(self.remember(&node, total)))
    }
}

pub(crate) fn number(expr: Expr, level: NumberLevel) -> Result<AnyClosure> {
    let view::NumberNode { node, count, from } = expr.view()?;
    let patterns_vary = count.has(Traits::LOCALS | Traits::STATE) || from.has(Traits::LOCALS | Traits::STATE);
    let memo = (!patterns_vary).then(MemoId::unique);
    let node = node.compile::<First>();
    let count = count.present().map(Expr::compile::<Boolean>);
    let from = from.present().map(Expr::compile::<Boolean>);
    let place = expr.place();
    Ok(AnyClosure::value(move |cx| {
        let origin = match node.get(cx) {
            Ok(Some(Item::Node(origin))) => origin,
            Ok(_) => return Err(error!("XTTE0990", "`xsl:number` needs a node to number")).at(cx, place),
            Err(error) if error.has_code("XPDY0002") && cx.item.is_none() => return Err(error.with_code("XTTE0990")),
            Err(error) => return Err(error),
        };
        let known = memo.map(|memo| cx.worker.memo::<Known>(memo)).unwrap_or_default();
        let counter = Counter { cx, origin: &origin, count: &count, from: &from, known: &known };
        if level == NumberLevel::Any { counter.in_document() } else { counter.by_ancestors(level) }
    }))
}
