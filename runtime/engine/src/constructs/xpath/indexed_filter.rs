//! `items[key = probe]`, with an index that is built when the same items are filtered again.

use super::comparer::{Comparer, text_of, unatomized};
use super::deferred_errors::{PartialOperand, is_marked};
use crate::core::{AnyClosure, Context, Expr, Located, MemoId, PartialValue};
use hashbrown::HashMap;
use smallvec::SmallVec;
use std::cell::RefCell;
use std::rc::Rc;
use xslc_format::tree::{Place, view};
use xslc_model::{Comparison, Item, Result, Sequence, SequenceBuilder, Str};

/// The fewest items for which an index beats a scan.
const INDEXED_LENGTH: usize = 8;

/// For each key, the numbers of the items that have it.
type Index = HashMap<Str, SmallVec<[u32; 2]>>;

#[derive(Default)]
enum IndexState {
    #[default]
    NotBuilt,
    Built(Rc<Index>),
    /// A key fails or is no string.
    Impossible,
}

#[derive(Default)]
struct LastFiltered {
    /// Holding them keeps their address from being reused.
    items: Sequence,
    index: IndexState,
}

pub(super) struct IndexedFilter {
    items: PartialOperand,
    key: PartialOperand,
    probe: PartialOperand,
    comparer: Comparer,
    memo: MemoId,
    place: Place,
}

impl IndexedFilter {
    pub fn new(expr: Expr, is_compatible: bool) -> Result<IndexedFilter> {
        let view::IndexedFilter { items, key, probe } = expr.view()?;
        Ok(IndexedFilter {
            items: PartialOperand::new(items)?,
            key: PartialOperand::new(marked_side(key))?,
            probe: PartialOperand::new(marked_side(probe))?,
            comparer: Comparer::new(expr, Comparison::Equal, is_compatible)?,
            memo: MemoId::unique(),
            place: expr.place(),
        })
    }

    pub fn get(&self, cx: &Context) -> Result<PartialValue> {
        let PartialValue { items, error } = self.items.get(cx)?;
        if items.is_empty() {
            return Ok(PartialValue { items, error });
        }
        let probe = self.probe.get(cx)?;
        if probe.error.is_none()
            && let Some(found) = self.look_up(cx, &items, &probe.items)
        {
            return Ok(PartialValue { items: found, error });
        }
        let mut kept = SequenceBuilder::default();
        let scanned = self.scan(cx, &items, &probe, &mut kept);
        Ok(PartialValue { items: kept.finish(), error: scanned.err().or(error) })
    }

    /// Most joins have no late errors, and can borrow their operands.
    fn get_whole(&self, cx: &Context) -> Result<Sequence> {
        let (PartialOperand::Whole(items), PartialOperand::Whole(probe)) = (&self.items, &self.probe) else {
            return self.get(cx)?.whole();
        };
        let items = items.borrow(cx)?;
        if items.is_empty() {
            return Ok(Sequence::EMPTY);
        }
        let probe = probe.borrow(cx)?;
        if let Some(found) = self.look_up(cx, &items, &probe) {
            return Ok(found);
        }
        let mut kept = SequenceBuilder::default();
        self.scan(cx, &items, &probe.clone().into(), &mut kept)?;
        Ok(kept.finish())
    }

    fn scan(&self, cx: &Context, items: &Sequence, probe: &PartialValue, kept: &mut SequenceBuilder) -> Result<()> {
        for item in items.iter() {
            let key = self.key.get(&cx.with_singleton_focus(&item))?;
            if self.comparer.partial_values(cx, &key, probe).at(cx, self.place)? {
                kept.push(item.into_owned())?;
            }
        }
        Ok(())
    }

    /// The matching items, if an index can find them.
    fn look_up(&self, cx: &Context, items: &Sequence, probe: &Sequence) -> Option<Sequence> {
        let texts: SmallVec<[&str; 2]> = probe.as_slice()?.iter().map(text_of).collect::<Option<_>>()?;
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
        let last = cx.worker.memo::<RefCell<LastFiltered>>(self.memo);
        let is_repeat = last.borrow().items.as_slice().is_some_and(|known| std::ptr::eq(known, items));
        if !is_repeat {
            last.replace(LastFiltered { items: sequence.clone(), index: IndexState::NotBuilt });
            return None;
        }
        match &last.borrow().index {
            IndexState::Built(index) => return Some(index.clone()),
            IndexState::Impossible => return None,
            IndexState::NotBuilt => {}
        }
        let index = self.build_index(cx, items).map(Rc::new);
        let state = index.clone().map_or(IndexState::Impossible, IndexState::Built);
        last.replace(LastFiltered { items: sequence.clone(), index: state });
        index
    }

    /// A key that fails leaves the items without an index. A scan then meets the error in its place.
    fn build_index(&self, cx: &Context, items: &[Item]) -> Option<Index> {
        let mut index = Index::new();
        for (number, item) in (0..).zip(items) {
            let cx = cx.with_singleton_focus(item);
            match &self.key {
                PartialOperand::Whole(key) => add_item(&mut index, number, &*key.borrow(&cx).ok()?)?,
                key => add_item(&mut index, number, &key.get(&cx).and_then(PartialValue::whole).ok()?)?,
            }
        }
        Some(index)
    }
}

/// `None` if a key is no string.
#[inline]
fn add_item(index: &mut Index, number: u32, keys: &Sequence) -> Option<()> {
    for key in keys.as_slice()? {
        let numbers = index.entry(text_of(key)?.into()).or_default();
        if numbers.last() != Some(&number) {
            numbers.push(number);
        }
    }
    Some(())
}

/// The mark on a compared operand lies under the atomization of nodes.
fn marked_side(side: Expr) -> Expr {
    if is_marked(unatomized(side)) { unatomized(side) } else { side }
}

pub(crate) fn indexed_filter(expr: Expr, is_compatible: bool) -> Result<AnyClosure> {
    let filter = IndexedFilter::new(expr, is_compatible)?;
    Ok(AnyClosure::value(move |cx| filter.get_whole(cx)))
}
