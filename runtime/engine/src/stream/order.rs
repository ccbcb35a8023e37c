//! Document order and the operators on sets of nodes, where the stream gives the order.
//!
//! Streamed nodes precede all others, so they can pass as they come while the others wait.

use super::fork::{Branch, Lockstep, in_lockstep, shared_reader};
use super::selection::{Selector, select};
use super::windows::Piece;
use crate::context::{Context, Located};
use crate::specialise::{Closure, Each, Expr, Later, Native, Value, in_document_order};
use std::cell::RefCell;
use std::collections::BTreeSet;
use xslc_format::tree::{Op, Posture};
use xslc_model::{Flow, Item, Node, Result, error};

type Sink<'s> = &'s mut dyn FnMut(&Item) -> Result<Flow>;

fn hand_over(nodes: impl IntoIterator<Item = Node>, sink: Sink) -> Result<Flow> {
    nodes.into_iter().try_fold(Flow::Continue, |flow, node| if flow.is_stop() { Ok(flow) } else { sink(&node.into()) })
}

/// Only the distinct nodes that cannot pass at once are held.
pub(super) fn sort(expr: Expr) -> Native {
    if expr.posture() == Posture::Roaming && *expr.op() == Op::DocumentOrder {
        let nothing = Closure::<Each>::new(|_, _| Ok(Flow::Continue));
        return side_by_side(Keeps::of(&Op::Union), [expr.operand(0).compile(), nothing], true);
    }
    let (items, keeps_pace, place) = (expr.operand(0).compile::<Each>(), *expr.op() == Op::StreamOrder, expr.place());
    let may_repeat = expr.posture() == Posture::Climbing;
    Native::each(move |cx, sink| {
        let (mut held, mut gives_nodes, mut last) = (BTreeSet::new(), None, None);
        let flow = items.each(cx, |item| match item {
            _ if *gives_nodes.get_or_insert(item.as_node().is_some()) != item.as_node().is_some() => {
                Err(error!("XPTY0018", "the last step of a path gives both nodes and other items")).at(cx, place)
            }
            Item::Node(node) if !(keeps_pace && node.is_streamed()) => {
                held.insert(node.clone());
                Ok(Flow::Continue)
            }
            Item::Node(node) if may_repeat => match last.as_ref().is_some_and(|last| node <= last) {
                true => Ok(Flow::Continue),
                false => sink(&last.insert(node.clone()).clone().into()),
            },
            _ => sink(item),
        })?;
        if flow.is_stop() { Ok(flow) } else { hand_over(held, sink) }
    })
}

/// `fn:outermost` of nodes that keep pace with the stream.
pub(super) fn outermost(items: Closure<Each>) -> Closure<Each> {
    Closure::<Each>::new(move |cx, sink| {
        let (mut last, mut held) = (None, BTreeSet::new());
        let mut offer = |node: &Node| {
            if last
                .as_ref()
                .is_some_and(|last| node.ancestors_or_self().take_while(|it| it >= last).any(|it| it == *last))
            {
                return Ok(Flow::Continue);
            }
            sink(&last.insert(node.clone()).clone().into())
        };
        let flow = items.each(cx, |item| match item {
            Item::Node(node) if node.is_streamed() => offer(node),
            other => {
                held.extend(other.as_node().cloned());
                Ok(Flow::Continue)
            }
        })?;
        held.iter().try_fold(flow, |flow, node| if flow.is_stop() { Ok(flow) } else { offer(node) })
    })
}

/// Which nodes an operator keeps: those only on the left, those on both sides, and those only on the right.
#[derive(Clone, Copy)]
struct Keeps([bool; 3]);

impl Keeps {
    fn of(op: &Op) -> Keeps {
        Keeps(match op {
            Op::Union => [true, true, true],
            Op::Intersect => [false, true, false],
            _ => [true, false, false],
        })
    }

    fn swapped(self) -> Keeps {
        Keeps([self.0[2], self.0[1], self.0[0]])
    }

    fn combine(self, mut left: Vec<Node>, mut right: Vec<Node>, kept: &mut Vec<Node>) {
        for side in [&mut left, &mut right] {
            side.sort();
            side.dedup();
        }
        let (mut left, mut right) = (left.into_iter().peekable(), right.into_iter().peekable());
        loop {
            let order = match (left.peek(), right.peek()) {
                (Some(a), Some(b)) => a.cmp(b),
                (None, None) => return,
                (a, b) => a.is_none().cmp(&b.is_none()),
            };
            let (a, b) = (left.next_if(|_| order.is_le()), right.next_if(|_| order.is_ge()));
            kept.extend(a.or(b).filter(|_| self.0[(order as isize + 1) as usize]));
        }
    }
}

pub(super) fn combine(expr: Expr) -> Native {
    let (keeps, left, right) = (Keeps::of(expr.op()), expr.operand(0), expr.operand(1));
    let lags = expr.posture() == Posture::Roaming;
    match (left.consumes() || lags, right.consumes() || lags) {
        (true, true) => side_by_side(keeps, [left.compile(), right.compile()], lags),
        (true, false) => against_known(keeps, left.compile(), Later::new(right)),
        _ => against_known(keeps.swapped(), right.compile(), Later::new(left)),
    }
}

/// One operand reads the stream, and the other is known from the start.
fn against_known(keeps: Keeps, streamed: Closure<Each>, known: Later<Value>) -> Native {
    Native::each(move |cx, sink| {
        let known = in_document_order(known.call(cx, &mut ())?.into_vec()?)?;
        let (mut known, mut held) = (known.iter().filter_map(|item| item.as_node().cloned()).peekable(), Vec::new());
        let flow = streamed.each(cx, |item| {
            let Some(node) = item.as_node().filter(|node| node.is_streamed()) else {
                held.extend(item.as_node().cloned());
                return Ok(Flow::Continue);
            };
            let earlier = std::iter::from_fn(|| known.next_if(|other| other < node));
            if hand_over(earlier.filter(|_| keeps.0[2]), sink)?.is_stop() {
                return Ok(Flow::Stop);
            }
            if keeps.0[usize::from(known.next_if_eq(node).is_some())] { sink(item) } else { Ok(Flow::Continue) }
        })?;
        let mut rest = Vec::new();
        keeps.combine(held, known.collect(), &mut rest);
        if flow.is_stop() { Ok(flow) } else { hand_over(rest, sink) }
    })
}

/// What one operand has selected and the other has not been compared with: streamed nodes, and the rest.
type Found = RefCell<[Vec<Node>; 2]>;

struct Merger<'a, 't> {
    keeps: Keeps,
    lockstep: Lockstep<'t>,
    found: &'a [Found; 2],
    lags: bool,
}

impl Merger<'_, '_> {
    fn merge(&mut self, piece: Option<&Piece>, kept: &mut Vec<Node>) -> Result<()> {
        self.lockstep.run(piece)?;
        if self.lags && !self.is_done() {
            return Ok(());
        }
        let [left, right] = self.found.each_ref().map(|found| std::mem::take(&mut found.borrow_mut()[0]));
        self.keeps.combine(left, right, kept);
        Ok(())
    }
}

impl Selector for Merger<'_, '_> {
    fn start(&mut self, found: &mut Vec<Node>) -> Result<()> {
        self.merge(None, found)
    }

    fn take(&mut self, piece: &Piece, found: &mut Vec<Node>) -> Result<()> {
        self.merge(Some(piece), found)
    }

    fn is_done(&self) -> bool {
        !self.lockstep.is_running(0) && !self.lockstep.is_running(1)
    }

    fn lags(&self) -> bool {
        self.lags
    }
}

/// Both operands only look at the nodes of each window; then those that are kept are handed over. If an operand
/// `lags` behind the stream, that waits until both have finished.
fn side_by_side(keeps: Keeps, operands: [Closure<Each>; 2], lags: bool) -> Native {
    Native::each(move |cx, sink| {
        let (found, reader): ([Found; 2], _) = (Default::default(), shared_reader(cx));
        let gather = |cx: &Context, side: usize| {
            let note = |item: &Item| {
                let is_held = reader.is_none() || item.as_node().is_none_or(|node| !node.is_streamed());
                found[side].borrow_mut()[usize::from(is_held)].extend(item.as_node().cloned());
                Ok(Flow::Continue)
            };
            operands[side].each(cx, note).map(drop)
        };
        let flow = match &reader {
            None => gather(cx, 0).and_then(|()| gather(cx, 1)).map(|()| Flow::Continue)?,
            Some(reader) => {
                let branches: Vec<Branch> = vec![Box::new(|| gather(cx, 0)), Box::new(|| gather(cx, 1))];
                in_lockstep(cx, reader, branches, &mut |lockstep| {
                    select(cx, reader, &mut Merger { keeps, lockstep, found: &found, lags }, sink)
                })?
            }
        };
        let ([left, right], mut rest) = (found.map(|found| std::mem::take(&mut found.into_inner()[1])), Vec::new());
        keeps.combine(left, right, &mut rest);
        if flow.is_stop() { Ok(flow) } else { hand_over(rest, sink) }
    })
}
