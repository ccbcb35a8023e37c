//! Calls of built-in functions. The commonest ones are specialised, to take their operands without copying.

use super::deferred_errors::{Gathering, is_marked};
use super::{Boolean, Closure, Each, Expr, First, Native, Operand, Textual, paths};
use crate::context::{Context, Located};
use xslc_format::tree::Op;
use xslc_functions::{BuiltinFunction, Call, Reads, Site, find_exactly};
use xslc_model::{Error, Flow, Item, Result, Sequence, StaticContext, lexical};

pub(crate) fn find(name: &str, arity: usize) -> Result<&'static BuiltinFunction> {
    let unknown = || Error::damage(format!("it calls {name}#{arity}, which this version does not have"));
    xslc_functions::find_by_name(name, arity).ok_or_else(unknown)
}

pub(super) fn call(expr: Expr, name: &str) -> Result<Native> {
    if let Some(native) = intrinsic(expr, name)? {
        return Ok(native);
    }
    let (builtin, place, site) = (find(name, expr.count())?, expr.place(), Site::default());
    let is_scoped = builtin.reads.intersects(Reads::BASE_URI | Reads::RUN | Reads::NAMESPACES | Reads::COLLATION);
    let scope = if is_scoped { expr.scope()? } else { StaticContext::default() };
    if let Some(start) = builtin.fold.filter(|_| expr.count() > 0 && is_worth_folding(expr.operand(0))) {
        let (items, others): (_, Vec<_>) =
            (expr.operand(0).compile::<Each>(), expr.operands().skip(1).map(Operand::new).collect());
        return Ok(Native::value(move |cx| {
            let (call, others) = (Call { context: cx, scope: &scope, site: &site }, evaluate(cx, &others)?);
            let mut fold = start(&call, &others).at(cx, place)?;
            items.each(cx, |item| fold.push(item).at(cx, place))?;
            fold.finish().at(cx, place)
        }));
    }
    let apply = move |cx: &Context, arguments: &[Sequence]| {
        (builtin.call)(&Call { context: cx, scope: &scope, site: &site }, arguments).at(cx, place)
    };
    let operand = |index| Operand::new(expr.operand(index));
    Ok(match expr.count() {
        1 => {
            let only = operand(0);
            Native::value(move |cx| apply(cx, std::slice::from_ref(&*only.borrow(cx)?)))
        }
        2 => {
            let (first, second) = (operand(0), operand(1));
            Native::value(move |cx| apply(cx, &[first.get(cx)?, second.get(cx)?]))
        }
        3 => {
            let (first, second, third) = (operand(0), operand(1), operand(2));
            Native::value(move |cx| apply(cx, &[first.get(cx)?, second.get(cx)?, third.get(cx)?]))
        }
        _ => {
            let operands: Vec<_> = expr.operands().map(Operand::new).collect();
            Native::value(move |cx| apply(cx, &evaluate(cx, &operands)?))
        }
    })
}

fn evaluate(cx: &Context, operands: &[Operand]) -> Result<Vec<Sequence>> {
    operands.iter().map(|operand| operand.get(cx)).collect()
}

fn is_worth_folding(items: Expr) -> bool {
    items.is_iterated()
        || *items.op() == Op::Atomize
        || (matches!(items.op(), Op::Convert(_)) && is_worth_folding(items.operand(0)))
}

fn intrinsic(expr: Expr, name: &str) -> Result<Option<Native>> {
    let place = expr.place();
    let text = |index| Textual::new(expr.operand(index));
    let by_codepoint = expr.kept_scope().is_none_or(|scope| scope.default_collation.is_none());
    let test_texts = |test: fn(&str, &str) -> bool| {
        let (whole, part) = (text(0), text(1));
        Native::boolean(move |cx| Ok(test(&whole.get(cx)?, &part.get(cx)?)))
    };
    Ok(Some(match (name, expr.count()) {
        ("fn:boolean", 1) => Native::Boolean(expr.operand(0).compile()),
        ("fn:not", 1) => negation(expr.operand(0).compile()),
        ("fn:exists", 1) if expr.operand(0).gives_nodes() => Native::Boolean(expr.operand(0).compile()),
        ("fn:empty", 1) if expr.operand(0).gives_nodes() => negation(expr.operand(0).compile()),
        ("fn:head", 1) => Native::First(expr.operand(0).compile()),
        ("fn:string", 1) => Native::Text(expr.operand(0).compile()),
        ("fn:count", 1) if let Some((axis, test)) = paths::plain_step(expr.operand(0)) => {
            let test = test.clone();
            Native::value(move |cx| Ok(Sequence::one(cx.node().at(cx, place)?.count(axis, &test))))
        }
        ("fn:string-length", 1) => {
            let text = text(0);
            Native::value(move |cx| Ok(Sequence::one(text.get(cx)?.chars().count())))
        }
        ("fn:normalize-space", 1) => {
            let text = text(0);
            Native::text(move |cx, out| {
                for (index, token) in lexical::tokens(&text.get(cx)?).enumerate() {
                    out.push_str(if index == 0 { "" } else { " " });
                    out.push_str(token);
                }
                Ok(())
            })
        }
        ("fn:contains", 2) if by_codepoint => test_texts(|whole, part| find_exactly(whole, part).is_some()),
        ("fn:substring-before" | "fn:substring-after", 2) if by_codepoint => {
            let (whole, part, is_before) = (text(0), text(1), name == "fn:substring-before");
            Native::text(move |cx, out| {
                let whole = whole.get(cx)?;
                if let Some(found) = find_exactly(&whole, &part.get(cx)?) {
                    out.push_str(if is_before { &whole[..found.start] } else { &whole[found.end..] });
                }
                Ok(())
            })
        }
        ("fn:starts-with", 2) if by_codepoint => test_texts(|whole, part| whole.starts_with(part)),
        ("fn:ends-with", 2) if by_codepoint => test_texts(|whole, part| whole.ends_with(part)),
        ("map:put", 3) => return Ok(super::updates::put(expr)),
        ("fn:key", 2) => return key(expr),
        _ if expr.count() > 0 && (expr.operand(0).is_iterated() || expr.is_iterated()) => {
            return Ok(each(expr)?.map(Native::Each));
        }
        _ => return Ok(None),
    }))
}

fn negation(test: Closure<Boolean>) -> Native {
    Native::boolean(move |cx| test.get(cx).map(|holds| !holds))
}

/// `fn:key` with a literal name, which is looked up once.
fn key(expr: Expr) -> Result<Option<Native>> {
    let (Op::String(name), scope, place) = (expr.operand(0).op(), expr.scope()?, expr.place()) else { return Ok(None) };
    let name = lexical::resolve_eqname(name, &scope.namespaces, "").ok();
    let declared = expr.package.declarations(scope.package)?.keys.iter().find(|(own, _)| Some(own) == name.as_ref());
    Ok(declared.map(|&(_, id)| {
        let values = Operand::new(expr.operand(1));
        Native::value(move |cx| match cx.item {
            Some(Item::Node(node)) => cx.select_by_key(id, &values.get(cx)?, node, true).at(cx, place),
            _ => Err(xslc_model::error!("XTDE1270", "`key` needs a context node, whose document it searches"))
                .at(cx, place),
        })
    }))
}

/// The functions that hand on items of their first argument as those come.
pub(super) fn each(expr: Expr) -> Result<Option<Closure<Each>>> {
    let Op::Call(name) = expr.op() else { return Ok(None) };
    if expr.count() == 0 {
        return Ok(None);
    }
    if !expr.operand(0).is_iterated() {
        return crate::stream::lazy_call(expr, name);
    }
    let number = |index| {
        let operand = (index < expr.count()).then(|| expr.operand(index).compile::<First>());
        move |cx: &Context| -> Result<Option<f64>> {
            let item = operand.as_ref().map(|operand| operand.get(cx)).transpose()?.flatten();
            Ok(item.as_ref().and_then(Item::as_atomic).map(|value| (value.number() + 0.5).floor()))
        }
    };
    if !matches!(name.as_str(), "fn:subsequence" | "fn:tail") {
        return crate::stream::lazy_call(expr, name);
    }
    let start = number(1);
    let length = number(2);
    if is_marked(expr.operand(0)) {
        let items = Gathering::new(expr.operand(0))?;
        return Ok(Some(Closure::<Each>::new(move |cx, sink| {
            let start = start(cx)?.unwrap_or(2.0);
            let end = length(cx)?.map_or(f64::INFINITY, |length| start + length);
            if end > 1.0 && end > start {
                // The casts saturate, which clips the range.
                items.get(cx)?.slice((start - 1.0) as usize..(end - 1.0) as usize).each(cx, sink)
            } else {
                Ok(Flow::Continue)
            }
        })));
    }
    let items = expr.operand(0).compile::<Each>();
    Ok(Some(Closure::<Each>::new(move |cx, sink| {
        let start = start(cx)?.unwrap_or(2.0);
        let end = length(cx)?.map_or(f64::INFINITY, |length| start + length);
        let (mut position, mut flow) = (0.0, Flow::Continue);
        if end > 1.0 && !start.is_nan() {
            items.each(cx, |item| {
                position += 1.0;
                flow = if position >= start { sink(item)? } else { flow };
                Ok(Flow::stop_if(flow.is_stop() || position + 1.0 >= end))
            })?;
        }
        Ok(flow)
    })))
}
