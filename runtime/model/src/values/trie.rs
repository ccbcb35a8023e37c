//! A persistent trie with integer keys, for the changes to a shared map or array.
//!
//! A change copies the nodes on its path that other versions share. So nodes are narrow, and one allocation each.

use std::sync::Arc;

const BITS: u32 = 3;
const DEGREE: usize = 1 << BITS;

type Children<V> = [Option<Arc<Node<V>>>; DEGREE];

#[derive(Clone, Debug)]
enum Node<V> {
    Leaf(u64, V),
    Branch(Children<V>),
}

#[derive(Clone, Debug)]
pub(crate) struct Trie<V>(Children<V>);

impl<V> Default for Trie<V> {
    fn default() -> Self {
        Trie(Default::default())
    }
}

fn digit(key: u64, shift: u32) -> usize {
    (key >> shift) as usize % DEGREE
}

impl<V: Clone + Default> Trie<V> {
    #[inline]
    pub fn get(&self, key: u64) -> Option<&V> {
        let mut children = &self.0;
        let mut shift = 0;
        loop {
            match children[digit(key, shift)].as_deref()? {
                Node::Leaf(own, value) => return (*own == key).then_some(value),
                Node::Branch(below) => children = below,
            }
            shift += BITS;
        }
    }

    /// The value of a key, which starts as the default.
    pub fn entry(&mut self, key: u64) -> &mut V {
        let mut children = &mut self.0;
        let mut shift = 0;
        loop {
            let child = children[digit(key, shift)].get_or_insert_with(|| Arc::new(Node::Leaf(key, V::default())));
            shift += BITS;
            if let Node::Leaf(other, _) = **child
                && other != key
            {
                let mut below = Children::default();
                below[digit(other, shift)] = Some(child.clone());
                *child = Arc::new(Node::Branch(below));
            }
            match Arc::make_mut(child) {
                Node::Leaf(_, value) => return value,
                Node::Branch(below) => children = below,
            }
        }
    }

    pub fn remove(&mut self, key: u64) {
        remove(&mut self.0, key, 0);
    }

    /// In no particular order.
    pub fn for_each<'a>(&'a self, visit: &mut dyn FnMut(u64, &'a V)) {
        for_each(&self.0, visit);
    }
}

fn for_each<'a, V>(children: &'a Children<V>, visit: &mut dyn FnMut(u64, &'a V)) {
    for child in children.iter().flatten() {
        match &**child {
            Node::Leaf(key, value) => visit(*key, value),
            Node::Branch(below) => for_each(below, visit),
        }
    }
}

fn remove<V: Clone>(children: &mut Children<V>, key: u64, shift: u32) {
    let child = &mut children[digit(key, shift)];
    if let Some(Node::Leaf(own, _)) = child.as_deref() {
        if *own == key {
            *child = None;
        }
    } else if let Some(Node::Branch(below)) = child.as_mut().map(Arc::make_mut) {
        remove(below, key, shift + BITS);
        if below.iter().all(Option::is_none) {
            *child = None;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_that_differ_in_any_one_bit_are_kept_apart() {
        let keys = || (0..64).map(|bit| 1_u64 << bit).chain([0]);
        let mut trie = Trie::default();
        for key in keys() {
            *trie.entry(key) = !key;
        }
        let full = trie.clone();
        for key in keys() {
            trie.remove(key);
        }
        assert!(trie.0.iter().all(Option::is_none));
        assert!(keys().all(|key| full.get(key) == Some(&!key)));
        let mut count = 0;
        full.for_each(&mut |key, value| count += usize::from(*value == !key));
        assert_eq!((count, full.get(3)), (65, None));
    }
}
