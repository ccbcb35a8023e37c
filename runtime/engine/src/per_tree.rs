//! What a run remembers about trees, for as long as they live.

use hashbrown::HashMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::{Arc, Weak};
use xslc_model::Node;
use xslc_model::tree::Tree;

/// A value that may itself hold nodes of the tree that it is about.
pub(crate) trait AboutTree {
    /// How many such nodes it holds.
    fn held_nodes(&self) -> usize {
        0
    }
}

type Entries<T> = HashMap<(u64, u64), (Weak<Tree>, Rc<T>)>;

pub(crate) struct PerTree<T> {
    entries: RefCell<Entries<T>>,
    /// The size at which entries of dead trees are next cleared out.
    sweep_at: Cell<usize>,
}

impl<T> Default for PerTree<T> {
    fn default() -> Self {
        PerTree { entries: RefCell::default(), sweep_at: Cell::new(16) }
    }
}

impl<T: AboutTree> PerTree<T> {
    #[inline]
    pub fn get(&self, node: &Node, topic: u64) -> Option<Rc<T>> {
        self.entries.borrow().get(&(node.tree().serial(), topic)).map(|(_, value)| value.clone())
    }

    pub fn insert(&self, node: &Node, topic: u64, value: T) -> Rc<T> {
        let (mut entries, value) = (self.entries.borrow_mut(), Rc::new(value));
        if entries.len() >= self.sweep_at.get() {
            let mut held: HashMap<u64, usize> = HashMap::new();
            entries.iter().for_each(|((tree, _), (_, value))| *held.entry(*tree).or_default() += value.held_nodes());
            entries.retain(|(serial, _), (tree, _)| tree.strong_count() > held[serial]);
            self.sweep_at.set(2 * entries.len() + 16);
        }
        entries.insert((node.tree().serial(), topic), (Arc::downgrade(node.tree()), value.clone()));
        value
    }

    pub fn remove(&self, node: &Node, topic: u64) {
        self.entries.borrow_mut().remove(&(node.tree().serial(), topic));
    }
}
