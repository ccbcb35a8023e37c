//! Nodes that remember earlier work for the rest of a run.

use super::comparisons::{Comparer, text_of, unatomized};
use super::deferred_errors::{Gathering, Prefix, is_marked};
use super::{Expr, Native, Operand, new_site};
use crate::context::{Context, Located};
use hashbrown::HashMap;
use smallvec::SmallVec;
use std::cell::RefCell;
use std::rc::Rc;
use xslc_format::tree::{Op, Place};
use xslc_model::tree::NodeKey;
use xslc_model::{Comparison, Item, Result, Sequence, SequenceBuilder, Str};

/// For how many trees or nodes one site remembers a value.
const REMEMBERED_TREES: usize = 16;
/// The fewest items for which an index beats a scan.
const INDEXED_LENGTH: usize = 8;

/// A value that depends only on the context node, or only on its tree.
pub(crate) struct Remembered {
    value: Gathering,
    is_per_node: bool,
    site: u64,
}

impl Remembered {
    pub fn new(expr: Expr, value: Gathering) -> Remembered {
        Remembered { value, is_per_node: *expr.op() == Op::PerNode, site: new_site() }
    }

    pub fn get(&self, cx: &Context) -> Result<Prefix> {
        let Some(Item::Node(node)) = cx.item else { return self.value.get(cx) };
        let memory = cx.run.site::<RefCell<HashMap<NodeKey, Option<Prefix>>>>(self.site);
        let key = if self.is_per_node { node.key() } else { NodeKey { index: 0, namespace: 0, ..node.key() } };
        let is_repeat = match memory.borrow().get(&key) {
            Some(Some(known)) => return Ok(known.clone()),
            seen => seen.is_some(),
        };
        let value = self.value.get(cx)?;
        let mut memory = memory.borrow_mut();
        if memory.len() >= REMEMBERED_TREES {
            memory.clear();
        }
        // Most paths are evaluated once, and their nodes should not be held.
        memory.insert(key, is_repeat.then(|| value.clone()));
        Ok(value)
    }
}

pub(super) fn remembered(expr: Expr) -> Result<Native> {
    let remembered = Remembered::new(expr, Gathering::Whole(Operand::new(expr.operand(0))));
    Ok(Native::value(move |cx| remembered.get(cx)?.whole()))
}

type Index = HashMap<Str, SmallVec<[u32; 2]>>;

/// The items last filtered, which keeps their address from being reused.
#[derive(Default)]
struct Filtered {
    items: Sequence,
    /// Set at the second use; the inner `None` is for keys that are not all strings.
    index: Option<Option<Rc<Index>>>,
}

/// `items[key = probe]`.
pub(crate) struct IndexedFilter {
    items: Gathering,
    key: Gathering,
    probe: Gathering,
    comparer: Comparer,
    site: u64,
    place: Place,
}

impl IndexedFilter {
    pub fn new(expr: Expr, is_compatible: bool) -> Result<IndexedFilter> {
        Ok(IndexedFilter {
            items: Gathering::new(expr.operand(0))?,
            key: Gathering::new(marked_side(expr.operand(1)))?,
            probe: Gathering::new(marked_side(expr.operand(2)))?,
            comparer: Comparer::new(expr, Comparison::Equal, is_compatible)?,
            site: new_site(),
            place: expr.place(),
        })
    }

    pub fn get(&self, cx: &Context) -> Result<Prefix> {
        let Prefix { items, error } = self.items.get(cx)?;
        if items.is_empty() {
            return Ok(Prefix { items, error });
        }
        let probe = self.probe.get(cx)?;
        if let Some(found) = self.look_up(cx, &items, &probe) {
            return Ok(Prefix { items: found, error });
        }
        let mut kept = SequenceBuilder::default();
        let scanned = self.scan(cx, &items, &probe, &mut kept);
        Ok(Prefix { items: kept.finish(), error: scanned.err().or(error) })
    }

    fn scan(&self, cx: &Context, items: &Sequence, probe: &Prefix, kept: &mut SequenceBuilder) -> Result<()> {
        for item in items.iter() {
            let key = self.key.get(&cx.with_focus(&item, 1, 1))?;
            if self.comparer.prefixes(cx, &key, probe).at(cx, self.place)? {
                kept.push(item.into_owned())?;
            }
        }
        Ok(())
    }

    /// The matching items, if an index can find them.
    fn look_up(&self, cx: &Context, items: &Sequence, probe: &Prefix) -> Option<Sequence> {
        if probe.error.is_some() {
            return None;
        }
        let texts: SmallVec<[&str; 2]> = probe.items.as_slice()?.iter().map(text_of).collect::<Option<_>>()?;
        let index = self.index_for(cx, items)?;
        let mut numbers: SmallVec<[u32; 8]> =
            texts.iter().filter_map(|text| index.get(*text)).flatten().copied().collect();
        if texts.len() > 1 {
            numbers.sort_unstable();
            numbers.dedup();
        }
        let found = numbers.iter().filter_map(|number| items.get(*number as usize));
        Some(found.map(|item| item.into_owned()).collect())
    }

    fn index_for(&self, cx: &Context, sequence: &Sequence) -> Option<Rc<Index>> {
        let items = sequence.as_slice().filter(|items| items.len() >= INDEXED_LENGTH)?;
        let memory = cx.run.site::<RefCell<Filtered>>(self.site);
        if !memory.borrow().items.as_slice().is_some_and(|known| std::ptr::eq(known, items)) {
            memory.replace(Filtered { items: sequence.clone(), index: None });
            return None;
        }
        if let Some(index) = &memory.borrow().index {
            return index.clone();
        }
        let index = self.build_index(cx, items).map(Rc::new);
        memory.replace(Filtered { items: sequence.clone(), index: Some(index.clone()) });
        index
    }

    /// A key that fails leaves the items without an index. A scan then meets the error in its place.
    fn build_index(&self, cx: &Context, items: &[Item]) -> Option<Index> {
        let mut index = Index::new();
        for (number, item) in (0..).zip(items) {
            let keys = self.key.get(&cx.with_focus(item, 1, 1)).and_then(Prefix::whole).ok()?;
            for key in keys.iter() {
                let numbers = index.entry(text_of(&key)?.into()).or_default();
                if numbers.last() != Some(&number) {
                    numbers.push(number);
                }
            }
        }
        Some(index)
    }
}

/// The mark on a compared operand lies under the atomization of nodes.
fn marked_side(side: Expr) -> Expr {
    if is_marked(unatomized(side)) { unatomized(side) } else { side }
}

pub(super) fn indexed_filter(expr: Expr, is_compatible: bool) -> Result<Native> {
    let filter = IndexedFilter::new(expr, is_compatible)?;
    Ok(Native::value(move |cx| filter.get(cx)?.whole()))
}
