//! What a run remembers about trees, for as long as they live.

use hashbrown::HashMap;
use std::cell::{Cell, RefCell};
use std::hash::Hash;
use std::rc::Rc;
use std::sync::{Arc, Weak};
use xslc_model::Node;
use xslc_model::tree::Tree;

/// Fewer entries than this are never swept.
const FIRST_SWEEP: usize = 16;

/// A value that may itself hold nodes of the tree that it is about.
pub(crate) trait AboutTree {
    /// How many such nodes it holds.
    fn held_nodes(&self) -> usize {
        0
    }
}

#[derive(PartialEq, Eq, Hash)]
struct Key<Topic> {
    tree_serial: u64,
    topic: Topic,
}

struct Entry<T> {
    tree: Weak<Tree>,
    value: Rc<T>,
}

/// A value for each tree and topic.
pub(crate) struct PerTree<Topic, T> {
    entries: RefCell<HashMap<Key<Topic>, Entry<T>>>,
    /// The size at which entries of dead trees are next cleared out.
    sweep_at: Cell<usize>,
}

impl<Topic, T> Default for PerTree<Topic, T> {
    fn default() -> Self {
        PerTree { entries: RefCell::default(), sweep_at: Cell::new(FIRST_SWEEP) }
    }
}

impl<Topic: Eq + Hash, T: AboutTree> PerTree<Topic, T> {
    #[inline]
    fn key(node: &Node, topic: Topic) -> Key<Topic> {
        Key { tree_serial: node.tree().serial(), topic }
    }

    #[inline]
    pub fn get(&self, node: &Node, topic: Topic) -> Option<Rc<T>> {
        self.entries.borrow().get(&Self::key(node, topic)).map(|entry| entry.value.clone())
    }

    pub fn insert(&self, node: &Node, topic: Topic, value: T) -> Rc<T> {
        if self.entries.borrow().len() >= self.sweep_at.get() {
            self.sweep();
        }
        let value = Rc::new(value);
        let entry = Entry { tree: Arc::downgrade(node.tree()), value: value.clone() };
        self.entries.borrow_mut().insert(Self::key(node, topic), entry);
        value
    }

    pub fn remove(&self, node: &Node, topic: Topic) {
        self.entries.borrow_mut().remove(&Self::key(node, topic));
    }

    /// A tree is dead when only the values here hold its nodes.
    fn sweep(&self) {
        let mut entries = self.entries.borrow_mut();
        let mut held: HashMap<u64, usize> = HashMap::new();
        for (key, entry) in entries.iter() {
            *held.entry(key.tree_serial).or_default() += entry.value.held_nodes();
        }
        entries.retain(|key, entry| entry.tree.strong_count() > held[&key.tree_serial]);
        self.sweep_at.set(2 * entries.len() + FIRST_SWEEP);
    }
}
