//! The documents that pointers have selected from, kept for further pointers.

use std::collections::VecDeque;
use xslc_model::Node;

const MOST_BYTES: usize = 32 << 20;
const MOST_TREES: usize = 256;

struct CachedTree {
    /// As asked for, before catalogs.
    uri: String,
    is_expanded: bool,
    root: Node,
}

fn size_of_tree(node: &Node) -> usize {
    (node.subtree_end() - node.index()) as usize * 16 + node.string_value().len()
}

/// The latest tree comes first.
#[derive(Default)]
pub(super) struct TreeCache(VecDeque<CachedTree>);

impl TreeCache {
    pub fn get(&self, uri: &str, is_expanded: bool) -> Option<&Node> {
        let cached = self.0.iter().find(|tree| tree.uri == uri && tree.is_expanded == is_expanded)?;
        Some(&cached.root)
    }

    /// Adds a tree, and forgets the oldest ones that there is no room for.
    pub fn add(&mut self, uri: String, is_expanded: bool, root: Node) {
        let mut size = size_of_tree(&root);
        let mut kept = 0;
        for tree in self.0.iter().take(MOST_TREES) {
            size += size_of_tree(&tree.root);
            if size >= MOST_BYTES {
                break;
            }
            kept += 1;
        }
        self.0.truncate(kept);
        self.0.push_front(CachedTree { uri, is_expanded, root });
    }
}
