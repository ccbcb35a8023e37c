//! General functions on sequences, and tests of their cardinality (Functions 3.1 §14.1 and §14.3).

pub(crate) mod aggregates;
pub(crate) mod equality;
pub(crate) mod sort;

use crate::strings::selected_range;
use xslc_macros::{builtin, builtins};
use xslc_model::{Flow, Fold, Item, Result, Sequence, SequenceBuilder, bail};

builtins![
    empty,
    exists,
    head,
    tail,
    insert_before,
    remove,
    reverse,
    subsequence,
    unordered,
    zero_or_one,
    one_or_more,
    exactly_one
];

/// Holds the answer for no items, until an item turns it round.
struct Emptiness {
    answer: bool,
    if_any: bool,
}

impl Fold for Emptiness {
    fn push(&mut self, _item: &Item) -> Result<Flow> {
        self.answer = self.if_any;
        Ok(Flow::Stop)
    }

    fn finish(&mut self) -> Result<Sequence> {
        Ok(Sequence::one(self.answer))
    }
}

#[builtin("fn:empty($input as item()*) as xs:boolean", usage = "I", fold)]
fn empty() -> Result<Emptiness> {
    Ok(Emptiness { answer: true, if_any: false })
}

#[builtin("fn:exists($input as item()*) as xs:boolean", usage = "I", fold)]
fn exists() -> Result<Emptiness> {
    Ok(Emptiness { answer: false, if_any: true })
}

#[builtin("fn:head($input as item()*) as item()?", usage = "T")]
fn head(input: &Sequence) -> Sequence {
    input.slice(0..1)
}

#[builtin("fn:tail($input as item()*) as item()*", usage = "T")]
fn tail(input: &Sequence) -> Sequence {
    input.slice(1..usize::MAX)
}

pub(crate) fn concatenate(parts: impl IntoIterator<Item = Sequence>) -> Result<Sequence> {
    let mut whole = SequenceBuilder::default();
    for part in parts {
        whole.append(part)?;
    }
    Ok(whole.finish())
}

#[builtin(
    "fn:insert-before($input as item()*, $position as xs:integer, $inserts as item()*) as item()*",
    usage = "TAT"
)]
fn insert_before(input: &Sequence, position: i64, inserts: &Sequence) -> Result<Sequence> {
    let index = position.max(1) as usize - 1;
    concatenate([input.slice(0..index), inserts.clone(), input.slice(index..usize::MAX)])
}

#[builtin("fn:remove($input as item()*, $position as xs:integer) as item()*", usage = "T")]
fn remove(input: &Sequence, position: i64) -> Result<Sequence> {
    match usize::try_from(position) {
        Ok(position @ 1..) => concatenate([input.slice(0..position - 1), input.slice(position..usize::MAX)]),
        _ => Ok(input.clone()),
    }
}

#[builtin("fn:reverse($input as item()*) as item()*")]
fn reverse(input: &Sequence) -> Result<Sequence> {
    let mut items = input.items()?.into_owned();
    items.reverse();
    Ok(items.into())
}

#[builtin("fn:subsequence($input as item()*, $start as xs:double, $length as xs:double := ()) as item()*", usage = "T")]
fn subsequence(input: &Sequence, start: f64, length: Option<f64>) -> Sequence {
    input.slice(selected_range(start, length))
}

#[builtin("fn:unordered($input as item()*) as item()*", usage = "T")]
fn unordered(input: &Sequence) -> Sequence {
    input.clone()
}

#[builtin("fn:zero-or-one($input as item()*) as item()?", usage = "T")]
fn zero_or_one(input: &Sequence) -> Result<Sequence> {
    if input.len() > 1 {
        bail!("FORG0003", "expected at most one item, but found {}", input.describe());
    }
    Ok(input.clone())
}

#[builtin("fn:one-or-more($input as item()*) as item()+", usage = "T")]
fn one_or_more(input: &Sequence) -> Result<Sequence> {
    if input.is_empty() {
        bail!("FORG0004", "expected at least one item, but found an empty sequence");
    }
    Ok(input.clone())
}

#[builtin("fn:exactly-one($input as item()*) as item()", usage = "T")]
fn exactly_one(input: &Sequence) -> Result<Sequence> {
    if input.len() != 1 {
        bail!("FORG0005", "expected exactly one item, but found {}", input.describe());
    }
    Ok(input.clone())
}
