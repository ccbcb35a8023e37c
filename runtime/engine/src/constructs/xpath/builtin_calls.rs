//! Calls of built-in functions (XPath 3.1 §3.1.5).

use super::intrinsics;
use crate::core::{AnyClosure, Context, Each, Expr, Located, Operand, evaluate_all, find_builtin};
use crate::services::library::LibraryCall;
use xslc_format::tree::Op;
use xslc_functions::{Builtin, Reads, StartFold};
use xslc_model::{Result, Sequence, StaticContext};

pub(crate) fn call(expr: Expr, builtin: Builtin) -> Result<AnyClosure> {
    if let Some(closure) = intrinsics::intrinsic(expr, builtin)? {
        return Ok(closure);
    }
    let function = find_builtin(builtin.name(), expr.operands().len())?;
    let is_scoped = function.reads.intersects(Reads::BASE_URI | Reads::RUN | Reads::NAMESPACES | Reads::COLLATION);
    let call = LibraryCall::new(function, if is_scoped { expr.scope()? } else { StaticContext::default() });
    match (function.fold, expr.first_argument()) {
        (Some(start), Some(items)) if is_worth_folding(items) => Ok(folding(expr, call, start, items)),
        _ => Ok(with_whole_arguments(expr, call)),
    }
}

fn is_worth_folding(argument: Expr) -> bool {
    match argument.op() {
        Op::Atomize => true,
        Op::Convert(_) if argument.items().is_ok_and(is_worth_folding) => true,
        _ => argument.is_iterated(),
    }
}

/// An aggregate takes the items of its first argument as they come.
fn folding(expr: Expr, call: LibraryCall, start: StartFold, items: Expr) -> AnyClosure {
    let items = items.compile::<Each>();
    let others = Operand::all(expr.operands().skip(1));
    let place = expr.place();
    AnyClosure::value(move |cx| {
        let others = evaluate_all(cx, &others)?;
        call.site.with_call(cx, |call| {
            let mut fold = start(call, &others).at(cx, place)?;
            items.each(cx, |item| fold.push(item).at(cx, place))?;
            fold.finish().at(cx, place)
        })
    })
}

/// The usual arities need no list of arguments.
fn with_whole_arguments(expr: Expr, call: LibraryCall) -> AnyClosure {
    let place = expr.place();
    let apply = move |cx: &Context, arguments: &[Sequence]| call.apply(cx, arguments).at(cx, place);
    if let Some([only]) = expr.try_arguments() {
        let only = Operand::new(only);
        return AnyClosure::value(move |cx| apply(cx, std::slice::from_ref(&*only.borrow(cx)?)));
    }
    if let Some(arguments) = expr.try_arguments() {
        let [first, second] = arguments.map(Operand::new);
        return AnyClosure::value(move |cx| apply(cx, &[first.get(cx)?, second.get(cx)?]));
    }
    if let Some(arguments) = expr.try_arguments() {
        let [first, second, third] = arguments.map(Operand::new);
        return AnyClosure::value(move |cx| apply(cx, &[first.get(cx)?, second.get(cx)?, third.get(cx)?]));
    }
    let arguments = Operand::all(expr.operands());
    AnyClosure::value(move |cx| apply(cx, &evaluate_all(cx, &arguments)?))
}
