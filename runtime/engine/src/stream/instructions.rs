//! The closures for nodes that read a stream, where they differ from those for trees.

use super::steps::{Watch, children};
use super::{fork, groups};
use crate::collector::TextOnly;
use crate::context::{Context, Deferred, Located};
use crate::gate::{Arrival, through_gate};
use crate::output::Output;
use crate::specialise::conversions::mismatch;
use crate::specialise::{Boolean, Closure, Each, Emit, Expr, Later, Native, Operand, Push, Textual, Value, recovery};
use std::sync::Arc;
use xslc_format::tree::{ComponentId, Escaping, Extent, Grouping, Op, Requirement, Traits};
use xslc_model::{Axis, Flow, Item, ItemType, NodeKind, NodeTest, Result, Sequence, conversion};

pub(crate) fn specialise(expr: Expr) -> Result<Option<Native>> {
    let place = expr.place();
    Ok(Some(match expr.op() {
        &Op::Local(slot) => Native::each(move |cx, sink| match cx.unread_argument(slot) {
            Some((items, context)) => items.call(context, sink),
            None => { cx.local(slot)?.clone() }.try_each(sink),
        }),
        Op::Watch(tests) => {
            let (tests, pattern) = (tests.clone(), expr.operand(0).compile::<Boolean>());
            Native::each(move |cx, sink| {
                let matches = &|item: &Item| pattern.get(&cx.with_focus(item, 1, 1));
                Watch { cx, tests: &tests, matches, sink }.scan(cx.node().at(cx, place)?, true)
            })
        }
        &Op::Absorb(extent) => {
            let items = expr.operand(0).compile::<Each>();
            Native::each(move |cx, sink| {
                items.each(cx, |item| match item {
                    Item::Node(node) if node.has_streamed_content() => {
                        let absorbed = if extent == Extent::Text { cx.absorb_text(node) } else { cx.copy(node, false) };
                        sink(&absorbed.at(cx, place)?.into())
                    }
                    other => sink(other),
                })
            })
        }
        Op::Call(name) if name == "fn:current-group" && expr.count() == 0 => {
            Native::each(move |cx, sink| cx.group_items().at(cx, place)?.each(sink))
        }
        _ if !expr.consumes() => return Ok(None),
        Op::Step(Axis::Child, test) => {
            let test = test.clone();
            Native::each(move |cx, sink| match cx.node().at(cx, place)? {
                node if node.has_streamed_content() => children(cx, node, &test, sink).at(cx, place),
                node => node.walk(Axis::Child, &test, sink),
            })
        }
        &Op::Step(axis @ (Axis::Descendant | Axis::DescendantOrSelf), ref test) => {
            let tests = Arc::new(vec![NodeTest {
                kinds: test.kinds.and(xslc_model::KindSet::CHILDREN.or(xslc_model::KindSet::PARENTS)),
                ..NodeTest::clone(test)
            }]);
            let test = test.clone();
            Native::each(move |cx, sink| match cx.node().at(cx, place)? {
                node if node.has_streamed_content() => Watch { cx, tests: &tests, matches: &|_| Ok(true), sink }
                    .scan(node, axis == Axis::DescendantOrSelf)
                    .at(cx, place),
                node => node.walk(axis, &test, sink),
            })
        }
        _ => return Ok(None),
    }))
}

pub(crate) fn emitting<E: Emit>(expr: Expr) -> Result<Option<Closure<E>>> {
    Ok(match expr.op() {
        Op::Fork => fork::fork(expr),
        Op::ForEachGroup(Grouping::By | Grouping::CompositeBy) => None,
        Op::ForEachGroup(method)
            if expr.operand(0).consumes() && expr.count() == 4 && !expr.operands().any(|it| it.has(Traits::SIZE)) =>
        {
            Some(groups::adjacent(expr, *method)?)
        }
        Op::CallFunction(id, _) if expr.count() > 0 && expr.operand(0).is_streamed() => Some(call_function(expr, *id)),
        _ => None,
    })
}

/// A streamable function hands on its result as it comes. It reads its first argument itself, or gets it fresh.
fn call_function<E: Emit>(expr: Expr, id: ComponentId) -> Closure<E> {
    let (first, others): (_, Vec<_>) = (expr.operand(0), expr.operands().skip(1).map(Operand::new).collect());
    let (items, value, is_single, place) =
        (Later::<Each>::new(first), Later::<Value>::new(first), first.is_single(), expr.place());
    let body = std::sync::OnceLock::<Closure<E>>::new();
    Closure::new(move |cx, input| {
        let unit = cx.run.package.unit(id)?;
        let body = body.get_or_init(|| unit.root(cx.run.package, 0));
        let others = others.iter().map(|operand| operand.get(cx)).collect::<Result<Vec<_>>>()?;
        let mut call = |first: Option<Sequence>| {
            let deferred = Deferred { slot: 0, value: &value, context: cx, items: Some(&items) };
            let run_body = |inner: &Context| {
                inner.set(0, first.clone())?;
                (1..).zip(&others).try_for_each(|(slot, value)| inner.set(slot, Some(value.clone())))?;
                body.call(&Context { deferred: Some(&deferred), ..*inner }, input)
            };
            cx.in_function(|cx| cx.enter(id, unit, &[], run_body)).at(cx, place)
        };
        if !is_single {
            return call(None);
        }
        let mut is_called = false;
        let flow = items.call(cx, &mut |item: &Item| {
            is_called = true;
            call(Some(item.clone().into()))
        })?;
        if is_called { Ok(flow) } else { call(Some(Sequence::EMPTY)) }
    })
}

/// The functions that need not hold their input or their result.
pub(crate) fn lazy_call(expr: Expr, name: &str) -> Result<Option<Closure<Each>>> {
    if !expr.consumes() || !matches!((name, expr.count()), ("fn:copy-of" | "fn:snapshot", 1)) {
        return Ok(None);
    }
    let (items, with_ancestors, place) = (expr.operand(0).compile::<Each>(), name == "fn:snapshot", expr.place());
    Ok(Some(Closure::<Each>::new(move |cx, sink| {
        items.each(cx, |item| match item {
            Item::Node(node) => sink(&cx.copy(node, with_ancestors).at(cx, place)?.into()),
            other => sink(other),
        })
    })))
}

pub(crate) fn push(expr: Expr) -> Result<Option<Closure<Push>>> {
    Ok(match expr.op() {
        Op::Try(false) => Some(recovery::attempt_without_rollback(expr)?),
        _ if !expr.consumes() => None,
        Op::Convert(to) => checked(expr, to),
        Op::Text(Escaping::Enabled) if *expr.operand(0).op() == Op::SimpleContent => value_of(expr),
        _ => None,
    })
}

/// Checks the type of each node as it starts, so that a declared type does not cause the result to be held.
fn checked(expr: Expr, to: &Arc<Requirement>) -> Option<Closure<Push>> {
    let test = match &to.required.item {
        ItemType::Item => NodeTest::ANY,
        ItemType::Node(test) if test.refinement.is_none() => NodeTest::clone(test),
        _ => return None,
    };
    let (body, to, place) = (expr.operand(0).compile::<Push>(), to.clone(), expr.place());
    Some(Closure::<Push>::new(move |cx, out| {
        let mut count = 0;
        let check = |arrival: Arrival, _: &mut Output| {
            count += 1;
            match arrival {
                _ if count > 1 && !to.required.cardinality.allows_many() => Err(mismatch(&to, "several items")),
                Arrival::Item(item) if !conversion::item_matches(item, &to.required.item) => {
                    Err(mismatch(&to, &item.describe()))
                }
                Arrival::Node { kind, name, .. }
                    if !test.kinds.contains(kind) || name.is_some_and(|name| !test.name.matches(name)) =>
                {
                    Err(mismatch(&to, &format!("another {} node", kind.keyword())))
                }
                _ => Ok(true),
            }
            .at(cx, place)
        };
        let flow = through_gate(out, check, |out| body.call(cx, out))?;
        if to.required.cardinality.allows(count) {
            Ok(flow)
        } else {
            Err(mismatch(&to, &format!("{count} items"))).at(cx, place)
        }
    }))
}

/// `xsl:value-of` writes the text of streamed elements as it comes.
fn value_of(expr: Expr) -> Option<Closure<Push>> {
    let (content, place) = (expr.operand(0), expr.place());
    let absorbed =
        Some(content.operand(0)).filter(|items| *items.op() == Op::Absorb(Extent::Text) && items.gives_nodes())?;
    let (nodes, separator, whole) =
        (absorbed.operand(0).compile::<Each>(), Textual::new(content.operand(1)), Textual::new(content));
    Some(Closure::<Push>::new(move |cx, out| {
        if out.is_top_level() {
            return out.add_text(&whole.get(cx)?).map(|()| Flow::Continue);
        }
        let (separator, mut after_text) = (separator.get(cx)?, None);
        out.add_text("")?;
        let write = |item: &Item| {
            let is_text = item.as_node().is_some_and(|node| node.kind() == NodeKind::Text);
            if after_text.replace(is_text).is_some_and(|after_text| !(after_text && is_text)) {
                out.add_text(&separator)?;
            }
            match item {
                Item::Node(node) if node.has_streamed_content() => {
                    cx.send_streamed_content(node, &mut TextOnly(|piece: &str| out.add_text(piece)), None)
                }
                other => out.add_text(&other.string_value()?),
            }
            .map(|()| Flow::Continue)
        };
        nodes.each(cx, write).at(cx, place)
    }))
}
