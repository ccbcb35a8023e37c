//! Stripping whitespace from source documents (XSLT 3.0 §4.4.2).

use hashbrown::HashMap;
use xslc_model::{Item, KindSet, NameTest, Node, NodeKind, QName, Receiver, Result, Sequence, TreeBuilder};
use xslc_xml::Stripper;

#[derive(Clone, Copy)]
struct Verdict {
    /// The rule with the lowest rank wins.
    rank: usize,
    strips: bool,
}

/// The `xsl:strip-space` and `xsl:preserve-space` declarations of one package.
pub struct Stripping {
    names: HashMap<QName, Verdict>,
    wildcards: Vec<(NameTest, Verdict)>,
    strips_any: bool,
}

/// A tree without some of its text nodes.
struct StrippedCopy {
    root: Node,
    /// For each node of the copy, the index that it had.
    old_indexes: Vec<u32>,
}

impl Stripping {
    /// Each rule is a test, and whether it strips. The best comes first.
    pub fn new(rules: &[(NameTest, bool)]) -> Stripping {
        let mut names = HashMap::with_capacity(rules.len());
        let mut wildcards = Vec::new();
        for (rank, (test, strips)) in rules.iter().enumerate() {
            let verdict = Verdict { rank, strips: *strips };
            if let NameTest::Name(name) = test {
                names.entry(name.clone()).or_insert(verdict);
            } else {
                wildcards.push((test.clone(), verdict));
            }
        }
        Stripping { names, wildcards, strips_any: rules.iter().any(|(_, strips)| *strips) }
    }

    fn strips(&self, name: &QName) -> bool {
        let by_name = self.names.get(name);
        let by_wildcard = self.wildcards.iter().find(|(test, _)| test.matches(name)).map(|(_, verdict)| verdict);
        let best = by_name.into_iter().chain(by_wildcard).min_by_key(|verdict| verdict.rank);
        best.is_some_and(|verdict| verdict.strips)
    }

    /// Lets `send` send events to `out`, through a stripping stage if there are rules.
    pub(crate) fn filter(
        &self,
        out: &mut dyn Receiver,
        send: impl FnOnce(&mut dyn Receiver) -> Result<()>,
    ) -> Result<()> {
        if self.strips_any { send(&mut Stripper::new(out, |name: &QName| self.strips(name))) } else { send(out) }
    }

    /// `None` if nothing is stripped.
    fn strip_tree(&self, root: &Node) -> Result<Option<StrippedCopy>> {
        if !KindSet::PARENTS.contains(root.kind()) {
            return Ok(None);
        }
        let mut builder = match root.document_uri() {
            Some(uri) => TreeBuilder::for_document(uri.clone()),
            None => TreeBuilder::new(root.base_uri()),
        };
        self.filter(&mut builder, |out| root.copy_to(out))?;
        let copy = builder.build()?;
        let is_smaller = copy.tree().size() < root.tree().size();
        Ok(is_smaller.then(|| StrippedCopy::new(root, copy)))
    }

    /// The same nodes in stripped copies of their trees, less the text nodes that are stripped.
    pub(crate) fn apply(&self, items: Sequence) -> Result<Sequence> {
        if !self.strips_any || items.as_slice().is_none() {
            return Ok(items);
        }
        let mut copies = HashMap::new();
        let mut stripped = Vec::new();
        for item in items.into_vec()? {
            let Some(node) = item.as_node().filter(|node| node.kind() != NodeKind::Namespace) else {
                stripped.push(item);
                continue;
            };
            match copies.entry(node.tree().serial()).or_insert_with(|| self.strip_tree(&node.root())) {
                Ok(Some(copy)) => stripped.extend(copy.counterpart_of(node).map(Item::from)),
                Ok(None) => stripped.push(item),
                Err(error) => return Err(error.clone()),
            }
        }
        Ok(stripped.into())
    }
}

impl StrippedCopy {
    /// The copy has the nodes of the original in the same order, less some text.
    fn new(original: &Node, root: Node) -> StrippedCopy {
        let mut old_indexes: Vec<u32> = Vec::new();
        for old_index in 0..original.tree().size() {
            let new_index = old_indexes.len() as u32;
            if new_index == root.tree().size() {
                break;
            }
            let old = original.at(old_index);
            let new = root.at(new_index);
            let old_parent = old.parent().map(|parent| parent.index());
            let new_parent = new.parent().map(|parent| old_indexes[parent.index() as usize]);
            if new.kind() == old.kind() && new_parent == old_parent {
                old_indexes.push(old_index);
            }
        }
        StrippedCopy { root, old_indexes }
    }

    fn counterpart_of(&self, original: &Node) -> Option<Node> {
        let index = self.old_indexes.binary_search(&original.index()).ok()?;
        Some(self.root.at(index as u32))
    }
}
