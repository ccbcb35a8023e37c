//! A value that depends only on the context node, or only on its tree, and is remembered for that.

use crate::core::{AnyClosure, Context, Expr, MemoId, Operand};
use hashbrown::HashMap;
use std::cell::RefCell;
use xslc_format::tree::Op;
use xslc_model::tree::NodeKey;
use xslc_model::{Item, Result};

/// For how many trees or nodes one expression remembers a value.
const REMEMBERED_TREES: usize = 16;

enum Seen<T> {
    /// Most paths are evaluated once, and their nodes should not be held.
    Once,
    Again(T),
}

type Memo<T> = RefCell<HashMap<NodeKey, Seen<T>>>;

pub(super) struct Remembered {
    is_per_node: bool,
    memo: MemoId,
}

impl Remembered {
    pub fn new(expr: Expr) -> Remembered {
        Remembered { is_per_node: *expr.op() == Op::PerNode, memo: MemoId::unique() }
    }

    #[inline]
    pub fn get<T: Clone + 'static>(&self, cx: &Context, evaluate: impl FnOnce() -> Result<T>) -> Result<T> {
        let Some(Item::Node(node)) = cx.item else { return evaluate() };
        let memory = cx.worker.memo::<Memo<T>>(self.memo);
        let key = if self.is_per_node { node.key() } else { NodeKey { index: 0, namespace: 0, ..node.key() } };
        let is_repeat = match memory.borrow().get(&key) {
            Some(Seen::Again(known)) => return Ok(known.clone()),
            seen => seen.is_some(),
        };
        let value = evaluate()?;
        let mut memory = memory.borrow_mut();
        if memory.len() >= REMEMBERED_TREES {
            memory.clear();
        }
        memory.insert(key, if is_repeat { Seen::Again(value.clone()) } else { Seen::Once });
        Ok(value)
    }
}

pub(crate) fn remembered(expr: Expr) -> Result<AnyClosure> {
    let remembered = Remembered::new(expr);
    let items = Operand::new(expr.items()?);
    Ok(AnyClosure::value(move |cx| remembered.get(cx, || items.get(cx))))
}
