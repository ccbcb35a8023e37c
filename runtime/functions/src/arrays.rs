//! Functions on arrays (Functions 3.1 §17.3).

use crate::Call;
use crate::declaration::argument::item_as;
use xslc_macros::{builtin, builtins};
use xslc_model::{Array, Atomic, Item, Result, Sequence, SequenceBuilder, bail, with_stack};

builtins![
    size,
    get,
    put,
    append,
    subarray,
    remove,
    insert_before,
    head,
    tail,
    reverse,
    join,
    for_each,
    filter,
    fold_left,
    fold_right,
    for_each_pair,
    flatten
];

#[builtin("array:size($array as array(*)) as xs:integer", usage = "I")]
fn size(array: &Array) -> usize {
    array.len()
}

#[builtin("array:get($array as array(*), $position as xs:integer) as item()*", usage = "I")]
fn get(array: &Array, position: &Atomic) -> Result<Sequence> {
    array.get(position).cloned()
}

#[builtin("array:put($array as array(*), $position as xs:integer, $member as item()*) as array(*)", usage = "II")]
fn put(array: &Array, position: &Atomic, member: &Sequence) -> Result<Array> {
    let mut changed = array.clone();
    changed.put(position, member.clone())?;
    Ok(changed)
}

#[builtin("array:append($array as array(*), $member as item()*) as array(*)", usage = "I")]
fn append(array: &Array, member: &Sequence) -> Result<Array> {
    let mut longer = array.clone();
    longer.push(member.clone())?;
    Ok(longer)
}

/// The index of a position that may also be just past the end.
fn boundary(array: &Array, position: i64) -> Result<usize> {
    if position < 1 || position - 1 > array.len() as i64 {
        bail!("FOAY0001", "position {position} is outside an array of size {}", array.len());
    }
    Ok(position as usize - 1)
}

#[builtin(
    "array:subarray($array as array(*), $start as xs:integer, $length as xs:integer := ()) as array(*)",
    usage = "I"
)]
fn subarray(array: &Array, start: i64, length: Option<i64>) -> Result<Array> {
    let first = boundary(array, start)?;
    let end = match length {
        None => array.len(),
        Some(length @ ..0) => bail!("FOAY0002", "a subarray cannot have the negative length {length}"),
        Some(length) => boundary(array, start.saturating_add(length))?,
    };
    Ok(array.slice(first..end))
}

#[builtin("array:remove($array as array(*), $positions as xs:integer*) as array(*)", usage = "I")]
fn remove(array: &Array, positions: &Sequence) -> Result<Array> {
    let mut stays = vec![true; array.len()];
    for position in positions.iter() {
        stays[array.index_of(item_as(&position)?)?] = false;
    }
    Ok(array.iter().zip(stays).filter(|(_, stays)| *stays).map(|(member, _)| member.clone()).collect())
}

#[builtin(
    "array:insert-before($array as array(*), $position as xs:integer, $member as item()*) as array(*)",
    usage = "I"
)]
fn insert_before(array: &Array, position: i64, member: &Sequence) -> Result<Array> {
    let index = boundary(array, position)?;
    Ok(array.iter().take(index).chain([member]).chain(array.iter().skip(index)).cloned().collect())
}

#[builtin("array:head($array as array(*)) as item()*", usage = "I")]
fn head(array: &Array) -> Result<Sequence> {
    get(array, &1_i64.into())
}

#[builtin("array:tail($array as array(*)) as array(*)", usage = "I")]
fn tail(array: &Array) -> Result<Array> {
    subarray(array, 2, None)
}

#[builtin("array:reverse($array as array(*)) as array(*)", usage = "I")]
fn reverse(array: &Array) -> Array {
    array.iter().rev().cloned().collect()
}

#[builtin("array:join($arrays as array(*)*) as array(*)", usage = "I")]
fn join(arrays: Vec<&Array>) -> Result<Array> {
    // A short tail is appended, so that joining in a loop is not quadratic. Otherwise a flat copy is quicker to read.
    let total: usize = arrays.iter().map(|array| array.len()).sum();
    let keeps_first = arrays.first().is_some_and(|first| first.len() > total - total / 8);
    let mut joined = if keeps_first { arrays[0].clone() } else { Array::default() };
    for array in &arrays[usize::from(keeps_first)..] {
        for member in array.iter() {
            joined.push(member.clone())?;
        }
    }
    Ok(joined)
}

#[builtin(
    "array:for-each($array as array(*), $action as function(item()*) as item()*) as array(*)",
    usage = "II",
    reads = RUN
)]
fn for_each(call: &Call, array: &Array, action: &Item) -> Result<Array> {
    array.iter().map(|member| call.apply(action, [member.clone()])).collect()
}

#[builtin(
    "array:filter($array as array(*), $test as function(item()*) as xs:boolean) as array(*)",
    usage = "II",
    reads = RUN
)]
fn filter(call: &Call, array: &Array, test: &Item) -> Result<Array> {
    let mut kept = Vec::new();
    for member in array.iter() {
        if call.apply(test, [member.clone()])?.effective_boolean()? {
            kept.push(member.clone());
        }
    }
    Ok(kept.into())
}

#[builtin(
    "array:fold-left($array as array(*), $zero as item()*, $combine as function(item()*, item()*) as item()*) as item()*",
    usage = "INI",
    reads = RUN
)]
fn fold_left(call: &Call, array: &Array, zero: &Sequence, combine: &Item) -> Result<Sequence> {
    let mut value = zero.clone();
    for member in array.iter() {
        value = call.apply(combine, [value.settled(), member.clone()])?;
    }
    Ok(value)
}

#[builtin(
    "array:fold-right($array as array(*), $zero as item()*,
        $combine as function(item()*, item()*) as item()*) as item()*",
    usage = "INI",
    reads = RUN
)]
fn fold_right(call: &Call, array: &Array, zero: &Sequence, combine: &Item) -> Result<Sequence> {
    let mut value = zero.clone();
    for member in array.iter().rev() {
        value = call.apply(combine, [member.clone(), value.settled()])?;
    }
    Ok(value)
}

#[builtin(
    "array:for-each-pair($a as array(*), $b as array(*), $action as function(item()*, item()*) as item()*) as array(*)",
    usage = "III",
    reads = RUN
)]
fn for_each_pair(call: &Call, a: &Array, b: &Array, action: &Item) -> Result<Array> {
    a.iter().zip(b.iter()).map(|(a, b)| call.apply(action, [a.clone(), b.clone()])).collect()
}

#[builtin("array:flatten($input as item()*) as item()*", usage = "A")]
fn flatten(input: &Sequence) -> Result<Sequence> {
    let mut flat = SequenceBuilder::default();
    flatten_into(input, &mut flat)?;
    Ok(flat.finish())
}

fn flatten_into(input: &Sequence, flat: &mut SequenceBuilder) -> Result<()> {
    // Only a range is not a slice, and it holds no arrays.
    let Some(items) = input.as_slice() else { return flat.append(input.clone()) };
    for item in items {
        let Item::Array(array) = item else {
            flat.push(item.clone())?;
            continue;
        };
        for member in array.iter() {
            with_stack(|| flatten_into(member, flat))?;
        }
    }
    Ok(())
}
