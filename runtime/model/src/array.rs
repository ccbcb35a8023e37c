//! Arrays.

use crate::{Atomic, Error, Item, Result, Sequence, error, with_stack};
use foldhash::fast::RandomState;
use std::ops::Range;
use std::sync::Arc;

/// Up to this many members are copied by a change.
const FEW: usize = 16;

/// A persistent array: a window on shared storage.
#[derive(Clone, Debug, Default)]
pub struct Array {
    storage: Arc<Storage>,
    start: u32,
    end: u32,
}

#[derive(Clone, Debug)]
enum Storage {
    Flat(Vec<Sequence>),
    /// Members that were put or appended, laid over flat storage that is shared.
    Changed(Arc<Storage>, rpds::HashTrieMapSync<u32, Sequence, RandomState>),
}

impl Storage {
    #[inline]
    fn at(&self, index: u32) -> &Sequence {
        match self {
            Storage::Flat(members) => &members[index as usize],
            Storage::Changed(flat, changes) => changes.get(&index).unwrap_or_else(|| flat.at(index)),
        }
    }
}

impl Array {
    #[inline]
    pub fn len(&self) -> usize {
        (self.end - self.start) as usize
    }

    pub fn is_empty(&self) -> bool {
        self.start == self.end
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Sequence> + ExactSizeIterator + Clone {
        (self.start..self.end).map(|index| self.storage.at(index))
    }

    /// The member at a position from 1.
    #[inline]
    pub fn get(&self, position: &Atomic) -> Result<&Sequence> {
        Ok(self.storage.at(self.start + self.index_of(position)? as u32))
    }

    /// The index from 0 of a position from 1, or `FOAY0001`.
    #[inline]
    pub fn index_of(&self, position: &Atomic) -> Result<usize> {
        match position {
            Atomic::Integer(position @ 1.., _) if *position <= self.len() as i64 => Ok(*position as usize - 1),
            _ => Err(self.no_such(position)),
        }
    }

    #[cold]
    fn no_such(&self, position: &Atomic) -> Error {
        if position.is_integer() {
            error!("FOAY0001", "there is no position {} in an array of size {}", position.lexical(), self.len())
        } else {
            error!(
                "XPTY0004",
                "a position in an array is an xs:integer, but found {}",
                Item::from(position.clone()).describe()
            )
        }
    }

    pub fn put(&mut self, position: &Atomic, member: Sequence) -> Result<()> {
        self.set(self.index_of(position)? as u32, member);
        Ok(())
    }

    pub fn push(&mut self, member: Sequence) -> Result<()> {
        if self.len() >= Sequence::MAX_LENGTH {
            return Err(Error::limit(format!("an array would hold more than the limit of {} members", self.len())));
        }
        self.set(self.len() as u32, member);
        self.end += 1;
        Ok(())
    }

    /// `index` is at most the length.
    fn set(&mut self, index: u32, member: Sequence) {
        // An array that serves as a queue must let go of the members that have left it.
        if self.len() < FEW || self.start as usize > 2 * self.len() {
            let mut members = Vec::with_capacity(self.len() + 1);
            members.extend(self.iter().cloned());
            *self = members.into();
        }
        if matches!(*self.storage, Storage::Flat(_)) && Arc::get_mut(&mut self.storage).is_none() {
            self.storage = Arc::new(Storage::Changed(self.storage.clone(), Default::default()));
        }
        let index = self.start + index;
        match Arc::make_mut(&mut self.storage) {
            Storage::Flat(members) if index as usize == members.len() => members.push(member),
            Storage::Flat(members) => members[index as usize] = member,
            Storage::Changed(_, changes) => changes.insert_mut(index, member),
        }
    }

    /// The members at those of the indexes from 0 that exist, without copying.
    pub fn slice(&self, indexes: Range<usize>) -> Array {
        let end = indexes.end.min(self.len());
        let (start, end) = (self.start + indexes.start.min(end) as u32, self.start + end as u32);
        Array { storage: self.storage.clone(), start, end }
    }
}

impl From<Vec<Sequence>> for Array {
    fn from(members: Vec<Sequence>) -> Array {
        Array { start: 0, end: members.len() as u32, storage: Arc::new(Storage::Flat(members)) }
    }
}

impl FromIterator<Sequence> for Array {
    fn from_iter<I: IntoIterator<Item = Sequence>>(members: I) -> Array {
        Vec::from_iter(members).into()
    }
}

impl Default for Storage {
    fn default() -> Storage {
        Storage::Flat(Vec::new())
    }
}

impl Drop for Storage {
    // Arrays can be nested to any depth.
    fn drop(&mut self) {
        with_stack(|| match self {
            Storage::Flat(members) => members.clear(),
            Storage::Changed(_, changes) => *changes = Default::default(),
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn integers(array: &Array) -> Vec<i64> {
        array.iter().filter_map(|member| member.as_one()?.as_atomic()?.to_i64()).collect()
    }

    #[test]
    fn changes_leave_earlier_versions_alone() {
        let first: Array = (0..40_i64).map(Sequence::one).collect();
        let mut second = first.slice(10..30);
        second.push(Sequence::one(-1_i64)).unwrap();
        let mut third = second.clone();
        third.put(&1_i64.into(), Sequence::one(-2_i64)).unwrap();
        assert_eq!(integers(&first), (0..40).collect::<Vec<_>>());
        assert_eq!(integers(&second), (10..30).chain([-1]).collect::<Vec<_>>());
        assert_eq!(integers(&third), [-2].into_iter().chain(11..30).chain([-1]).collect::<Vec<_>>());
        assert!(third.get(&22_i64.into()).unwrap_err().has_code("FOAY0001"));
    }

    #[test]
    fn deep_nesting_is_dropped_without_overflow() {
        assert_eq!((0..200_000).fold(Array::default(), |inner, _| vec![Sequence::one(inner)].into()).len(), 1);
    }
}
