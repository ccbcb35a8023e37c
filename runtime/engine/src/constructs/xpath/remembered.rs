//! A value that depends only on the context node, or only on its tree, and is remembered for that.

use super::deferred_errors::PartialOperand;
use crate::core::{AnyClosure, Context, Expr, MemoId, Operand, PartialValue};
use hashbrown::HashMap;
use std::cell::RefCell;
use xslc_format::tree::Op;
use xslc_model::tree::NodeKey;
use xslc_model::{Item, Result};

/// For how many trees or nodes one expression remembers a value.
const REMEMBERED_TREES: usize = 16;

enum Seen {
    /// Most paths are evaluated once, and their nodes should not be held.
    Once,
    Again(PartialValue),
}

type Memo = RefCell<HashMap<NodeKey, Seen>>;

pub(crate) struct Remembered {
    value: PartialOperand,
    is_per_node: bool,
    memo: MemoId,
}

impl Remembered {
    pub fn new(expr: Expr, value: PartialOperand) -> Remembered {
        Remembered { value, is_per_node: *expr.op() == Op::PerNode, memo: MemoId::unique() }
    }

    pub fn get(&self, cx: &Context) -> Result<PartialValue> {
        let Some(Item::Node(node)) = cx.item else { return self.value.get(cx) };
        let memory = cx.worker.memo::<Memo>(self.memo);
        let key = if self.is_per_node { node.key() } else { NodeKey { index: 0, namespace: 0, ..node.key() } };
        let is_repeat = match memory.borrow().get(&key) {
            Some(Seen::Again(known)) => return Ok(known.clone()),
            seen => seen.is_some(),
        };
        let value = self.value.get(cx)?;
        let mut memory = memory.borrow_mut();
        if memory.len() >= REMEMBERED_TREES {
            memory.clear();
        }
        memory.insert(key, if is_repeat { Seen::Again(value.clone()) } else { Seen::Once });
        Ok(value)
    }
}

pub(crate) fn remembered(expr: Expr) -> Result<AnyClosure> {
    let remembered = Remembered::new(expr, PartialOperand::Whole(Operand::new(expr.items()?)));
    Ok(AnyClosure::value(move |cx| remembered.get(cx)?.whole()))
}
