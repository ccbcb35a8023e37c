//! Sequences (XDM 3.1 §2.5).

use super::matching::item_matches;
use super::type_checks::PassedChecks;
use crate::{Atomic, Error, Item, ItemType, Result, SequenceBuilder, error};
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

/// Whether a consumer wants more items.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Continue,
    Stop,
}

impl Flow {
    #[inline]
    pub fn is_stop(self) -> bool {
        self == Flow::Stop
    }

    #[inline]
    pub fn stop_if(condition: bool) -> Flow {
        if condition { Flow::Stop } else { Flow::Continue }
    }
}

/// An immutable sequence that is cheap to clone and to slice. One item needs no allocation.
#[derive(Clone, Debug, Default)]
pub struct Sequence(pub(super) Repr);

#[derive(Clone, Debug, Default)]
pub(super) enum Repr {
    #[default]
    Empty,
    One(Item),
    /// At least two items.
    Slice {
        shared: Arc<Shared>,
        start: u32,
        end: u32,
    },
    /// At least two consecutive integers.
    Range {
        first: i64,
        length: usize,
    },
}

#[derive(Debug)]
pub(super) struct Shared {
    items: Vec<Item>,
    checks: PassedChecks<ItemType>,
}

const _: () = assert!(size_of::<Result<Sequence>>() <= 24);

impl Sequence {
    pub const EMPTY: Sequence = Sequence(Repr::Empty);
    /// The most items that a sequence may hold in memory.
    pub const MAX_LENGTH: usize = 1 << 28;

    #[inline]
    pub fn one(item: impl Into<Item>) -> Sequence {
        Sequence(Repr::One(item.into()))
    }

    /// `first to last`, which is never materialised unless [`Sequence::items`] asks.
    pub fn range(first: i64, last: i64) -> Result<Sequence> {
        Ok(match i128::from(last) - i128::from(first) + 1 {
            ..=0 => Sequence::EMPTY,
            1 => Sequence::one(first),
            length => match isize::try_from(length) {
                Ok(length) => Sequence(Repr::Range { first, length: length as usize }),
                Err(_) => return Err(error!("XPDY0130", "the range {first} to {last} is too long")),
            },
        })
    }

    /// The first and last integers, if this is an unmaterialised range.
    pub fn as_range(&self) -> Option<(i64, i64)> {
        if let Repr::Range { first, length } = self.0 { Some((first, first + (length as i64 - 1))) } else { None }
    }

    #[inline]
    pub fn len(&self) -> usize {
        match &self.0 {
            Repr::Empty => 0,
            Repr::One(_) => 1,
            Repr::Slice { start, end, .. } => (end - start) as usize,
            Repr::Range { length, .. } => *length,
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self.0, Repr::Empty)
    }

    /// The items, unless this is a range.
    #[inline]
    pub fn as_slice(&self) -> Option<&[Item]> {
        match &self.0 {
            Repr::Empty => Some(&[]),
            Repr::One(item) => Some(std::slice::from_ref(item)),
            Repr::Slice { shared, start, end } => Some(&shared.items[*start as usize..*end as usize]),
            Repr::Range { .. } => None,
        }
    }

    /// The item, if there is exactly one.
    #[inline]
    pub fn as_one(&self) -> Option<&Item> {
        if let Repr::One(item) = &self.0 { Some(item) } else { None }
    }

    /// The items. A range is materialised, within the limit.
    #[inline]
    pub fn items(&self) -> Result<Cow<'_, [Item]>> {
        match self.as_slice() {
            Some(items) => Ok(Cow::Borrowed(items)),
            None if self.len() > Self::MAX_LENGTH => Err(too_long()),
            None => Ok(Cow::Owned(self.iter().map(Cow::into_owned).collect())),
        }
    }

    /// The items, moved out if nothing else shares them.
    pub fn into_vec(self) -> Result<Vec<Item>> {
        match self.0 {
            Repr::One(item) => Ok(vec![item]),
            Repr::Slice { shared, start: 0, end } if end as usize == shared.items.len() => {
                Ok(Arc::try_unwrap(shared).map_or_else(|shared| shared.items.clone(), |own| own.items))
            }
            _ => self.items().map(Cow::into_owned),
        }
    }

    /// The item at an index from 0.
    #[inline]
    pub fn get(&self, index: usize) -> Option<Cow<'_, Item>> {
        match &self.0 {
            Repr::Range { first, length } => (index < *length).then(|| Cow::Owned((first + index as i64).into())),
            _ => self.as_slice()?.get(index).map(Cow::Borrowed),
        }
    }

    #[inline]
    pub fn into_first(self) -> Option<Item> {
        match self.0 {
            Repr::One(item) => Some(item),
            _ => self.get(0).map(Cow::into_owned),
        }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Cow<'_, Item>> + ExactSizeIterator + Clone {
        let items = self.as_slice();
        let first = self.as_range().map_or(0, |(first, _)| first);
        (0..self.len()).map(move |index| match items {
            Some(items) => Cow::Borrowed(&items[index]),
            None => Cow::Owned((first + index as i64).into()),
        })
    }

    /// Hands each item to `sink` until that says to stop.
    #[inline]
    pub fn try_each(&self, mut sink: impl FnMut(&Item) -> Result<Flow>) -> Result<Flow> {
        let items = self.as_slice();
        let first = self.as_range().map_or(0, |(first, _)| first);
        let mut counter = Item::from(first);
        for index in 0..self.len() {
            if let Item::Atomic(Atomic::Integer(number, _)) = &mut counter {
                *number = first + index as i64;
            }
            if sink(items.map_or(&counter, |items| &items[index]))?.is_stop() {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    }

    /// Makes this a copy of the item. From one integer or node of a tree to the next, no count of references changes.
    #[inline]
    pub fn become_item(&mut self, item: &Item) {
        match (&mut self.0, item) {
            (Repr::One(Item::Node(own)), Item::Node(node)) => own.become_copy_of(node),
            (
                Repr::One(Item::Atomic(Atomic::Integer(own, own_type))),
                Item::Atomic(Atomic::Integer(number, its_type)),
            ) => {
                *own = *number;
                *own_type = *its_type;
            }
            _ => *self = item.clone().into(),
        }
    }

    /// Whether it is one map or array with changes that are laid over an earlier version.
    #[inline]
    pub fn is_unsettled(&self) -> bool {
        match &self.0 {
            Repr::One(Item::Map(map)) => map.is_unsettled(),
            Repr::One(Item::Array(array)) => array.is_unsettled(),
            _ => false,
        }
    }

    /// Makes such changes in place, if the earlier version has gone. A loop that does so at each step is linear.
    #[inline]
    pub fn settle(&mut self) {
        match &mut self.0 {
            Repr::One(Item::Map(map)) if map.is_unsettled() => map.settle(),
            Repr::One(Item::Array(array)) if array.is_unsettled() => array.settle(),
            _ => {}
        }
    }

    #[inline]
    pub fn settled(mut self) -> Sequence {
        self.settle();
        self
    }

    /// The items at those of the indexes that exist, without copying.
    pub fn slice(&self, indexes: Range<usize>) -> Sequence {
        let from = indexes.start;
        let to = indexes.end.min(self.len());
        match &self.0 {
            _ if from >= to => Sequence::EMPTY,
            Repr::Slice { shared, start, .. } if to - from > 1 => {
                Sequence(Repr::Slice { shared: shared.clone(), start: start + from as u32, end: start + to as u32 })
            }
            Repr::Range { first, .. } if to - from > 1 => {
                Sequence(Repr::Range { first: first + from as i64, length: to - from })
            }
            _ => self.get(from).map(Cow::into_owned).into(),
        }
    }

    #[inline]
    pub fn effective_boolean(&self) -> Result<bool> {
        match &self.0 {
            Repr::Empty => Ok(false),
            Repr::One(item) => item.effective_boolean(),
            _ if matches!(self.as_slice(), Some([Item::Node(_), ..])) => Ok(true),
            _ => Err(error!("FORG0006", "{} has no effective boolean value", self.describe())),
        }
    }

    #[inline]
    pub(crate) fn items_match(&self, wanted: &ItemType) -> bool {
        match &self.0 {
            Repr::Empty => true,
            Repr::One(item) => item_matches(item, wanted),
            Repr::Slice { shared, start, end } => shared.checks.all_match(wanted, *start..*end, &|| {
                shared.items[*start as usize..*end as usize].iter().all(|item| item_matches(item, wanted))
            }),
            Repr::Range { .. } => item_matches(&0_i64.into(), wanted),
        }
    }

    /// The result of `fn:data`.
    pub fn atomized(&self) -> Result<Sequence> {
        if self.as_slice().is_none_or(|items| items.iter().all(|item| matches!(item, Item::Atomic(_)))) {
            return Ok(self.clone());
        }
        let mut values = SequenceBuilder::default();
        self.try_each(|item| item.atomize(&mut |value: Atomic| values.push(value.into())))?;
        Ok(values.finish())
    }

    /// A short phrase for messages.
    pub fn describe(&self) -> String {
        match (self.get(0), self.len()) {
            (None, _) => "an empty sequence".into(),
            (Some(item), 1) => item.describe(),
            (Some(item), length) => format!("a sequence of {length} items that starts with {}", item.describe()),
        }
    }
}

#[cold]
pub(super) fn too_long() -> Error {
    Error::limit(format!("a sequence would hold more than the limit of {} items", Sequence::MAX_LENGTH))
}

impl From<Item> for Sequence {
    #[inline]
    fn from(item: Item) -> Sequence {
        Sequence(Repr::One(item))
    }
}

impl From<Option<Item>> for Sequence {
    #[inline]
    fn from(item: Option<Item>) -> Sequence {
        Sequence(item.map_or(Repr::Empty, Repr::One))
    }
}

impl From<Vec<Item>> for Sequence {
    fn from(mut items: Vec<Item>) -> Sequence {
        match items.len() {
            0 | 1 => items.pop().into(),
            length => {
                let shared = Arc::new(Shared { items, checks: PassedChecks::default() });
                Sequence(Repr::Slice { shared, start: 0, end: length as u32 })
            }
        }
    }
}

impl<T: Into<Item>> FromIterator<T> for Sequence {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Sequence {
        items.into_iter().map(Into::into).collect::<Vec<Item>>().into()
    }
}
