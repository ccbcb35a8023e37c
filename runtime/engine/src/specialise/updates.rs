//! `map:put` in place, where its map is in a variable that is never read again.
//!
//! A loop that builds a map then copies nothing, because no other value shares the map.

use super::conversions::checked;
use super::{Expr, Native, Operand};
use crate::context::{Context, Located};
use smallvec::SmallVec;
use xslc_format::tree::{Op, Slot, Traits};
use xslc_model::{Error, Item, Result, Sequence};

/// The variables that nothing reads after a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spent {
    Nothing,
    /// A parameter of `xsl:iterate`, in the expression for its next value.
    Parameter(Slot),
    /// All of them, in the expression for a function's result.
    Frame,
}

/// Whether a node evaluates nothing after this operand.
pub(super) fn ends_with(expr: Expr, index: usize) -> bool {
    match expr.op() {
        Op::If => index % 2 == 1 || index + 1 == expr.count(),
        Op::Let(..) | Op::Switch(_) => index > 0,
        Op::Convert(_) | Op::Treat(_) | Op::Temporary => true,
        _ => false,
    }
}

fn ends_in_put(expr: Expr) -> bool {
    let mut pending: SmallVec<[Expr; 4]> = SmallVec::from_elem(expr, 1);
    while let Some(expr) = pending.pop() {
        if matches!(expr.op(), Op::Call(name) if name == "map:put") {
            return true;
        }
        pending.extend((0..expr.count()).filter(|index| ends_with(expr, *index)).map(|index| expr.operand(index)));
    }
    false
}

/// The operands of a call or of `xsl:next-iteration`. One that updates a map is evaluated after the others.
pub(super) struct Arguments {
    others: Vec<Operand>,
    update: Option<(usize, Operand)>,
}

impl Arguments {
    pub fn new(expr: Expr, spent_after: impl Fn(usize) -> Spent) -> Arguments {
        let is_update = |&index: &usize| spent_after(index) != Spent::Nothing && ends_in_put(expr.operand(index));
        let may_wait = |&index: &usize| index + 1 == expr.count() || !expr.operand(index).has(Traits::EFFECTS);
        let update = (0..expr.count()).filter(is_update).find(may_wait).filter(|_| !expr.consumes());
        let others = (0..expr.count()).filter(|index| Some(*index) != update);
        Arguments {
            others: others.map(|index| Operand::new(expr.operand(index))).collect(),
            update: update
                .map(|index| (index, Operand::new(Expr { spent: spent_after(index), ..expr.operand(index) }))),
        }
    }

    #[inline]
    pub fn evaluate(&self, cx: &Context) -> Result<SmallVec<[Sequence; 4]>> {
        let mut values = SmallVec::new();
        for operand in &self.others {
            values.push(operand.get(cx)?);
        }
        if let Some((index, update)) = &self.update {
            values.insert(*index, update.get(cx)?);
        }
        Ok(values)
    }
}

pub(super) fn put(expr: Expr) -> Option<Native> {
    let (variable, requirement) = match expr.operand(0).op() {
        Op::Convert(to) => (expr.operand(0).operand(0), Some(to.clone())),
        _ => (expr.operand(0), None),
    };
    let (&Op::Local(slot), spent, place) = (variable.op(), expr.spent, expr.operand(0).place()) else { return None };
    if spent != Spent::Frame && spent != Spent::Parameter(slot) {
        return None;
    }
    let (key, value) = (Operand::new(expr.operand(1)), Operand::new(expr.operand(2)));
    Some(Native::item(move |cx| {
        let (key, value) = (key.get(cx)?, value.get(cx)?);
        // An `xsl:catch` inside the loop may yet read its parameter.
        let is_spent = spent == Spent::Frame || cx.state.try_depth == 0;
        let mut map = if is_spent { cx.take_local(slot)? } else { cx.local(slot)?.clone() };
        if let Some(to) = &requirement {
            map = checked(map, to, true).at(cx, place)?;
        }
        let (Some(Item::Map(mut map)), Some(Item::Atomic(key))) = (map.into_first(), key.into_first()) else {
            return Err(Error::damage("the arguments of `map:put` contradict their types"));
        };
        map.insert(key, value);
        Ok(Some(map.into()))
    }))
}
