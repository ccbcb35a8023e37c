//! Arrays (XDM 3.1 §2.8.3).

use super::matching::matches;
use super::trie::Trie;
use super::type_checks::PassedChecks;
use crate::{Atomic, Error, Item, Result, Sequence, SequenceType, error, with_stack};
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

#[derive(Clone, Debug, Default)]
struct Storage {
    members: Members,
    checks: PassedChecks<Arc<SequenceType>>,
}

#[derive(Clone, Debug)]
enum Members {
    Flat(Vec<Sequence>),
    /// Members that were put or appended, laid over flat storage that is shared.
    Changed(Arc<Storage>, Trie<Sequence>),
}

impl Storage {
    #[inline]
    fn at(&self, index: u32) -> &Sequence {
        match &self.members {
            Members::Flat(members) => &members[index as usize],
            Members::Changed(flat, changes) => changes.get(index.into()).unwrap_or_else(|| flat.at(index)),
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
        if matches!(self.storage.members, Members::Flat(_)) && Arc::get_mut(&mut self.storage).is_none() {
            let members = Members::Changed(self.storage.clone(), Trie::default());
            self.storage = Arc::new(Storage { members, checks: self.storage.checks.clone() });
        }
        let index = self.start + index;
        let storage = Arc::make_mut(&mut self.storage);
        storage.checks.admit(index, &|wanted| matches(&member, wanted));
        match &mut storage.members {
            Members::Flat(members) if index as usize == members.len() => members.push(member),
            Members::Flat(members) => members[index as usize] = member,
            Members::Changed(_, changes) => *changes.entry(index.into()) = member,
        }
    }

    #[inline]
    pub(crate) fn is_unsettled(&self) -> bool {
        matches!(self.storage.members, Members::Changed(..))
    }

    /// Moves the changes into the flat storage, if no other array has that.
    pub(crate) fn settle(&mut self) {
        let Some(storage) = Arc::get_mut(&mut self.storage) else { return };
        let Members::Changed(flat, changes) = &mut storage.members else { return };
        let Some(Storage { members: Members::Flat(members), .. }) = Arc::get_mut(flat) else { return };
        let mut members = std::mem::take(members);
        changes.for_each(&mut |index, member| {
            members.resize(members.len().max(index as usize + 1), Sequence::EMPTY);
            members[index as usize] = member.clone();
        });
        storage.members = Members::Flat(members);
    }

    pub(crate) fn members_match(&self, wanted: &Arc<SequenceType>) -> bool {
        self.storage
            .checks
            .all_match(wanted, self.start..self.end, &|| self.iter().all(|member| matches(member, wanted)))
    }

    /// The members at those of the indexes from 0 that exist, without copying.
    pub fn slice(&self, indexes: Range<usize>) -> Array {
        let end = indexes.end.min(self.len());
        let start = indexes.start.min(end);
        Array { storage: self.storage.clone(), start: self.start + start as u32, end: self.start + end as u32 }
    }
}

impl From<Vec<Sequence>> for Array {
    fn from(members: Vec<Sequence>) -> Array {
        let end = members.len() as u32;
        Array {
            start: 0,
            end,
            storage: Arc::new(Storage { members: Members::Flat(members), checks: PassedChecks::default() }),
        }
    }
}

impl FromIterator<Sequence> for Array {
    fn from_iter<I: IntoIterator<Item = Sequence>>(members: I) -> Array {
        Vec::from_iter(members).into()
    }
}

impl Default for Members {
    fn default() -> Members {
        Members::Flat(Vec::new())
    }
}

impl Drop for Members {
    // Arrays can be nested to any depth.
    fn drop(&mut self) {
        with_stack(|| match self {
            Members::Flat(members) => members.clear(),
            Members::Changed(_, changes) => *changes = Trie::default(),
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
        drop((first, second));
        let before = integers(&third);
        third.settle();
        assert!(!third.is_unsettled() && integers(&third) == before);
        assert!(third.get(&22_i64.into()).unwrap_err().has_code("FOAY0001"));
    }

    #[test]
    fn deep_nesting_is_dropped_without_overflow() {
        let mut array = Array::default();
        for _ in 0..200_000 {
            array = vec![Sequence::one(array)].into();
        }
        assert_eq!(array.len(), 1);
    }
}
