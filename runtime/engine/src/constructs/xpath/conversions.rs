//! Atomization, conversion, casts and tests of type (XPath 3.1 §2.4.2, §3.1.5.2, §3.14).

use crate::constructs::operands::attribute_name;
use crate::core::{AnyClosure, Context, Each, EntryKind, Expr, First, Located, Operand, Value};
use crate::services::casts::cast;
use std::sync::Arc;
use xslc_format::tree::{CastTarget, NodeUse, Op, Requirement};
use xslc_model::{
    Atomic, AtomicType, Cardinality, Error, Flow, Item, ItemType, Result, Sequence, SequenceType, bail, conversion,
    error,
};

/// The value of an atomized operand.
#[inline]
pub(crate) fn at_most_one<'v>(value: &'v Sequence, of: &str) -> Result<Option<&'v Atomic>> {
    match value.as_one() {
        Some(Item::Atomic(only)) => Ok(Some(only)),
        _ if value.is_empty() => Ok(None),
        _ => bail!("XPTY0004", "an operand of {of} must be at most one value, but it is {}", value.describe()),
    }
}

pub(crate) fn atomize(expr: Expr, wanted: EntryKind) -> Result<AnyClosure> {
    let operand = expr.items()?;
    let place = expr.place();
    if let Some(name) = attribute_name(operand).cloned() {
        return Ok(AnyClosure::value(move |cx| {
            let value = cx.node().at(cx, place)?.attribute_named(&name);
            Ok(value.map(|value| Item::from(Atomic::Untyped(value.into()))).into())
        }));
    }
    if operand.is_iterated() || (wanted == EntryKind::Each && !expr.is_single()) {
        let items = operand.compile::<Each>();
        return Ok(AnyClosure::each(move |cx, sink| {
            items.each(cx, |item| match item {
                Item::Atomic(_) => sink(item),
                Item::Node(node) => sink(&node.typed_value().into()),
                _ => item.atomize(&mut |value| sink(&value.into())).at(cx, place),
            })
        }));
    }
    if *operand.op() == Op::ContextItem {
        return Ok(AnyClosure::value(move |cx| match cx.item().at(cx, place)? {
            Item::Node(node) => Ok(Sequence::one(node.typed_value())),
            other => Sequence::from(other.clone()).atomized().at(cx, place),
        }));
    }
    let items = Operand::new(operand);
    Ok(AnyClosure::value(move |cx| items.borrow(cx)?.atomized().at(cx, place)))
}

pub(crate) fn first_number(expr: Expr) -> Result<AnyClosure> {
    let number = |cx: &Context, item: Option<&Item>| match item {
        None => Ok(f64::NAN),
        Some(Item::Atomic(value)) => Ok(cx.number_of(value)),
        Some(Item::Node(node)) => Ok(cx.number_in(node.string_value())),
        Some(other) => {
            let first = Sequence::from(other.clone()).atomized()?.into_first();
            Ok(first.as_ref().and_then(Item::as_atomic).map_or(f64::NAN, Atomic::number))
        }
    };
    let place = expr.place();
    if expr.items()?.is_iterated() {
        let first = expr.items()?.compile::<First>();
        return Ok(AnyClosure::value(move |cx| number(cx, first.get(cx)?.as_ref()).map(Sequence::one).at(cx, place)));
    }
    let items = Operand::new(expr.items()?);
    Ok(AnyClosure::value(move |cx| number(cx, items.borrow(cx)?.get(0).as_deref()).map(Sequence::one).at(cx, place)))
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
pub(crate) fn checked(value: Sequence, to: &Requirement, converts: bool) -> Result<Sequence> {
    if converts {
        conversion::convert(value, &to.required).map_err(|error| refusal(error, &to.code, &to.subject))
    } else if conversion::matches(&value, &to.required) {
        Ok(value)
    } else {
        Err(mismatch(to, &value.describe()))
    }
}

/// The function conversion rules, and `treat as`.
pub(crate) fn require(expr: Expr, to: &Arc<Requirement>, wanted: EntryKind) -> Result<AnyClosure> {
    let to = to.clone();
    if wanted == EntryKind::Each && (to.required.cardinality.allows_many() || expr.consumes()) {
        return require_of_each(expr, to);
    }
    let converts = matches!(expr.op(), Op::Convert(_));
    let items = Operand::new(expr.items()?);
    let place = expr.place();
    Ok(AnyClosure::value(move |cx| checked(items.get(cx)?, &to, converts).at(cx, place)))
}

/// Converts or checks the items as they come, so that they need not be held.
fn require_of_each(expr: Expr, to: Arc<Requirement>) -> Result<AnyClosure> {
    let converts = matches!(expr.op(), Op::Convert(_));
    let items = expr.items()?.compile::<Each>();
    let place = expr.place();
    let of_one =
        Requirement { required: SequenceType::new(to.required.item.clone(), Cardinality::ANY), ..(*to).clone() };
    let coerces = matches!(to.required.item, ItemType::Function(Some(_)));
    Ok(AnyClosure::each(move |cx, sink| {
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
    }))
}

#[inline]
fn require_node(item: &Item, purpose: NodeUse) -> Result<Flow> {
    if item.as_node().is_some() {
        return Ok(Flow::Continue);
    }
    let (code, subject) = purpose.failure();
    bail!(code, "{subject} must be nodes, but it has {}", item.describe())
}

pub(crate) fn require_nodes(expr: Expr, purpose: NodeUse) -> Result<AnyClosure> {
    let items = expr.items()?;
    let place = expr.place();
    if items.is_iterated() {
        let items = items.compile::<Each>();
        return Ok(AnyClosure::each(move |cx, sink| {
            items.each(cx, |item| {
                require_node(item, purpose).at(cx, place)?;
                sink(item)
            })
        }));
    }
    let items = Operand::new(items);
    Ok(AnyClosure::value(move |cx| {
        let items = items.get(cx).at(cx, place)?;
        items.try_each(|item| require_node(item, purpose)).at(cx, place)?;
        Ok(items)
    }))
}

pub(crate) fn instance_of(expr: Expr, wanted: &Arc<SequenceType>) -> Result<AnyClosure> {
    let wanted = wanted.clone();
    let items = expr.items()?;
    if !items.is_iterated() {
        let items = Operand::new(items);
        return Ok(AnyClosure::boolean(move |cx| Ok(conversion::matches(&*items.borrow(cx)?, &wanted))));
    }
    let items = items.compile::<Each>();
    Ok(AnyClosure::boolean(move |cx| {
        let mut count = 0;
        let search_for_misfit = items.each(cx, |item| {
            count += 1;
            let is_too_many = count > 1 && !wanted.cardinality.allows_many();
            Ok(Flow::stop_if(is_too_many || !conversion::item_matches(item, &wanted.item)))
        })?;
        Ok(!search_for_misfit.is_stop() && wanted.cardinality.allows(count))
    }))
}

/// `cast as` and `castable as`.
pub(crate) fn cast_or_test(expr: Expr, target: CastTarget) -> Result<AnyClosure> {
    let value = expr.items()?.compile::<Value>();
    let place = expr.place();
    let scope = (target.atomic_type == AtomicType::QName).then(|| expr.kept_scope().cloned().unwrap_or_default());
    let apply = move |value: &Sequence| cast(at_most_one(value, "a cast")?, target, scope.as_ref());
    Ok(match expr.op() {
        Op::Cast(_) => AnyClosure::value(move |cx| apply(&value.get(cx)?).at(cx, place)),
        _ => AnyClosure::boolean(move |cx| Ok(apply(&value.get(cx)?).is_ok())),
    })
}
