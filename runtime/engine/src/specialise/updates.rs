//! `map:put` in place, where its map is in a variable that is never read again.
//!
//! A loop that builds a map then copies nothing, because no other value shares the map.

use super::conversions::checked;
use super::{Expr, Native, Operand};
use crate::context::Located;
use xslc_format::tree::Op;
use xslc_model::{Error, Item};

/// The key and the value are evaluated first, because they may still read the variable.
pub(super) fn put(expr: Expr) -> Option<Native> {
    let (variable, requirement) = match expr.operand(0).op() {
        Op::Convert(to) => (expr.operand(0).operand(0), Some(to.clone())),
        _ => (expr.operand(0), None),
    };
    let &Op::LastUse(slot) = variable.op() else { return None };
    let place = expr.operand(0).place();
    let key = Operand::new(expr.operand(1));
    let value = Operand::new(expr.operand(2));
    Some(Native::item(move |cx| {
        let key = key.get(cx)?;
        let value = value.get(cx)?;
        let mut map = cx.take_local(slot)?;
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
