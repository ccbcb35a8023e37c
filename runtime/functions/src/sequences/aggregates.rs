//! Aggregate functions (Functions 3.1 §14.4).

use crate::Call;
use crate::declaration::argument::item_as;
use std::cmp::Ordering;
use xslc_macros::{builtin, builtins};
use xslc_model::atomic::{self, IBig};
use xslc_model::{Arithmetic, Atomic, AtomicType, Collation, Error, Flow, Fold, Item, Result, Sequence, bail};

builtins![count, sum, sum_or, avg, max, min];

struct Count(usize);

impl Fold for Count {
    fn push(&mut self, _item: &Item) -> Result<Flow> {
        self.0 += 1;
        Ok(Flow::Continue)
    }

    fn finish(&mut self) -> Result<Sequence> {
        Ok(Sequence::one(self.0))
    }
}

fn length(input: &Sequence) -> Option<usize> {
    Some(input.len())
}

#[builtin("fn:count($input as item()*) as xs:integer", usage = "I", fold, shortcut = length)]
fn count() -> Result<Count> {
    Ok(Count(0))
}

/// An untyped value becomes a double.
#[inline]
fn operand(item: &Item) -> Result<Atomic> {
    match item {
        Item::Atomic(Atomic::Untyped(text)) => Atomic::parse(text, AtomicType::Double),
        _ => item_as::<&Atomic>(item).cloned(),
    }
}

/// Operands that do not go together have a code of their own here.
fn mismatch(error: Error) -> Error {
    if error.has_code("XPTY0004") { error.with_code("FORG0006") } else { error }
}

#[derive(Default)]
struct Sum {
    total: Option<Atomic>,
    count: usize,
    if_empty: Sequence,
    is_average: bool,
}

impl Sum {
    fn add(&mut self, item: &Item) -> Result<()> {
        let value = operand(item)?;
        let is_span = matches!(value, Atomic::Duration(_, AtomicType::YearMonthDuration | AtomicType::DayTimeDuration));
        if !value.is_numeric() && !is_span {
            bail!("FORG0006", "expected numbers or durations to add up, but found {}", item.describe());
        }
        self.total = Some(match &self.total {
            Some(total) => atomic::arithmetic(Arithmetic::Add, total, &value, &|| 0).map_err(mismatch)?,
            None => value,
        });
        Ok(())
    }
}

impl Fold for Sum {
    #[inline]
    fn push(&mut self, item: &Item) -> Result<Flow> {
        match (&mut self.total, item) {
            (Some(Atomic::Integer(total, AtomicType::Integer)), Item::Atomic(Atomic::Integer(more, _)))
                if let Some(sum) = total.checked_add(*more) =>
            {
                *total = sum
            }
            (Some(Atomic::Double(total)), Item::Atomic(Atomic::Double(more))) => *total += more,
            _ => self.add(item)?,
        }
        self.count += 1;
        Ok(Flow::Continue)
    }

    fn finish(&mut self) -> Result<Sequence> {
        match self.total.take() {
            None => Ok(self.if_empty.clone()),
            Some(total) if self.is_average => {
                atomic::arithmetic(Arithmetic::Divide, &total, &self.count.into(), &|| 0).map(Sequence::one)
            }
            Some(total) => Ok(Sequence::one(total)),
        }
    }
}

fn sum_of_range(input: &Sequence) -> Option<Atomic> {
    let (first, last) = input.as_range()?;
    Some(Atomic::from((IBig::from(first) + last) * input.len() / IBig::from(2)))
}

#[builtin("fn:sum($values as xs:anyAtomicType*) as xs:anyAtomicType", fold, shortcut = sum_of_range)]
fn sum() -> Result<Sum> {
    sum_or(&Sequence::one(0_i64))
}

#[builtin(
    "fn:sum($values as xs:anyAtomicType*, $zero as xs:anyAtomicType?) as xs:anyAtomicType?",
    fold,
    shortcut = sum_of_range,
    overload
)]
fn sum_or(zero: &Sequence) -> Result<Sum> {
    Ok(Sum { if_empty: zero.clone(), ..Sum::default() })
}

#[builtin("fn:avg($values as xs:anyAtomicType*) as xs:anyAtomicType?", fold)]
fn avg() -> Result<Sum> {
    Ok(Sum { is_average: true, ..Sum::default() })
}

struct Extreme<'a> {
    call: &'a Call<'a>,
    collation: Collation,
    /// How a better value stands to the best so far.
    wanted: Ordering,
    best: Option<Atomic>,
    /// The type to which the values so far promote the result.
    promotion: Option<AtomicType>,
}

impl Fold for Extreme<'_> {
    fn push(&mut self, item: &Item) -> Result<Flow> {
        let value = operand(item)?;
        // The first value meets itself, to show that its type has an order.
        let best = self.best.as_ref().unwrap_or(&value);
        let order = atomic::order(&value, best, &self.collation, &|| self.call.timezone()).map_err(mismatch)?;
        match value {
            Atomic::Double(_) => self.promotion = Some(AtomicType::Double),
            Atomic::Float(_) => self.promotion = self.promotion.or(Some(AtomicType::Float)),
            Atomic::String(..) => self.promotion = Some(AtomicType::String),
            _ => {}
        }
        if self.best.is_none() || value.is_nan() || order == self.wanted && !best.is_nan() {
            self.best = Some(value);
        }
        Ok(Flow::Continue)
    }

    fn finish(&mut self) -> Result<Sequence> {
        let Some(best) = self.best.take() else { return Ok(Sequence::EMPTY) };
        match self.promotion.filter(|target| !best.atomic_type().is_subtype_of(*target)) {
            Some(target) => best.cast(target, None).map(Sequence::one),
            None => Ok(Sequence::one(best)),
        }
    }
}

#[builtin(
    "fn:max($values as xs:anyAtomicType*, $collation as xs:string := default-collation()) as xs:anyAtomicType?",
    fold
)]
fn max<'a>(call: &'a Call<'a>, collation: Collation) -> Result<Extreme<'a>> {
    Ok(Extreme { call, collation, wanted: Ordering::Greater, best: None, promotion: None })
}

#[builtin(
    "fn:min($values as xs:anyAtomicType*, $collation as xs:string := default-collation()) as xs:anyAtomicType?",
    fold
)]
fn min<'a>(call: &'a Call<'a>, collation: Collation) -> Result<Extreme<'a>> {
    Ok(Extreme { call, collation, wanted: Ordering::Less, best: None, promotion: None })
}
