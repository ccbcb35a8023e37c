//! `xsl:key`: one index for each key and tree, built at its first use (XSLT 3.0 §20.2).

use crate::core::package::{KeyTable, wrong_kind};
use crate::core::{
    AboutTree, Case, Context, LoadedComponent, PerTree, Sink, compare_nodes, in_document_order, pattern_outcome,
};
use hashbrown::HashMap;
use smallvec::SmallVec;
use std::cell::{Cell, OnceCell};
use std::rc::Rc;
use std::sync::Arc;
use xslc_format::sections::Declaration;
use xslc_format::tree::ComponentId;
use xslc_model::atomic::EqualityKey;
use xslc_model::{
    Atomic, Axis, Collation, Flow, Item, Node, NodeKind, NodeTest, Result, Sequence, SequenceBuilder, bail,
};

/// It has several parts only for a composite key.
pub(crate) type KeyValue = SmallVec<[EqualityKey; 1]>;

#[derive(Default)]
struct KeyIndex {
    /// Empty while the index is being built.
    buckets: OnceCell<HashMap<KeyValue, Sequence>>,
    /// Stands in for the buckets, for an embedded tree.
    stored: Option<Arc<KeyTable>>,
    collation: Collation,
    held_nodes: Cell<usize>,
}

impl AboutTree for KeyIndex {
    fn held_nodes(&self) -> usize {
        self.held_nodes.get()
    }
}

#[derive(Default)]
struct KeyIndexes(PerTree<ComponentId, KeyIndex>);

/// All the `xsl:key` declarations with one name.
pub(crate) struct Key<'a> {
    cx: &'a Context<'a>,
    id: ComponentId,
    component: &'a LoadedComponent,
    is_composite: bool,
    compares_strings: bool,
    collation: Option<&'a str>,
    /// For each declaration, a test that all its matches pass.
    candidates: &'a [NodeTest],
}

/// Visits the nodes of a tree that pass a test, attributes and namespaces too.
fn each_candidate(root: &Node, test: &NodeTest, visit: &mut Sink) -> Result<()> {
    root.walk(Axis::DescendantOrSelf, test, &mut *visit)?;
    for axis in [Axis::Attribute, Axis::Namespace] {
        if test.kinds.contains(axis.principal_kind()) {
            root.walk(Axis::Descendant, &NodeTest::of_kind(NodeKind::Element), |item| match item {
                Item::Node(element) => element.walk(axis, test, &mut *visit),
                _ => Ok(Flow::Continue),
            })?;
        }
    }
    Ok(())
}

impl<'a> Key<'a> {
    #[inline]
    pub fn new(cx: &'a Context<'a>, id: ComponentId) -> Result<Key<'a>> {
        let component = cx.package().component(id)?;
        let Declaration::Key { composite, as_strings, collation, candidates, .. } = &component.declaration else {
            return Err(wrong_kind("a key"));
        };
        Ok(Key {
            cx,
            id,
            component,
            is_composite: *composite,
            compares_strings: *as_strings,
            collation: collation.as_deref(),
            candidates,
        })
    }

    /// Hands over the key values that a sequence stands for.
    fn each_value(&self, values: &Sequence, collation: &Collation, mut found: impl FnMut(KeyValue)) -> Result<()> {
        let mut parts = KeyValue::new();
        let mut add = |mut value: Atomic| {
            if self.compares_strings && value.as_str().is_none() {
                value = Atomic::from(&*value.lexical());
            }
            let part = EqualityKey::new(&value, collation, &|| self.cx.timezone());
            if self.is_composite {
                parts.push(part);
            } else if !value.is_nan() {
                found(KeyValue::from_buf([part]));
            }
            Ok(Flow::Continue)
        };
        values.try_each(|item| item.atomize(&mut add))?;
        if self.is_composite {
            found(parts);
        }
        Ok(())
    }

    /// Hands over each key value of each node under `root` that the patterns match.
    pub fn each_node(&self, root: &Node, collation: &Collation, mut found: impl FnMut(KeyValue, &Item)) -> Result<()> {
        let cases = self.component.cases(self.cx.package());
        let state = self.cx.state.detached();
        self.cx.with_state(&state).enter(self.id, self.component, &[], |cx| {
            for (test, Case { pattern, value }) in self.candidates.iter().zip(cases) {
                each_candidate(root, test, &mut |item| {
                    let cx = cx.with_singleton_focus(item);
                    if pattern_outcome(pattern.get(&cx))?
                        && let Some(value) = value
                    {
                        self.each_value(&value.get(&cx)?, collation, |key| found(key, item))?;
                    }
                    Ok(Flow::Continue)
                })?;
            }
            Ok(())
        })
    }

    fn fill(&self, index: &KeyIndex, root: &Node) -> Result<()> {
        let mut unsorted: HashMap<KeyValue, SmallVec<[Item; 1]>> = HashMap::new();
        self.each_node(root, &index.collation, |key, node| unsorted.entry(key).or_default().push(node.clone()))?;
        let mut buckets = HashMap::with_capacity(unsorted.len());
        for (key, mut nodes) in unsorted {
            nodes.sort_by(compare_nodes);
            nodes.dedup_by(|a, b| a.as_node() == b.as_node());
            index.held_nodes.update(|held| held + nodes.len());
            buckets.insert(key, if nodes.len() == 1 { nodes.pop().into() } else { nodes.into_vec().into() });
        }
        index.buckets.get_or_init(|| buckets);
        Ok(())
    }

    fn index_for(&self, node: &Node) -> Result<Rc<KeyIndex>> {
        let KeyIndexes(indexes) = self.cx.run().service();
        if let Some(index) = indexes.get(node, self.id) {
            return Ok(index);
        }
        let root = node.root();
        if root.kind() != NodeKind::Document {
            let root = Item::Node(root).describe();
            bail!("XTDE1270", "`key` searches a document, but the root of this tree is {root}");
        }
        let package = self.cx.package();
        if root.document_uri().is_some()
            && let Some(table) = package.resources()?.key_table(package, node, self.id)?
        {
            return Ok(indexes.insert(node, self.id, KeyIndex { stored: Some(table), ..KeyIndex::default() }));
        }
        let collation = match self.collation {
            Some(uri) => xslc_functions::collation::resolve(uri, None)?,
            None => Collation::default(),
        };
        // It is listed while it is empty, so that a key that needs itself is noticed.
        let index = indexes.insert(node, self.id, KeyIndex { collation, ..KeyIndex::default() });
        if let Err(error) = self.fill(&index, &root) {
            indexes.remove(node, self.id);
            return Err(error);
        }
        Ok(index)
    }

    /// The nodes with these values in the tree of `node`.
    pub fn select(&self, values: &Sequence, node: &Node) -> Result<Sequence> {
        let index = self.index_for(node)?;
        let mut found: SmallVec<[Sequence; 1]> = SmallVec::new();
        if let Some(table) = &index.stored {
            self.each_value(values, &index.collation, |key| found.push(stored_nodes(table, &key, node)))?;
        } else if let Some(buckets) = index.buckets.get() {
            self.each_value(values, &index.collation, |key| found.extend(buckets.get(&key).cloned()))?;
        } else {
            bail!("XTDE0640", "the {} depends on itself", self.component.declaration.describe());
        }
        match &mut found[..] {
            [] => Ok(Sequence::EMPTY),
            [only] => Ok(std::mem::take(only)),
            several => {
                let nodes = several.iter().flat_map(|nodes| nodes.iter());
                in_document_order(nodes.map(|node| node.into_owned()).collect())
            }
        }
    }

    /// The nodes with these values that are at or under `top`.
    pub fn select_under(&self, values: &Sequence, top: &Node) -> Result<Sequence> {
        let nodes = self.select(values, top)?;
        if top.index() == 0 {
            return Ok(nodes);
        }
        let items = nodes.as_slice().unwrap_or_default();
        let count_before = |limit| items.partition_point(|item| item.as_node().is_some_and(|it| it.index() < limit));
        Ok(nodes.slice(count_before(top.index())..count_before(top.subtree_end())))
    }
}

fn stored_nodes(table: &KeyTable, key: &KeyValue, in_tree: &Node) -> Sequence {
    let Some(text) = key.first().and_then(EqualityKey::as_text) else { return Sequence::EMPTY };
    let mut nodes = SequenceBuilder::default();
    for index in table.find(text) {
        // A table is far shorter than the longest sequence.
        nodes.push(in_tree.at(index).into()).ok();
    }
    nodes.finish()
}
