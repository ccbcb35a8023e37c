//! Maps (XDM 3.1 §2.8.2).

use super::matching::matches;
use super::trie::Trie;
use super::type_checks::PassedChecks;
use crate::datatypes::{hash_same_key, same_key};
use crate::{Atomic, AtomicType, Item, Sequence, SequenceType, with_stack};
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use smallvec::SmallVec;
use std::hash::{BuildHasher, Hasher};
use std::sync::Arc;

/// Up to this many entries are searched in turn, and copied by a change.
const FEW: usize = 8;

#[derive(Clone, Debug)]
struct Entry {
    key: Atomic,
    value: Sequence,
}

/// The types of the keys and of the values.
type EntryType = Arc<(AtomicType, SequenceType)>;

/// A persistent map in order of insertion.
///
/// A map that is built in one go is a flat hash table. Once that is shared, changes go into a trie laid over it,
/// so that no change copies more than a few entries.
#[derive(Clone, Debug, Default)]
pub struct Map {
    table: Arc<Table>,
    changes: Option<Arc<Changes>>,
}

#[derive(Clone, Debug, Default)]
struct Table {
    entries: Vec<Entry>,
    /// Indexes into `entries`, once there are more than a few.
    index: HashTable<u32>,
    hasher: RandomState,
    /// Each is about all entries. Any change is admitted at the end, so that every check sees it.
    checks: PassedChecks<EntryType>,
}

#[derive(Clone, Debug)]
struct Changes {
    by_hash: Trie<SmallVec<[Change; 1]>>,
    next_place: usize,
    length: usize,
    /// About the whole map, and not only its changes.
    checks: PassedChecks<EntryType>,
}

#[derive(Clone, Debug)]
struct Change {
    /// In the order of entries.
    place: usize,
    key: Atomic,
    /// `None` hides an entry of the table.
    value: Option<Sequence>,
}

fn hash(hasher: &RandomState, key: &Atomic) -> u64 {
    let mut state = hasher.build_hasher();
    hash_same_key(key, &mut state);
    state.finish()
}

fn entry_matches(key: &Atomic, value: &Sequence, wanted: &EntryType) -> bool {
    let (key_type, value_type) = &**wanted;
    key.atomic_type().is_subtype_of(*key_type) && matches(value, value_type)
}

fn take_change(changes: &mut SmallVec<[Change; 1]>, key: &Atomic) -> Option<Change> {
    let index = changes.iter().position(|change| same_key(&change.key, key))?;
    Some(changes.swap_remove(index))
}

fn has_changes(value: &Sequence) -> bool {
    match value.as_one() {
        Some(Item::Map(map)) => map.changes.is_some(),
        Some(Item::Array(array)) => array.is_unsettled(),
        _ => false,
    }
}

/// A small map inside another is passed over, or each step would walk a whole chain of them.
fn settle_entry(Entry { value, .. }: &mut Entry) {
    if has_changes(value) {
        with_stack(|| value.settle());
    }
}

impl Table {
    #[inline]
    fn place(&self, key: &Atomic) -> Option<usize> {
        if self.index.is_empty() {
            return self.entries.iter().position(|entry| same_key(&entry.key, key));
        }
        let is_it = |place: &u32| same_key(&self.entries[*place as usize].key, key);
        self.index.find(hash(&self.hasher, key), is_it).map(|place| *place as usize)
    }

    fn insert(&mut self, key: Atomic, value: Sequence) {
        self.checks.admit(self.entries.len() as u32, &|wanted| entry_matches(&key, &value, wanted));
        self.set(self.place(&key).unwrap_or(self.entries.len()), key, value);
    }

    /// `place` is that of the key, or the end for a new one.
    fn set(&mut self, place: usize, key: Atomic, value: Sequence) {
        if let Some(entry) = self.entries.get_mut(place) {
            *entry = Entry { key, value };
            return;
        }
        if self.entries.is_empty() {
            // `map:entry` makes very many maps that never get a second entry.
            self.entries.reserve_exact(1);
        }
        self.entries.push(Entry { key, value });
        if self.entries.len() > FEW {
            let hash_at = |place: &u32| hash(&self.hasher, &self.entries[*place as usize].key);
            for place in self.index.len() as u32..self.entries.len() as u32 {
                self.index.insert_unique(hash_at(&place), place, hash_at);
            }
        }
    }
}

impl Map {
    pub fn len(&self) -> usize {
        self.changes.as_ref().map_or(self.table.entries.len(), |changes| changes.length)
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, key: &Atomic) -> Option<&Sequence> {
        let changed = self.changes.as_ref().and_then(|changes| changes.by_hash.get(hash(&self.table.hasher, key)));
        match changed.and_then(|changed| changed.iter().find(|change| same_key(&change.key, key))) {
            Some(change) => change.value.as_ref(),
            None => self.table.place(key).map(|place| &self.table.entries[place].value),
        }
    }

    pub fn contains(&self, key: &Atomic) -> bool {
        self.get(key).is_some()
    }

    /// Adds an entry, or replaces the key and value of one in its place.
    pub fn insert(&mut self, key: Atomic, value: Sequence) {
        if self.changes.is_none() && (self.len() < FEW || Arc::get_mut(&mut self.table).is_some()) {
            Arc::make_mut(&mut self.table).insert(key, value);
        } else {
            self.change(key, Some(value));
        }
    }

    pub fn remove(&mut self, key: &Atomic) {
        if !self.contains(key) {
            return;
        }
        if self.changes.is_none() && self.len() <= FEW {
            Arc::make_mut(&mut self.table).entries.retain(|entry| !same_key(&entry.key, key));
        } else {
            self.change(key.clone(), None);
        }
    }

    fn change(&mut self, key: Atomic, value: Option<Sequence>) {
        let table = &self.table;
        let changes = Arc::make_mut(self.changes.get_or_insert_with(|| {
            let length = table.entries.len();
            Arc::new(Changes { by_hash: Trie::default(), next_place: length, length, checks: table.checks.clone() })
        }));
        if let Some(value) = &value {
            changes.checks.admit(changes.length as u32, &|wanted| entry_matches(&key, value, wanted));
        }
        let hash = hash(&table.hasher, &key);
        let alike = changes.by_hash.entry(hash);
        let earlier = take_change(alike, &key);
        let known_place = match &earlier {
            Some(earlier) => Some(earlier.place),
            None => table.place(&key),
        };
        let was_present = earlier.map_or(known_place.is_some(), |earlier| earlier.value.is_some());
        let place = known_place.unwrap_or(changes.next_place);
        changes.next_place = changes.next_place.max(place + 1);
        changes.length = changes.length + usize::from(value.is_some()) - usize::from(was_present);
        if value.is_some() || place < table.entries.len() {
            alike.push(Change { place, key, value });
        } else if alike.is_empty() {
            changes.by_hash.remove(hash);
        }
    }

    /// A small map is looked into, since it often holds the state of a loop.
    pub(crate) fn is_unsettled(&self) -> bool {
        self.changes.is_some() || self.len() <= FEW && self.table.entries.iter().any(|entry| has_changes(&entry.value))
    }

    /// Moves the changes into the table, if no other map has that.
    pub(crate) fn settle(&mut self) {
        let Some(table) = Arc::get_mut(&mut self.table) else { return };
        if self.changes.is_none() {
            for entry in &mut table.entries {
                settle_entry(entry);
            }
            return;
        }
        // A table has no way to leave out a place.
        let Some(changes) = self.changes.take_if(|changes| changes.length == changes.next_place) else { return };
        let mut changed: SmallVec<[Change; 2]> = SmallVec::new();
        changes.by_hash.for_each(&mut |_, alike| changed.extend(alike.iter().cloned()));
        changed.sort_unstable_by_key(|change| change.place);
        table.checks = changes.checks.clone();
        drop(changes);
        for Change { place, key, value } in changed {
            table.set(place, key, value.unwrap_or_default());
            settle_entry(&mut table.entries[place]);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Atomic, &Sequence)> {
        let mut changed: Vec<&Change> = Vec::new();
        if let Some(changes) = &self.changes {
            changes.by_hash.for_each(&mut |_, alike| changed.extend(alike));
        }
        changed.sort_unstable_by_key(|change| change.place);
        Entries { table: self.table.entries.iter().enumerate(), changes: changed.into_iter().peekable() }
    }

    pub(crate) fn entries_match(&self, wanted: &EntryType) -> bool {
        let check = || self.iter().all(|(key, value)| entry_matches(key, value, wanted));
        let checks = self.changes.as_ref().map_or(&self.table.checks, |changes| &changes.checks);
        checks.all_match(wanted, 0..self.len() as u32, &check)
    }
}

/// The entries of a table, with the changes to it merged in by their places.
struct Entries<'m> {
    table: std::iter::Enumerate<std::slice::Iter<'m, Entry>>,
    changes: std::iter::Peekable<std::vec::IntoIter<&'m Change>>,
}

impl<'m> Iterator for Entries<'m> {
    type Item = (&'m Atomic, &'m Sequence);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let change = match self.table.next() {
                Some((place, entry)) => match self.changes.next_if(|change| change.place == place) {
                    Some(change) => change,
                    None => return Some((&entry.key, &entry.value)),
                },
                None => self.changes.next()?,
            };
            if let Some(value) = &change.value {
                return Some((&change.key, value));
            }
        }
    }
}

impl<K: Into<Atomic>> FromIterator<(K, Sequence)> for Map {
    fn from_iter<I: IntoIterator<Item = (K, Sequence)>>(entries: I) -> Map {
        let mut table = Table::default();
        for (key, value) in entries {
            table.insert(key.into(), value);
        }
        Map { table: Arc::new(table), changes: None }
    }
}

// Maps can be nested to any depth.
impl Drop for Table {
    fn drop(&mut self) {
        with_stack(|| self.entries.clear());
    }
}

impl Drop for Changes {
    fn drop(&mut self) {
        with_stack(|| self.by_hash = Trie::default());
    }
}

#[cfg(test)]
mod tests;
