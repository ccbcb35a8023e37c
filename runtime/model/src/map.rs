//! Maps.

use crate::atomic::{SameKey, hash_same_key, same_key};
use crate::{Atomic, Sequence, with_stack};
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use std::hash::{BuildHasher, Hasher};
use std::sync::Arc;

/// Up to this many entries are searched in turn, and copied by a change.
const FEW: usize = 8;

/// A change copies each node on its path, so narrow nodes beat the default of 64 children.
const TRIE_DEGREE: u8 = 8;

type Entry = (Atomic, Sequence);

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
}

#[derive(Clone, Debug)]
struct Changes {
    /// For each changed key, its place in the order of entries, and its entry unless that was removed.
    slots: rpds::HashTrieMapSync<SameKey, (usize, Option<Entry>), RandomState>,
    next_place: usize,
    length: usize,
}

fn hash(hasher: &RandomState, key: &Atomic) -> u64 {
    let mut state = hasher.build_hasher();
    hash_same_key(key, &mut state);
    state.finish()
}

impl Table {
    #[inline]
    fn place(&self, key: &Atomic) -> Option<usize> {
        if self.index.is_empty() {
            return self.entries.iter().position(|entry| same_key(&entry.0, key));
        }
        let is_it = |place: &u32| same_key(&self.entries[*place as usize].0, key);
        self.index.find(hash(&self.hasher, key), is_it).map(|place| *place as usize)
    }

    fn insert(&mut self, key: Atomic, value: Sequence) {
        if let Some(place) = self.place(&key) {
            self.entries[place] = (key, value);
            return;
        }
        if self.entries.is_empty() {
            // `map:entry` makes very many maps that never get a second entry.
            self.entries.reserve_exact(1);
        }
        self.entries.push((key, value));
        if self.entries.len() > FEW {
            let hash_at = |place: &u32| hash(&self.hasher, &self.entries[*place as usize].0);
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
        let entry = match self.changes.as_ref().and_then(|changes| changes.slots.get(&SameKey(key.clone()))) {
            Some((_, entry)) => entry.as_ref(),
            None => self.table.place(key).map(|place| &self.table.entries[place]),
        };
        entry.map(|entry| &entry.1)
    }

    pub fn contains(&self, key: &Atomic) -> bool {
        self.get(key).is_some()
    }

    /// Adds an entry, or replaces the key and value of one in its place.
    pub fn insert(&mut self, key: Atomic, value: Sequence) {
        if self.changes.is_none() && (self.len() < FEW || Arc::get_mut(&mut self.table).is_some()) {
            Arc::make_mut(&mut self.table).insert(key, value);
        } else {
            self.change(SameKey(key.clone()), Some((key, value)));
        }
    }

    pub fn remove(&mut self, key: &Atomic) {
        if !self.contains(key) {
            return;
        }
        if self.changes.is_none() && self.len() <= FEW {
            Arc::make_mut(&mut self.table).entries.retain(|entry| !same_key(&entry.0, key));
        } else {
            self.change(SameKey(key.clone()), None);
        }
    }

    fn change(&mut self, key: SameKey, entry: Option<Entry>) {
        let (length, in_table) = (self.table.entries.len(), self.table.place(&key.0));
        let slots = || rpds::HashTrieMap::new_with_hasher_and_degree_and_ptr_kind(RandomState::default(), TRIE_DEGREE);
        let fresh = || Arc::new(Changes { slots: slots(), next_place: length, length });
        let changes = Arc::make_mut(self.changes.get_or_insert_with(fresh));
        let (place, was_present) = match changes.slots.get(&key) {
            Some((place, earlier)) => (*place, earlier.is_some()),
            None => (in_table.unwrap_or(changes.next_place), in_table.is_some()),
        };
        changes.next_place = changes.next_place.max(place + 1);
        changes.length = changes.length + usize::from(entry.is_some()) - usize::from(was_present);
        if entry.is_none() && in_table.is_none() {
            changes.slots.remove_mut(&key);
        } else {
            changes.slots.insert_mut(key, (place, entry));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Atomic, &Sequence)> {
        let mut changed: Vec<_> = self.changes.iter().flat_map(|changes| changes.slots.values()).collect();
        changed.sort_unstable_by_key(|slot| slot.0);
        let (mut changed, mut unchanged) = (changed.into_iter().peekable(), self.table.entries.iter().enumerate());
        let slots = std::iter::from_fn(move || match unchanged.next() {
            Some((place, entry)) => {
                Some(changed.next_if(|slot| slot.0 == place).map_or(Some(entry), |slot| slot.1.as_ref()))
            }
            None => changed.next().map(|slot| slot.1.as_ref()),
        });
        slots.flatten().map(|(key, value)| (key, value))
    }
}

impl<K: Into<Atomic>> FromIterator<(K, Sequence)> for Map {
    fn from_iter<I: IntoIterator<Item = (K, Sequence)>>(entries: I) -> Map {
        let mut table = Table::default();
        entries.into_iter().for_each(|(key, value)| table.insert(key.into(), value));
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
        with_stack(|| self.slots = Default::default());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn every_version_keeps_its_entries(steps in prop::collection::vec((0..30_i64, 0..4_u8), 0..120)) {
            let (mut map, mut expected, mut versions) = (Map::default(), std::collections::BTreeMap::new(), Vec::new());
            for (step, (key, action)) in steps.into_iter().enumerate() {
                if action == 0 {
                    map.remove(&key.into());
                    expected.remove(&key);
                } else {
                    map.insert((key as f64).into(), Sequence::one(step));
                    expected.insert(key, step as i64);
                }
                if step % 20 == 19 || step > 80 {
                    versions.push((map.clone(), expected.clone()));
                }
            }
            let integer = |value: &Sequence| value.as_one().unwrap().as_atomic().unwrap().to_i64().unwrap();
            for (map, expected) in versions {
                let mut entries: Vec<_> = map.iter().map(|(key, value)| (key.to_i64().unwrap(), integer(value))).collect();
                entries.sort();
                prop_assert_eq!(map.len(), expected.len());
                prop_assert!((0..30).all(|key| map.get(&key.into()).map(integer) == expected.get(&key).copied()));
                prop_assert_eq!(entries, expected.into_iter().collect::<Vec<_>>());
            }
        }
    }

    #[test]
    fn entries_stay_in_order_of_insertion() {
        let first: Map = (0..20_i64).rev().map(|key| (key, Sequence::EMPTY)).collect();
        let mut second = first.clone();
        [50_i64, 7, 40].into_iter().for_each(|key| second.insert(key.into(), Sequence::EMPTY));
        let keys: Vec<_> = second.iter().filter_map(|(key, _)| key.to_i64()).collect();
        assert_eq!(keys, (0..20).rev().chain([50, 40]).collect::<Vec<_>>());
    }

    #[test]
    fn deep_nesting_is_dropped_without_overflow() {
        let nest = |inner: Map, _| Map::from_iter([("inner", Sequence::one(inner))]);
        assert_eq!((0..200_000).fold(Map::default(), nest).len(), 1);
    }
}
