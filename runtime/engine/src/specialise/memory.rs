//! Nodes that remember earlier work for the rest of a run.

use super::comparisons::{Comparer, text_of};
use super::{Expr, Native, Operand, Value, new_site};
use crate::context::{Context, Located};
use hashbrown::HashMap;
use smallvec::SmallVec;
use std::cell::RefCell;
use std::rc::Rc;
use xslc_model::tree::NodeKey;
use xslc_model::{Comparison, Item, Result, Sequence, Str};

/// For how many trees or nodes one site remembers a value.
const REMEMBERED_TREES: usize = 16;
/// The fewest items for which an index beats a scan.
const INDEXED_LENGTH: usize = 8;

pub(super) fn remembered(expr: Expr) -> Result<Native> {
    let is_per_node = *expr.op() == xslc_format::tree::Op::PerNode;
    let (items, site) = (expr.operand(0).compile::<Value>(), new_site());
    Ok(Native::value(move |cx| {
        let Some(Item::Node(node)) = cx.item else { return items.get(cx) };
        let (memory, tree) = (
            cx.run.site::<RefCell<HashMap<NodeKey, Option<Sequence>>>>(site),
            if is_per_node { node.key() } else { NodeKey { index: 0, namespace: 0, ..node.key() } },
        );
        let is_repeat = match memory.borrow().get(&tree) {
            Some(Some(known)) => return Ok(known.clone()),
            seen => seen.is_some(),
        };
        let value = items.get(cx)?;
        let mut memory = memory.borrow_mut();
        if memory.len() >= REMEMBERED_TREES {
            memory.clear();
        }
        // Most paths are evaluated once, and their nodes should not be held.
        memory.insert(tree, is_repeat.then(|| value.clone()));
        Ok(value)
    }))
}

type Index = HashMap<Str, SmallVec<[u32; 2]>>;

/// The items last filtered, which keeps their address from being reused.
#[derive(Default)]
struct Filtered {
    items: Sequence,
    /// Set at the second use; the inner `None` is for keys that are not all strings.
    index: Option<Option<Rc<Index>>>,
}

fn build_index(cx: &Context, items: &[Item], key: &Operand) -> Result<Option<Rc<Index>>> {
    let mut index = Index::new();
    for (number, item) in (0..).zip(items) {
        for value in key.borrow(&cx.with_focus(item, 1, 1))?.iter() {
            let Some(text) = text_of(&value) else { return Ok(None) };
            let numbers = index.entry(text.into()).or_default();
            numbers.extend(Some(number).filter(|_| numbers.last() != Some(&number)));
        }
    }
    Ok(Some(Rc::new(index)))
}

fn index_for(cx: &Context, site: u64, sequence: &Sequence, key: &Operand) -> Result<Option<Rc<Index>>> {
    let Some(items) = sequence.as_slice().filter(|items| items.len() >= INDEXED_LENGTH) else { return Ok(None) };
    let memory = cx.run.site::<RefCell<Filtered>>(site);
    if !memory.borrow().items.as_slice().is_some_and(|known| std::ptr::eq(known, items)) {
        memory.replace(Filtered { items: sequence.clone(), index: None });
        return Ok(None);
    }
    if let Some(index) = &memory.borrow().index {
        return Ok(index.clone());
    }
    let index = build_index(cx, items, key)?;
    memory.replace(Filtered { items: sequence.clone(), index: Some(index.clone()) });
    Ok(index)
}

pub(super) fn indexed_filter(expr: Expr, is_compatible: bool) -> Result<Native> {
    let [items, key, probe] = [0, 1, 2].map(|index| Operand::new(expr.operand(index)));
    let (comparer, site, place) = (Comparer::new(expr, Comparison::Equal, is_compatible)?, new_site(), expr.place());
    Ok(Native::value(move |cx| {
        let items = items.get(cx)?;
        if items.is_empty() {
            return Ok(items);
        }
        let probe = probe.get(cx)?;
        let texts: Option<SmallVec<[&str; 2]>> = probe.as_slice().and_then(|probe| probe.iter().map(text_of).collect());
        if let Some(texts) = texts
            && let Some(index) = index_for(cx, site, &items, &key)?
        {
            let mut numbers: SmallVec<[u32; 8]> =
                texts.iter().filter_map(|text| index.get(*text)).flatten().copied().collect();
            if texts.len() > 1 {
                numbers.sort_unstable();
                numbers.dedup();
            }
            return Ok(numbers
                .iter()
                .filter_map(|number| items.get(*number as usize))
                .map(|item| item.into_owned())
                .collect());
        }
        let mut kept = xslc_model::SequenceBuilder::default();
        for item in items.iter() {
            if comparer.sequences(cx, &*key.borrow(&cx.with_focus(&item, 1, 1))?, &probe).at(cx, place)? {
                kept.push(item.into_owned())?;
            }
        }
        Ok(kept.finish())
    }))
}
