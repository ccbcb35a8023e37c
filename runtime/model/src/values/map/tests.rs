//! A map against a model of it, through changes to versions that are shared.

use super::*;
use proptest::prelude::*;

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn every_version_keeps_its_entries(steps in prop::collection::vec((0..30_i64, 0..12_u8), 0..120)) {
        let mut map = Map::default();
        let mut expected = std::collections::BTreeMap::new();
        let mut versions = Vec::new();
        for (step, (key, action)) in steps.into_iter().enumerate() {
            // As in a loop, the version before lives until the change is made.
            let earlier = (action % 2 == 1).then(|| map.clone());
            if action == 0 {
                map.remove(&key.into());
                expected.remove(&key);
            } else {
                map.insert((key as f64).into(), Sequence::one(step));
                expected.insert(key, step as i64);
            }
            drop(earlier);
            map.settle();
            if step % 50 == 49 || step > 80 {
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

    #[test]
    fn a_remembered_check_agrees_with_a_fresh_one(
        steps in prop::collection::vec((0..25_i64, 0..40_u8, any::<[bool; 3]>()), 0..200),
    ) {
        let one_integer = SequenceType::atomic(AtomicType::Integer, crate::Cardinality::ONE);
        let wanted = Arc::new((AtomicType::Integer, one_integer));
        let mut map: Map = (0..20_i64).map(|key| (key, Sequence::one(key))).collect();
        for (key, action, [shares, checks, settles]) in steps {
            let earlier = shares.then(|| map.clone());
            match action {
                0 => map.remove(&key.into()),
                1 => map.insert(key.into(), Sequence::EMPTY),
                _ => map.insert(key.into(), Sequence::one(key)),
            }
            for version in earlier.iter().chain([&map]).filter(|_| checks) {
                prop_assert_eq!(version.entries_match(&wanted), version.iter().all(|(_, value)| !value.is_empty()));
            }
            drop(earlier);
            if settles {
                map.settle();
            }
        }
    }
}

#[test]
fn changes_settle_only_when_the_earlier_version_has_gone() {
    let first: Map = (0..20_i64).map(|key| (key, Sequence::EMPTY)).collect();
    let mut second = first.clone();
    for key in [30_i64, 7, 20] {
        second.insert(key.into(), Sequence::one(key));
    }
    let mut state = Sequence::one(Map::from_iter([("inner", Sequence::one(second))]));
    state.settle();
    assert!(state.is_unsettled() && first.len() == 20);
    drop(first);
    state.settle();
    assert!(!state.is_unsettled());
}

#[test]
fn entries_stay_in_order_of_insertion() {
    let first: Map = (0..20_i64).rev().map(|key| (key, Sequence::EMPTY)).collect();
    let mut second = first.clone();
    for key in [50_i64, 7, 40] {
        second.insert(key.into(), Sequence::EMPTY);
    }
    let keys: Vec<_> = second.iter().filter_map(|(key, _)| key.to_i64()).collect();
    assert_eq!(keys, (0..20).rev().chain([50, 40]).collect::<Vec<_>>());
}

#[test]
fn deep_nesting_is_dropped_without_overflow() {
    let mut map = Map::default();
    for _ in 0..200_000 {
        map = Map::from_iter([("inner", Sequence::one(map))]);
    }
    assert_eq!(map.len(), 1);
}
