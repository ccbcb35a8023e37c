//! Calls of stylesheet functions, dynamic calls, and the nodes that make function items.

use super::{Expr, Native, Operand, misplaced};
use crate::context::{Context, Continuation, Located};
use crate::function_items::{InlineCode, check_arity, signature_of};
use smallvec::SmallVec;
use std::sync::Arc;
use xslc_format::tree::{CallSite, ComponentId, Op};
use xslc_model::{Error, Function, FunctionType, Item, Result, Sequence, bail, conversion};

#[inline]
pub(super) fn evaluate(cx: &Context, operands: &[Operand]) -> Result<SmallVec<[Sequence; 4]>> {
    let mut values = SmallVec::new();
    for operand in operands {
        values.push(operand.get(cx)?);
    }
    Ok(values)
}

pub(super) fn call(expr: Expr, id: ComponentId, site: CallSite) -> Result<Native> {
    let arguments: Vec<_> = expr.operands().map(Operand::new).collect();
    let place = expr.place();
    Ok(match site {
        CallSite::Nested => Native::value(move |cx| cx.call_function(id, &mut evaluate(cx, &arguments)?).at(cx, place)),
        CallSite::Tail => Native::value(move |cx| {
            let next = Continuation::Function(id, evaluate(cx, &arguments)?.into_vec());
            cx.frame.next.set(Some(Box::new(next)));
            Ok(Sequence::EMPTY)
        }),
    })
}

fn only_function(value: &Sequence) -> Result<&Item> {
    match value.as_one() {
        Some(function) => Ok(function),
        None => bail!("XPTY0004", "a call needs one function, but this is {}", value.describe()),
    }
}

/// The function that takes the arguments that are `None`.
fn apply_partially(function: &Item, arguments: Vec<Option<Sequence>>) -> Result<Function> {
    let signature = signature_of(function)?;
    check_arity(function, &signature, arguments.len())?;
    let typed = || arguments.iter().zip(&signature.parameters);
    let parameters = typed().filter(|(fixed, _)| fixed.is_none()).map(|(_, required)| required.clone()).collect();
    let convert = |(fixed, required): (&Option<Sequence>, _)| {
        fixed.clone().map(|value| conversion::convert(value, required)).transpose()
    };
    let (fixed, function) = (typed().map(convert).collect::<Result<Vec<_>>>()?, function.clone());
    Ok(Function::native(
        None,
        Arc::new(FunctionType { parameters, result: signature.result.clone() }),
        move |cx, supplied| {
            let mut supplied = supplied.iter();
            let mut all: Vec<_> =
                fixed.iter().filter_map(|fixed| fixed.as_ref().or_else(|| supplied.next()).cloned()).collect();
            cx.call(&function, &mut all)
        },
    ))
}

pub(super) fn dynamic_call(expr: Expr) -> Result<Native> {
    let (function, place) = (Operand::new(expr.operand(0)), expr.place());
    if expr.operands().any(|operand| *operand.op() == Op::Absent) {
        let arguments: Vec<_> = (1..expr.count()).map(|index| expr.optional(index).map(Operand::new)).collect();
        return Ok(Native::value(move |cx| {
            let function = function.get(cx)?;
            let fixed =
                arguments.iter().map(|it| it.as_ref().map(|it| it.get(cx)).transpose()).collect::<Result<_>>()?;
            only_function(&function)
                .and_then(|function| apply_partially(function, fixed))
                .map(Sequence::one)
                .at(cx, place)
        }));
    }
    let arguments: Vec<_> = expr.operands().skip(1).map(Operand::new).collect();
    Ok(Native::value(move |cx| {
        let function = function.borrow(cx)?;
        only_function(&function)
            .and_then(|function| cx.call_dynamic(function, &mut evaluate(cx, &arguments)?))
            .at(cx, place)
    }))
}

pub(super) fn item(expr: Expr) -> Result<Native> {
    Ok(match expr.op() {
        &Op::FunctionReference(id) => Native::value(move |cx| cx.declared_function(id).map(Sequence::one)),
        Op::BuiltinReference(name, arity) => {
            let (name, arity, scope, place) = (name.clone(), *arity as usize, expr.scope()?, expr.place());
            Native::value(move |cx| {
                let function = cx.builtin_function(&name, arity, &scope);
                function.map(Sequence::one).ok_or_else(|| missing(&name, arity)).at(cx, place)
            })
        }
        Op::InlineFunction(details) => {
            let code = Arc::new(InlineCode {
                details: details.clone(),
                body: expr.operand(0).compile(),
                slots: expr.code.body.slots,
            });
            Native::value(move |cx| cx.inline_function(&code).map(Sequence::one))
        }
        _ => return Err(misplaced(expr)),
    })
}

#[cold]
fn missing(name: &xslc_model::QName, arity: usize) -> Error {
    if xslc_functions::is_builtin_namespace(name.uri()) {
        return Error::damage(format!("it refers to {name}#{arity}, which this version does not have"));
    }
    Error::new("XTDE1420", format!("this run was not given the extension function {}#{arity}", name.expanded()))
}
