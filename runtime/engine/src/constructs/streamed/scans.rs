//! Selections that put each node under an origin to a test: descendant steps, and paths that were turned around.

use crate::core::{AnyClosure, Boolean, Closure, Context, Expr, Located, Sink};
use crate::services::streams::{Piece, Selector, reader_of, select};
use xslc_format::tree::{Category, Op, Traits, view};
use xslc_functions::Builtin;
use xslc_model::{AtomicType, Axis, Flow, Item, KindSet, Node, NodeKind, NodeTest, Result};

struct Scan {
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

    fn of(expr: Expr) -> Option<Scan> {
        match expr.op() {
            Op::Watch(tests) => {
                let view::Watch { pattern } = expr.try_view()?;
                Some(Scan::new(true, tests.to_vec(), vec![pattern.compile()]))
            }
            Op::Step(axis @ (Axis::Descendant | Axis::DescendantOrSelf), test) => {
                let scan = Scan::new(*axis == Axis::DescendantOrSelf, vec![NodeTest::clone(test)], Vec::new());
                Some(Scan { sieve: NodeTest::clone(test), property_axes: Vec::new(), ..scan })
            }
            Op::Filter
                if let Some(view::Filter { items, predicate }) = expr.try_view()
                    && is_condition(predicate) =>
            {
                let mut scan = Scan::of(items).filter(|scan| !scan.is_outermost)?;
                scan.conditions.push(predicate.compile());
                Some(scan)
            }
            _ if expr.calls(Builtin::Outermost) => {
                Some(Scan { is_outermost: true, ..Scan::of(expr.first_argument()?)? })
            }
            _ => None,
        }
    }
}

/// `None` if the expression is no such selection, or reads no stream.
pub(crate) fn scan(expr: Expr) -> Option<AnyClosure> {
    if !expr.consumes() {
        return None;
    }
    let scan = Scan::of(expr)?;
    let place = expr.place();
    Some(AnyClosure::each(move |cx, sink| {
        let origin = cx.node().at(cx, place)?;
        let mut scanner = Scanner { cx, scan: &scan, origin, last_match: None, is_done: false };
        if !origin.has_streamed_content() {
            return scanner.own_window(sink);
        }
        select(cx, &*reader_of(cx, origin).at(cx, place)?, &mut scanner, sink)
    }))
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
    fn offer(&mut self, item: &Item, sink: &mut Sink) -> Result<Flow> {
        let Item::Node(node) = item else { return Ok(Flow::Continue) };
        if self.last_match.as_ref().is_some_and(|last| is_under(node, last))
            || !self.scan.tests.iter().any(|test| node.matches(test))
        {
            return Ok(Flow::Continue);
        }
        for condition in &self.scan.conditions {
            if !condition.get(&self.cx.with_singleton_focus(item))? {
                return Ok(Flow::Continue);
            }
        }
        if self.scan.is_outermost {
            self.last_match = Some(node.clone());
        }
        sink(item)
    }

    fn visit(&mut self, item: &Item, sink: &mut Sink) -> Result<Flow> {
        if self.offer(item, sink)?.is_stop() {
            return Ok(Flow::Stop);
        }
        if let Some(element) = item.as_node().filter(|node| node.kind() == NodeKind::Element) {
            for axis in &self.scan.property_axes {
                if element.walk(*axis, &NodeTest::ANY, |item| self.offer(item, sink))?.is_stop() {
                    return Ok(Flow::Stop);
                }
            }
        }
        Ok(Flow::Continue)
    }

    fn own_window(&mut self, sink: &mut Sink) -> Result<Flow> {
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
        let Some(window) = piece.window() else { return Ok(()) };
        let sink = &mut adding_to(found);
        window.walk_window(true, &self.scan.sieve, |item| self.visit(item, sink)).map(drop)
    }

    fn is_done(&self) -> bool {
        self.is_done
    }
}
