//! `fn:sort` and `array:sort` (Functions 3.1 §16.2.6 and §17.3.17).

use crate::Call;
use std::cmp::Ordering;
use xslc_macros::{builtin, builtins};
use xslc_model::{Array, Collation, Item, Result, Sequence, atomic};

builtins![sort, sort_array];

/// The indexes below `length` in stable order.
///
/// The standard library's sorts may panic if the comparison is not a total order, and neither one that can fail nor
/// one across the numeric types is.
pub fn stable_order(length: usize, mut compare: impl FnMut(usize, usize) -> Result<Ordering>) -> Result<Vec<usize>> {
    let mut order = Vec::from_iter(0..length);
    let mut merged = Vec::with_capacity(length);
    let mut width = 1;
    while width < length {
        for pair in order.chunks(2 * width) {
            let (mut left, mut right) = pair.split_at(width.min(pair.len()));
            let is_in_order = right.is_empty() || width > 4 && compare(left[width - 1], right[0])?.is_le();
            while !is_in_order && let ([a, after_a @ ..], [b, after_b @ ..]) = (left, right) {
                if compare(*a, *b)?.is_le() {
                    merged.push(*a);
                    left = after_a;
                } else {
                    merged.push(*b);
                    right = after_b;
                }
            }
            merged.extend_from_slice(left);
            merged.extend_from_slice(right);
        }
        std::mem::swap(&mut order, &mut merged);
        merged.clear();
        width *= 2;
    }
    Ok(order)
}

fn compare_keys(call: &Call, a: &Sequence, b: &Sequence, collation: &Collation) -> Result<Ordering> {
    let timezone = || call.timezone();
    for (a, b) in a.iter().zip(b.iter()) {
        let (Some(a), Some(b)) = (a.as_atomic(), b.as_atomic()) else { continue };
        match atomic::order(a, b, collation, &timezone) {
            Ok(Ordering::Equal) => {}
            Err(_) if a.equals(b, collation, &timezone) => {}
            outcome => return outcome,
        }
    }
    Ok(a.len().cmp(&b.len()))
}

fn order_by_key(
    call: &Call,
    values: impl Iterator<Item = Sequence>,
    collation: &Collation,
    key: Option<&Item>,
) -> Result<Vec<usize>> {
    let key_of = |value: Sequence| match key {
        Some(key) => call.apply(key, [value])?.atomized(),
        None => value.atomized(),
    };
    let keys = values.map(key_of).collect::<Result<Vec<_>>>()?;
    stable_order(keys.len(), |a, b| compare_keys(call, &keys[a], &keys[b], collation))
}

#[builtin(
    "fn:sort($input as item()*, $collation as xs:string? := default-collation(),
        $key as function(item()) as xs:anyAtomicType* := ()) as item()*",
    usage = "NAI",
    reads = RUN
)]
fn sort(call: &Call, input: &Sequence, collation: Collation, key: Option<&Item>) -> Result<Sequence> {
    let items = input.items()?;
    let order = order_by_key(call, items.iter().cloned().map(Sequence::from), &collation, key)?;
    Ok(order.into_iter().map(|index| items[index].clone()).collect())
}

#[builtin(
    "array:sort($array as array(*), $collation as xs:string? := default-collation(),
        $key as function(item()*) as xs:anyAtomicType* := ()) as array(*)",
    usage = "IAI",
    reads = RUN
)]
fn sort_array(call: &Call, array: &Array, collation: Collation, key: Option<&Item>) -> Result<Array> {
    let members: Vec<&Sequence> = array.iter().collect();
    let order = order_by_key(call, array.iter().cloned(), &collation, key)?;
    Ok(order.into_iter().map(|index| members[index].clone()).collect())
}
