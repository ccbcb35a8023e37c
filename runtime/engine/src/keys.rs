//! `xsl:key`: one index for each key and tree, built at its first use (XSLT 3.0 §20.2).

use crate::context::Context;
use crate::package::{Unit, wrong_kind};
use crate::per_tree::AboutTree;
use crate::rules::pattern_outcome;
use crate::stored_keys::KeyTable;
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

type Key = SmallVec<[EqualityKey; 1]>;

#[derive(Default)]
pub(crate) struct KeyIndex {
    /// Empty while the index is being built.
    buckets: OnceCell<HashMap<Key, Sequence>>,
    stored: Option<Arc<KeyTable>>,
    collation: Collation,
    held: Cell<usize>,
}

impl AboutTree for KeyIndex {
    fn held_nodes(&self) -> usize {
        self.held.get()
    }
}

impl Context<'_> {
    /// Hands over the keys that a sequence of values stands for.
    fn keys_of(&self, unit: &Unit, values: &Sequence, collation: &Collation, mut found: impl FnMut(Key)) -> Result<()> {
        let Declaration::Key { composite, as_strings, .. } = unit.declaration else { return Err(wrong_kind("a key")) };
        let mut parts = Key::new();
        let mut has_nan = false;
        values.try_each(|item| {
            item.atomize(&mut |value| {
                let value =
                    if as_strings && value.as_str().is_none() { Atomic::from(&*value.lexical()) } else { value };
                has_nan |= value.is_nan();
                parts.push(EqualityKey::new(&value, collation, &|| self.run.timezone()));
                if !composite {
                    let key = std::mem::take(&mut parts);
                    if !std::mem::take(&mut has_nan) {
                        found(key);
                    }
                }
                Ok(Flow::Continue)
            })
        })?;
        if composite {
            found(parts);
        }
        Ok(())
    }

    /// Each key of each node under `root` that the patterns match.
    pub fn keyed_nodes(
        &self,
        id: ComponentId,
        unit: &Unit,
        root: &Node,
        collation: &Collation,
    ) -> Result<Vec<(Key, Item)>> {
        let Declaration::Key { candidates, .. } = &unit.declaration else { return Err(wrong_kind("a key")) };
        let mut keyed = Vec::new();
        self.with_state(&self.state.detached()).enter(id, unit, &[], |cx| {
            for (test, (pattern, value)) in candidates.iter().zip(unit.cases(self.run.package)) {
                let mut visit = |item: &Item| {
                    let cx = cx.with_focus(item, 1, 1);
                    if let (true, Some(value)) = (pattern_outcome(pattern.get(&cx))?, value) {
                        self.keys_of(unit, &value.get(&cx)?, collation, |key| keyed.push((key, item.clone())))?;
                    }
                    Ok(Flow::Continue)
                };
                root.walk(Axis::DescendantOrSelf, test, &mut visit)?;
                for axis in [Axis::Attribute, Axis::Namespace]
                    .into_iter()
                    .filter(|axis| test.kinds.contains(axis.principal_kind()))
                {
                    let properties = |element: &Item| {
                        element.as_node().map_or(Ok(Flow::Continue), |node| node.walk(axis, test, &mut visit))
                    };
                    root.walk(Axis::Descendant, &NodeTest::of_kind(NodeKind::Element), properties)?;
                }
            }
            Ok(())
        })?;
        Ok(keyed)
    }

    fn build_index(&self, id: ComponentId, unit: &Unit, root: &Node, index: &KeyIndex) -> Result<()> {
        let mut buckets: HashMap<Key, SmallVec<[Item; 1]>> = HashMap::new();
        for (key, item) in self.keyed_nodes(id, unit, root, &index.collation)? {
            buckets.entry(key).or_default().push(item);
        }
        let finished = buckets.into_iter().map(|(key, mut nodes)| {
            nodes.sort_by(|a, b| a.as_node().cmp(&b.as_node()));
            nodes.dedup_by(|a, b| a.as_node() == b.as_node());
            index.held.set(index.held.get() + nodes.len());
            (key, if nodes.len() == 1 { nodes.pop().into() } else { nodes.into_vec().into() })
        });
        index.buckets.get_or_init(|| finished.collect());
        Ok(())
    }

    fn key_index(&self, id: ComponentId, unit: &Unit, node: &Node) -> Result<Rc<KeyIndex>> {
        if let Some(index) = self.run.keys.get(node, id.into()) {
            return Ok(index);
        }
        let Declaration::Key { collation, .. } = &unit.declaration else { return Err(wrong_kind("a key")) };
        let root = node.root();
        if root.kind() != NodeKind::Document {
            bail!(
                "XTDE1270",
                "`key` searches a document, but the root of this tree is {}",
                Item::Node(root).describe()
            );
        }
        if root.document_uri().is_some()
            && let stored @ Some(_) = self.run.package.resources()?.key_table(self.run.package, node, id)?
        {
            return Ok(self.run.keys.insert(node, id.into(), KeyIndex { stored, ..KeyIndex::default() }));
        }
        let collation = collation
            .as_ref()
            .map(|uri| xslc_functions::collation::resolve(uri, None))
            .transpose()?
            .unwrap_or_default();
        let index = self.run.keys.insert(node, id.into(), KeyIndex { collation, ..KeyIndex::default() });
        self.build_index(id, unit, &root, &index).inspect_err(|_| self.run.keys.remove(node, id.into()))?;
        Ok(index)
    }

    /// The nodes with these keys in the tree of `top`; with `whole_tree` false, only those at or under it.
    pub fn select_by_key(&self, id: ComponentId, values: &Sequence, top: &Node, whole_tree: bool) -> Result<Sequence> {
        let unit = self.run.package.unit(id)?;
        let index = self.key_index(id, unit, top)?;
        let mut found: SmallVec<[Sequence; 1]> = SmallVec::new();
        match (&index.stored, index.buckets.get()) {
            (Some(table), _) => self.keys_of(unit, values, &index.collation, |key| {
                let mut nodes = SequenceBuilder::default();
                let indexes = key.first().and_then(EqualityKey::as_text).into_iter().flat_map(|text| table.find(text));
                // A table is far shorter than the longest sequence.
                indexes.for_each(|index| _ = nodes.push(top.at(index).into()));
                found.push(nodes.finish());
            })?,
            (_, Some(buckets)) => {
                self.keys_of(unit, values, &index.collation, |key| found.extend(buckets.get(&key).cloned()))?
            }
            _ => bail!("XTDE0640", "the {} depends on itself", unit.declaration.describe()),
        }
        let nodes = match &mut found[..] {
            [] => return Ok(Sequence::EMPTY),
            [only] => std::mem::take(only),
            _ => crate::specialise::in_document_order(
                found.iter().flat_map(|nodes| nodes.iter()).map(|item| item.into_owned()).collect(),
            )?,
        };
        if whole_tree || top.index() == 0 {
            return Ok(nodes);
        }
        let before = |limit: u32| {
            nodes
                .as_slice()
                .map_or(0, |items| items.partition_point(|it| it.as_node().is_some_and(|it| it.index() < limit)))
        };
        Ok(nodes.slice(before(top.index())..before(top.subtree_end())))
    }
}
