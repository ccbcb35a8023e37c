//! Functions on maps (Functions 3.1 §17.1).

use crate::Call;
use crate::declaration::argument::item_as;
use crate::declaration::options::Options;
use crate::higher_order::gather;
use crate::sequences::concatenate;
use xslc_macros::{builtin, builtins};
use xslc_model::{Array, Atomic, Flow, Fold, Item, Map, Result, Sequence, bail, with_stack};

builtins![merge, size, keys, contains, get, find, put, entry, remove, for_each];

#[derive(Clone, Copy)]
enum Duplicates {
    Reject,
    UseFirst,
    UseLast,
    Combine,
}

struct Merge {
    merged: Map,
    duplicates: Duplicates,
}

impl Merge {
    fn add(&mut self, key: &Atomic, value: &Sequence) -> Result<()> {
        match (self.merged.get(key), self.duplicates) {
            (None, _) | (_, Duplicates::UseLast) => self.merged.insert(key.clone(), value.clone()),
            (_, Duplicates::UseFirst) => {}
            (_, Duplicates::Reject) => bail!("FOJS0003", "more than one map has the key \"{}\"", key.lexical()),
            (Some(earlier), Duplicates::Combine) => {
                // With the entry emptied, nothing shares the earlier items, and they grow in place.
                let earlier = earlier.clone();
                self.merged.insert(key.clone(), Sequence::EMPTY);
                self.merged.insert(key.clone(), concatenate([earlier, value.clone()])?);
            }
        }
        Ok(())
    }
}

impl Fold for Merge {
    fn push(&mut self, item: &Item) -> Result<Flow> {
        let next: &Map = item_as(item)?;
        // Starting from the first map keeps `map:merge(($large, $small))` in a loop from being quadratic.
        if self.merged.is_empty() && next.len() > 1 {
            self.merged = next.clone();
        } else {
            for (key, value) in next.iter() {
                self.add(key, value)?;
            }
        }
        Ok(Flow::Continue)
    }

    fn finish(&mut self) -> Result<Sequence> {
        Ok(Sequence::one(self.merged.clone()))
    }
}

#[builtin("map:merge($maps as map(*)*, $options as map(*) := ()) as map(*)", usage = "II", fold)]
fn merge(options: Option<&Map>) -> Result<Merge> {
    use Duplicates::*;
    let choices = [
        ("use-first", UseFirst),
        ("use-last", UseLast),
        ("use-any", UseFirst),
        ("combine", Combine),
        ("reject", Reject),
    ];
    Ok(Merge { merged: Map::default(), duplicates: Options(options).choice("duplicates", &choices)? })
}

#[builtin("map:size($map as map(*)) as xs:integer", usage = "I")]
fn size(map: &Map) -> usize {
    map.len()
}

#[builtin("map:keys($map as map(*)) as xs:anyAtomicType*", usage = "I")]
fn keys(map: &Map) -> Sequence {
    map.iter().map(|(key, _)| key.clone()).collect()
}

#[builtin("map:contains($map as map(*), $key as xs:anyAtomicType) as xs:boolean", usage = "I")]
fn contains(map: &Map, key: &Atomic) -> bool {
    map.contains(key)
}

#[builtin("map:get($map as map(*), $key as xs:anyAtomicType) as item()*", usage = "I")]
fn get(map: &Map, key: &Atomic) -> Option<Sequence> {
    map.get(key).cloned()
}

#[builtin("map:find($input as item()*, $key as xs:anyAtomicType) as array(*)", usage = "I")]
fn find(input: &Sequence, key: &Atomic) -> Array {
    let mut found = Vec::new();
    search(input, key, &mut found);
    found.into()
}

fn search(input: &Sequence, key: &Atomic, found: &mut Vec<Sequence>) {
    for item in input.as_slice().unwrap_or_default() {
        match item {
            Item::Array(array) => {
                for member in array.iter() {
                    with_stack(|| search(member, key, found));
                }
            }
            Item::Map(map) => {
                if let Some(value) = map.get(key) {
                    found.push(value.clone());
                }
                for (_, value) in map.iter() {
                    with_stack(|| search(value, key, found));
                }
            }
            _ => {}
        }
    }
}

#[builtin("map:put($map as map(*), $key as xs:anyAtomicType, $value as item()*) as map(*)", usage = "I")]
fn put(map: &Map, key: &Atomic, value: &Sequence) -> Map {
    let mut changed = map.clone();
    changed.insert(key.clone(), value.clone());
    changed
}

#[builtin("map:entry($key as xs:anyAtomicType, $value as item()*) as map(*)")]
fn entry(key: &Atomic, value: &Sequence) -> Map {
    Map::from_iter([(key.clone(), value.clone())])
}

#[builtin("map:remove($map as map(*), $keys as xs:anyAtomicType*) as map(*)", usage = "I")]
fn remove(map: &Map, keys: &Sequence) -> Result<Map> {
    let mut changed = map.clone();
    for key in keys.items()?.iter() {
        changed.remove(item_as(key)?);
    }
    Ok(changed)
}

#[builtin(
    "map:for-each($map as map(*), $action as function(xs:anyAtomicType, item()*) as item()*) as item()*",
    usage = "II",
    reads = RUN
)]
fn for_each(call: &Call, map: &Map, action: &Item) -> Result<Sequence> {
    gather(call, map.iter().map(|(key, value)| call.apply(action, [Sequence::one(key.clone()), value.clone()])))
}
