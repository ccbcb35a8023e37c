//! Atomization, conversion, casts and tests of type.

use super::operators::at_most_one;
use super::{Closure, Each, Expr, First, Native, Operand, Value, paths};
use crate::context::{Context, Located};
use std::sync::Arc;
use xslc_format::tree::{CastTarget, NodeUse, Op, Requirement};
use xslc_model::{
    Atomic, AtomicType, Cardinality, Error, Flow, Item, ItemType, Result, Sequence, SequenceType, StaticContext, bail,
    conversion, error, lexical,
};

fn atomized_each(expr: Expr) -> Closure<Each> {
    let (items, place) = (expr.operand(0).compile::<Each>(), expr.place());
    Closure::<Each>::new(move |cx, sink| {
        items.each(cx, |item| match item {
            Item::Atomic(_) => sink(item),
            Item::Node(node) => sink(&node.typed_value().into()),
            _ => item.atomize(&mut |value| sink(&value.into())).at(cx, place),
        })
    })
}

pub(super) fn atomize(expr: Expr) -> Result<Native> {
    let (operand, place) = (expr.operand(0), expr.place());
    if let Some(name) = paths::attribute_name(operand).cloned() {
        return Ok(Native::value(move |cx| {
            Ok(cx
                .node()
                .at(cx, place)?
                .attribute_named(&name)
                .map(|value| Item::from(Atomic::Untyped(value.into())))
                .into())
        }));
    }
    if operand.is_iterated() {
        return Ok(Native::Each(atomized_each(expr)));
    }
    if *operand.op() == Op::ContextItem {
        return Ok(Native::value(move |cx| match cx.item().at(cx, place)? {
            Item::Node(node) => Ok(Sequence::one(node.typed_value())),
            other => Sequence::from(other.clone()).atomized().at(cx, place),
        }));
    }
    let items = Operand::new(operand);
    Ok(Native::value(move |cx| items.borrow(cx)?.atomized().at(cx, place)))
}

pub(super) fn first_number(expr: Expr) -> Result<Native> {
    let number = |cx: &Context, item: Option<&Item>| match item {
        None => Ok(f64::NAN),
        Some(Item::Atomic(value)) => Ok(cx.run.number_of(value)),
        Some(Item::Node(node)) => Ok(cx.run.number_in(node.string_value())),
        Some(other) => {
            let first = Sequence::from(other.clone()).atomized()?.into_first();
            Ok(first.as_ref().and_then(Item::as_atomic).map_or(f64::NAN, Atomic::number))
        }
    };
    let place = expr.place();
    if expr.operand(0).is_iterated() {
        let first = expr.operand(0).compile::<First>();
        return Ok(Native::value(move |cx| number(cx, first.get(cx)?.as_ref()).map(Sequence::one).at(cx, place)));
    }
    let items = Operand::new(expr.operand(0));
    Ok(Native::value(move |cx| number(cx, items.borrow(cx)?.get(0).as_deref()).map(Sequence::one).at(cx, place)))
}

/// Restates the error of a conversion for the value that it was about.
#[cold]
pub(crate) fn refusal(mut error: Error, code: &str, subject: &str) -> Error {
    error.message = format!("{subject} has the wrong type: {}", error.message);
    // XSLT has its own codes for a failed cast too; XPath keeps that of the cast.
    if error.has_code("XPTY0004") || (code.starts_with("XT") && !error.has_code("FOTY0013")) {
        error.with_code(code)
    } else {
        error
    }
}

#[cold]
pub(crate) fn mismatch(to: &Requirement, found: &str) -> Error {
    error!(&to.code, "{} must be {}, but it is {found}", to.subject, to.required)
}

#[inline]
pub(super) fn checked(value: Sequence, to: &Requirement, converts: bool) -> Result<Sequence> {
    if converts {
        conversion::convert(value, &to.required).map_err(|error| refusal(error, &to.code, &to.subject))
    } else if conversion::matches(&value, &to.required) {
        Ok(value)
    } else {
        Err(mismatch(to, &value.describe()))
    }
}

pub(super) fn require(expr: Expr, to: &Arc<Requirement>) -> Result<Native> {
    let (to, converts, place) = (to.clone(), matches!(expr.op(), Op::Convert(_)), expr.place());
    let items = Operand::new(expr.operand(0));
    Ok(Native::value(move |cx| checked(items.get(cx)?, &to, converts).at(cx, place)))
}

/// Converts or checks the items as they come, so that they need not be held.
fn required_each(expr: Expr, to: &Arc<Requirement>) -> Closure<Each> {
    let (items, converts, place) =
        (expr.operand(0).compile::<Each>(), matches!(expr.op(), Op::Convert(_)), expr.place());
    let (to, of_one) = (
        to.clone(),
        Requirement { required: SequenceType::new(to.required.item.clone(), Cardinality::ANY), ..(**to).clone() },
    );
    let coerces = matches!(to.required.item, ItemType::Function(Some(_)));
    Closure::<Each>::new(move |cx, sink| {
        let mut count = 0;
        let flow = items.each(cx, |item| {
            count += 1;
            if count > 1 && !to.required.cardinality.allows_many() || to.required.cardinality == Cardinality::EMPTY {
                Err(mismatch(&to, if count > 1 { "several items" } else { "not empty" })).at(cx, place)
            } else if !coerces && conversion::item_matches(item, &to.required.item) {
                sink(item)
            } else {
                checked(item.clone().into(), &of_one, converts).at(cx, place)?.try_each(&mut *sink)
            }
        })?;
        if count == 0 && !to.required.cardinality.allows_empty() {
            Err(mismatch(&to, "an empty sequence")).at(cx, place)
        } else {
            Ok(flow)
        }
    })
}

pub(super) fn each(expr: Expr) -> Option<Closure<Each>> {
    match expr.op() {
        Op::Atomize if !expr.is_single() => Some(atomized_each(expr)),
        Op::Convert(to) | Op::Treat(to) if to.required.cardinality.allows_many() || expr.consumes() => {
            Some(required_each(expr, to))
        }
        _ => None,
    }
}

pub(super) fn require_nodes(expr: Expr, purpose: NodeUse) -> Result<Native> {
    let place = expr.place();
    let check = move |item: &Item| match (item, purpose.failure()) {
        (Item::Node(_), _) => Ok(Flow::Continue),
        (other, (code, subject)) => Err(error!(code, "{subject} must be nodes, but it has {}", other.describe())),
    };
    if expr.operand(0).is_iterated() {
        let items = expr.operand(0).compile::<Each>();
        return Ok(Native::each(move |cx, sink| {
            items.each(cx, |item| check(item).at(cx, place).and_then(|_| sink(item)))
        }));
    }
    let items = Operand::new(expr.operand(0));
    Ok(Native::value(move |cx| items.get(cx).and_then(|items| items.try_each(check).map(|_| items)).at(cx, place)))
}

pub(super) fn instance_of(expr: Expr, wanted: &Arc<SequenceType>) -> Result<Native> {
    let wanted = wanted.clone();
    if expr.operand(0).is_iterated() {
        let items = expr.operand(0).compile::<Each>();
        return Ok(Native::boolean(move |cx| {
            let mut count = 0;
            let refute = |item: &Item| {
                count += 1;
                Ok(Flow::stop_if(
                    !conversion::item_matches(item, &wanted.item) || (count > 1 && !wanted.cardinality.allows_many()),
                ))
            };
            Ok(!items.each(cx, refute)?.is_stop() && wanted.cardinality.allows(count))
        }));
    }
    let items = Operand::new(expr.operand(0));
    Ok(Native::boolean(move |cx| Ok(conversion::matches(&*items.borrow(cx)?, &wanted))))
}

pub(crate) fn cast(value: Option<&Atomic>, target: CastTarget, scope: Option<&StaticContext>) -> Result<Sequence> {
    let Some(value) = value else {
        return if target.allows_empty {
            Ok(Sequence::EMPTY)
        } else {
            bail!("XPTY0004", "an empty sequence cannot be cast to {}", target.atomic_type)
        };
    };
    if !target.list {
        return value.cast(target.atomic_type, scope).map(Sequence::one);
    }
    let Some(text) = value.as_str().filter(|_| value.atomic_type() != AtomicType::AnyUri) else {
        bail!("XPTY0004", "only a string can be cast to a list, but this is {}", value.atomic_type());
    };
    if lexical::is_blank(text) {
        bail!("FORG0001", "a list of {} cannot be empty", target.atomic_type);
    }
    lexical::tokens(text).map(|token| Atomic::parse(token, target.atomic_type)).collect()
}

pub(super) fn cast_or_test(expr: Expr, target: CastTarget) -> Result<Native> {
    let (value, place) = (expr.operand(0).compile::<Value>(), expr.place());
    let scope = (target.atomic_type == AtomicType::QName).then(|| expr.kept_scope().cloned().unwrap_or_default());
    let apply = move |value: &Sequence| cast(at_most_one(value, "a cast")?, target, scope.as_ref());
    Ok(match expr.op() {
        Op::Cast(_) => Native::value(move |cx| apply(&value.get(cx)?).at(cx, place)),
        _ => Native::boolean(move |cx| Ok(apply(&value.get(cx)?).is_ok())),
    })
}
