//! `fn:generate-id`. The ids are the same on every run.

use crate::core::Context;
use hashbrown::HashMap;
use std::cell::RefCell;
use std::fmt::Write;
use xslc_model::tree::NodeKey;
use xslc_model::{Node, Str};

/// Later trees keep their serial numbers, so that the table stays small.
const NUMBERED_TREES: usize = 1 << 16;

/// Trees and nodes are numbered in the order in which their ids are asked for.
#[derive(Default)]
struct GeneratedIds {
    tree_numbers: RefCell<HashMap<u64, usize>>,
    /// Only under libxslt's habits.
    node_numbers: RefCell<HashMap<NodeKey, usize>>,
}

impl GeneratedIds {
    fn tree_number(&self, serial: u64) -> Option<usize> {
        let mut numbers = self.tree_numbers.borrow_mut();
        let count = numbers.len();
        if count < NUMBERED_TREES {
            Some(*numbers.entry(serial).or_insert(count + 1))
        } else {
            numbers.get(&serial).copied()
        }
    }

    fn node_number(&self, key: NodeKey) -> usize {
        let mut numbers = self.node_numbers.borrow_mut();
        let next = numbers.len() + 1;
        *numbers.entry(key).or_insert(next)
    }

    fn write(&self, key: NodeKey, id: &mut Str) -> std::fmt::Result {
        match self.tree_number(key.tree) {
            Some(number) => write!(id, "d{number}e{}", key.index)?,
            None => write!(id, "t{}e{}", key.tree, key.index)?,
        }
        if key.namespace != 0 { write!(id, "n{}", key.namespace) } else { Ok(()) }
    }
}

pub(super) fn generate_id(cx: &Context, node: &Node) -> Str {
    let ids: &GeneratedIds = cx.run().service();
    if cx.has_libxslt_habits() {
        return format!("id{}", ids.node_number(node.key())).into();
    }
    let mut id = Str::new();
    // Writing to a string does not fail.
    ids.write(node.key(), &mut id).ok();
    id
}
