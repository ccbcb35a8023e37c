//! `union`, `intersect` and `except` of streamed nodes.

use super::order::hand_over;
use crate::core::{AnyClosure, Closure, Context, Each, Expr, LazyClosure, Value, in_document_order};
use crate::services::streams::{Branch, Lockstep, Piece, Selector, in_lockstep, select, shared_reader};
use std::cell::RefCell;
use std::cmp::Ordering;
use xslc_format::tree::{Op, Posture, view};
use xslc_model::{Flow, Item, Node, Result};

/// Which nodes an operator keeps.
#[derive(Clone, Copy)]
struct SetOperator {
    only_left: bool,
    shared: bool,
    only_right: bool,
}

impl SetOperator {
    fn of(op: &Op) -> SetOperator {
        SetOperator { only_left: *op != Op::Intersect, shared: *op != Op::Except, only_right: *op == Op::Union }
    }

    fn swapped(self) -> SetOperator {
        SetOperator { only_left: self.only_right, shared: self.shared, only_right: self.only_left }
    }

    fn combine(self, mut left: Vec<Node>, mut right: Vec<Node>, kept: &mut Vec<Node>) {
        for side in [&mut left, &mut right] {
            side.sort();
            side.dedup();
        }
        let mut left = left.into_iter().peekable();
        let mut right = right.into_iter().peekable();
        loop {
            let order = match (left.peek(), right.peek()) {
                (Some(a), Some(b)) => a.cmp(b),
                (Some(_), None) => Ordering::Less,
                (None, Some(_)) => Ordering::Greater,
                (None, None) => return,
            };
            match order {
                Ordering::Less => kept.extend(left.next().filter(|_| self.only_left)),
                Ordering::Greater => kept.extend(right.next().filter(|_| self.only_right)),
                Ordering::Equal => {
                    right.next();
                    kept.extend(left.next().filter(|_| self.shared));
                }
            }
        }
    }
}

pub(crate) fn combine(expr: Expr) -> Result<AnyClosure> {
    let view::Binary { left, right } = expr.view()?;
    let operator = SetOperator::of(expr.op());
    let lags = expr.posture() == Posture::Roaming;
    Ok(if lags || (left.consumes() && right.consumes()) {
        side_by_side(operator, left.compile(), right.compile(), lags)
    } else if left.consumes() {
        against_known(operator, left.compile(), LazyClosure::new(right))
    } else {
        against_known(operator.swapped(), right.compile(), LazyClosure::new(left))
    })
}

/// Document order for nodes that may be found after the stream has passed them: a union with nothing.
pub(crate) fn sort_roaming(expr: Expr) -> Result<AnyClosure> {
    let nothing = Closure::<Each>::new(|_, _| Ok(Flow::Continue));
    Ok(side_by_side(SetOperator::of(&Op::Union), expr.items()?.compile(), nothing, true))
}

/// The left operand reads the stream, and the right one is known from the start.
fn against_known(operator: SetOperator, streamed: Closure<Each>, known: LazyClosure<Value>) -> AnyClosure {
    AnyClosure::each(move |cx, sink| {
        let known = in_document_order(known.get(cx)?.into_vec()?)?;
        let mut known = known.iter().filter_map(|item| item.as_node().cloned()).peekable();
        let mut held = Vec::new();
        let flow = streamed.each(cx, |item| {
            let Some(node) = item.as_node().filter(|node| node.is_streamed()) else {
                held.extend(item.as_node().cloned());
                return Ok(Flow::Continue);
            };
            let earlier = std::iter::from_fn(|| known.next_if(|other| other < node));
            if hand_over(earlier.filter(|_| operator.only_right), sink)?.is_stop() {
                return Ok(Flow::Stop);
            }
            let is_shared = known.next_if_eq(node).is_some();
            let is_kept = if is_shared { operator.shared } else { operator.only_left };
            if is_kept { sink(item) } else { Ok(Flow::Continue) }
        })?;
        let mut rest = Vec::new();
        operator.combine(held, known.collect(), &mut rest);
        if flow.is_stop() { Ok(flow) } else { hand_over(rest, sink) }
    })
}

/// What one operand has selected, and the other has not been compared with.
#[derive(Default)]
struct Found {
    streamed: RefCell<Vec<Node>>,
    /// These wait for the end.
    held: RefCell<Vec<Node>>,
}

impl Found {
    fn gather(&self, cx: &Context, operand: &Closure<Each>, has_stream: bool) -> Result<()> {
        operand.each(cx, |item| {
            if let Item::Node(node) = item {
                let list = if has_stream && node.is_streamed() { &self.streamed } else { &self.held };
                list.borrow_mut().push(node.clone());
            }
            Ok(Flow::Continue)
        })?;
        Ok(())
    }
}

struct Merger<'a, 't> {
    operator: SetOperator,
    lockstep: Lockstep<'t>,
    left: &'a Found,
    right: &'a Found,
    lags: bool,
}

impl Merger<'_, '_> {
    fn merge(&mut self, piece: Option<&Piece>, kept: &mut Vec<Node>) -> Result<()> {
        self.lockstep.run(piece)?;
        if self.lags && !self.is_done() {
            return Ok(());
        }
        self.operator.combine(self.left.streamed.take(), self.right.streamed.take(), kept);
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
        self.lockstep.has_finished()
    }

    fn lags(&self) -> bool {
        self.lags
    }
}

/// Both operands only look at the nodes of each window; then those that are kept are handed over. If an operand
/// `lags` behind the stream, that waits until both have finished.
fn side_by_side(
    operator: SetOperator,
    left_operand: Closure<Each>,
    right_operand: Closure<Each>,
    lags: bool,
) -> AnyClosure {
    AnyClosure::each(move |cx, sink| {
        let left = Found::default();
        let right = Found::default();
        if let Some(reader) = shared_reader(cx) {
            let branches: Vec<Branch> = vec![
                Box::new(|| left.gather(cx, &left_operand, true)),
                Box::new(|| right.gather(cx, &right_operand, true)),
            ];
            let flow = in_lockstep(cx, &reader, branches, &mut |lockstep| {
                select(cx, &reader, &mut Merger { operator, lockstep, left: &left, right: &right, lags }, sink)
            })?;
            if flow.is_stop() {
                return Ok(Flow::Stop);
            }
        } else {
            left.gather(cx, &left_operand, false)?;
            right.gather(cx, &right_operand, false)?;
        }
        let mut rest = Vec::new();
        operator.combine(left.held.take(), right.held.take(), &mut rest);
        hand_over(rest, sink)
    })
}
