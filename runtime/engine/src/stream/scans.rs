//! Selections that put each node under an origin to a test: descendant steps, and paths that were turned around.

use super::selection::{Selector, select};
use super::windows::Piece;
use crate::context::{Context, Located};
use crate::specialise::{Boolean, Closure, Expr, Native};
use xslc_format::tree::{Category, Op, Traits};
use xslc_model::{AtomicType, Axis, Flow, Item, KindSet, Node, NodeKind, NodeTest, Result};

type Sink<'s> = &'s mut dyn FnMut(&Item) -> Result<Flow>;

pub(super) struct Scan {
    includes_origin: bool,
    /// A node must pass one.
    tests: Vec<NodeTest>,
    /// What every node passes that passes a test, or has an attribute or namespace that may.
    sieve: NodeTest,
    /// The axes, apart from descendants, on which nodes may pass.
    property_axes: Vec<Axis>,
    conditions: Vec<Closure<Boolean>>,
    /// Whether to pass over what is under a match.
    is_outermost: bool,
}

/// Whether a predicate judges each node alone.
fn is_condition(predicate: Expr) -> bool {
    let is_test = predicate.gives_nodes() || predicate.category() == Category::Atomic(AtomicType::Boolean);
    is_test && !predicate.has(Traits::POSITION | Traits::SIZE)
}

impl Scan {
    fn new(includes_origin: bool, tests: Vec<NodeTest>, conditions: Vec<Closure<Boolean>>) -> Scan {
        let may_pass = |axis: &Axis| tests.iter().any(|test| test.kinds.contains(axis.principal_kind()));
        let property_axes: Vec<_> = [Axis::Namespace, Axis::Attribute].into_iter().filter(may_pass).collect();
        let sieve = match &tests[..] {
            [only] if property_axes.is_empty() => only.clone(),
            _ => NodeTest::ANY,
        };
        Scan { includes_origin, tests, sieve, property_axes, conditions, is_outermost: false }
    }

    pub fn of(expr: Expr) -> Option<Scan> {
        match expr.op() {
            Op::Watch(tests) => Some(Scan::new(true, tests.to_vec(), vec![expr.operand(0).compile()])),
            Op::Step(axis @ (Axis::Descendant | Axis::DescendantOrSelf), test) => {
                let scan = Scan::new(*axis == Axis::DescendantOrSelf, vec![NodeTest::clone(test)], Vec::new());
                Some(Scan { sieve: NodeTest::clone(test), property_axes: Vec::new(), ..scan })
            }
            Op::Filter if is_condition(expr.operand(1)) => {
                Scan::of(expr.operand(0)).filter(|scan| !scan.is_outermost).map(|mut scan| {
                    scan.conditions.push(expr.operand(1).compile());
                    scan
                })
            }
            Op::Call(name) if name == "fn:outermost" => {
                Scan::of(expr.operand(0)).map(|scan| Scan { is_outermost: true, ..scan })
            }
            _ => None,
        }
    }

    pub fn into_native(self, expr: Expr) -> Native {
        let place = expr.place();
        Native::each(move |cx, sink| {
            let origin = cx.node().at(cx, place)?;
            let mut scanner = Scanner { cx, scan: &self, origin, last_match: None, is_done: false };
            if !origin.has_streamed_content() {
                return scanner.own_window(sink);
            }
            select(cx, &*cx.reader_of(origin).at(cx, place)?, &mut scanner, sink)
        })
    }
}

struct Scanner<'a> {
    cx: &'a Context<'a>,
    scan: &'a Scan,
    origin: &'a Node,
    /// In an outermost scan, the match that the next nodes may be under.
    last_match: Option<Node>,
    is_done: bool,
}

/// `later` comes after `node`, and the stream has not passed the end of `node` if that is in a later window.
fn is_under(later: &Node, node: &Node) -> bool {
    let is_parent = KindSet::PARENTS.contains(node.kind());
    node.has_streamed_content()
        || (is_parent && later.key().tree == node.key().tree && later.index() < node.subtree_end())
}

impl Scanner<'_> {
    #[inline]
    fn offer(&mut self, item: &Item, sink: Sink) -> Result<Flow> {
        let Item::Node(node) = item else { return Ok(Flow::Continue) };
        if self.last_match.as_ref().is_some_and(|last| is_under(node, last))
            || !self.scan.tests.iter().any(|test| node.matches(test))
        {
            return Ok(Flow::Continue);
        }
        for condition in &self.scan.conditions {
            if !condition.get(&self.cx.with_focus(item, 1, 1))? {
                return Ok(Flow::Continue);
            }
        }
        if self.scan.is_outermost {
            self.last_match = Some(node.clone());
        }
        sink(item)
    }

    fn visit(&mut self, item: &Item, sink: Sink) -> Result<Flow> {
        let mut flow = self.offer(item, sink)?;
        if let Some(element) = item.as_node().filter(|node| node.kind() == NodeKind::Element) {
            for axis in &self.scan.property_axes {
                flow = if flow.is_stop() {
                    flow
                } else {
                    element.walk(*axis, &NodeTest::ANY, |item| self.offer(item, sink))?
                };
            }
        }
        Ok(flow)
    }

    fn own_window(&mut self, sink: Sink) -> Result<Flow> {
        let axis = if self.scan.includes_origin { Axis::DescendantOrSelf } else { Axis::Descendant };
        self.origin.walk(axis, &self.scan.sieve, |item| self.visit(item, sink))
    }
}

fn adding_to(found: &mut Vec<Node>) -> impl FnMut(&Item) -> Result<Flow> {
    |item| {
        found.extend(item.as_node().cloned());
        Ok(Flow::Continue)
    }
}

impl Selector for Scanner<'_> {
    fn start(&mut self, found: &mut Vec<Node>) -> Result<()> {
        self.own_window(&mut adding_to(found)).map(drop)
    }

    fn take(&mut self, piece: &Piece, found: &mut Vec<Node>) -> Result<()> {
        self.is_done = piece.ends(self.origin);
        self.last_match.take_if(|last| piece.ends(last));
        let (Some(window), sink) = (piece.window(), &mut adding_to(found)) else { return Ok(()) };
        window.walk_window(true, &self.scan.sieve, |item| self.visit(item, sink)).map(drop)
    }

    fn is_done(&self) -> bool {
        self.is_done
    }
}
