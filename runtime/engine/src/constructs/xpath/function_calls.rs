//! Calls of stylesheet functions, dynamic calls, and the expressions that make functions (XPath 3.1 §3.1.5–§3.2.2).

use crate::core::{AnyClosure, Context, Expr, Located, Operand, TailCall, evaluate_all};
use crate::services::function_items::{self, InlineCode, call_dynamic, check_arity, signature_of};
use crate::services::functions::call_function;
use std::sync::Arc;
use xslc_format::tree::{self, CallSite, ComponentId, view};
use xslc_model::{Error, Function, FunctionType, Item, QName, Result, Sequence, conversion, error};

pub(crate) fn call(expr: Expr, id: ComponentId, site: CallSite) -> Result<AnyClosure> {
    let arguments = Operand::all(expr.operands());
    let place = expr.place();
    Ok(match site {
        CallSite::Nested => {
            AnyClosure::value(move |cx| call_function(cx, id, &mut evaluate_all(cx, &arguments)?).at(cx, place))
        }
        CallSite::Tail => AnyClosure::value(move |cx| {
            cx.frame.end_with(TailCall::Function { id, arguments: evaluate_all(cx, &arguments)?.into_vec() });
            Ok(Sequence::EMPTY)
        }),
    })
}

fn only_function(value: &Sequence) -> Result<&Item> {
    value.as_one().ok_or_else(|| error!("XPTY0004", "a call needs one function, but this is {}", value.describe()))
}

/// The function that takes the arguments that are `None`.
fn apply_partially(function: &Item, mut fixed: Vec<Option<Sequence>>) -> Result<Function> {
    let signature = signature_of(function)?;
    check_arity(function, &signature, fixed.len())?;
    let mut parameters = Vec::new();
    for (argument, required) in fixed.iter_mut().zip(&signature.parameters) {
        match argument {
            Some(value) => *value = conversion::convert(std::mem::take(value), required)?,
            None => parameters.push(required.clone()),
        }
    }
    let signature = Arc::new(FunctionType { parameters, result: signature.result.clone() });
    let function = function.clone();
    Ok(Function::native(None, signature, move |cx, supplied| {
        let mut supplied = supplied.iter();
        let all = fixed.iter().filter_map(|fixed| fixed.as_ref().or_else(|| supplied.next()));
        cx.call(&function, &mut all.cloned().collect::<Vec<_>>())
    }))
}

fn partial_application(cx: &Context, function: &Operand, arguments: &[Option<Operand>]) -> Result<Sequence> {
    let function = function.get(cx)?;
    let mut fixed = Vec::with_capacity(arguments.len());
    for argument in arguments {
        fixed.push(argument.as_ref().map(|argument| argument.get(cx)).transpose()?);
    }
    apply_partially(only_function(&function)?, fixed).map(Sequence::one)
}

pub(crate) fn dynamic_call(expr: Expr) -> Result<AnyClosure> {
    let view::CallDynamic { function, arguments } = expr.view()?;
    let function = Operand::new(function);
    let place = expr.place();
    if arguments.clone().any(|argument| argument.present().is_none()) {
        let arguments: Vec<_> = arguments.map(Operand::optional).collect();
        return Ok(AnyClosure::value(move |cx| partial_application(cx, &function, &arguments).at(cx, place)));
    }
    let arguments = Operand::all(arguments);
    Ok(AnyClosure::value(move |cx| {
        let function = function.borrow(cx)?;
        let function = only_function(&function).at(cx, place)?;
        let mut arguments = evaluate_all(cx, &arguments).at(cx, place)?;
        call_dynamic(cx, function, &mut arguments).at(cx, place)
    }))
}

pub(crate) fn reference(id: ComponentId) -> Result<AnyClosure> {
    Ok(AnyClosure::value(move |cx| function_items::declared(cx, id).map(Sequence::one)))
}

pub(crate) fn builtin_reference(expr: Expr, name: &Arc<QName>, arity: usize) -> Result<AnyClosure> {
    let name = name.clone();
    let scope = expr.scope()?;
    let place = expr.place();
    Ok(AnyClosure::value(move |cx| match function_items::builtin(cx, &name, arity, &scope) {
        Some(function) => Ok(Sequence::one(function)),
        None => Err(missing(&name, arity)).at(cx, place),
    }))
}

#[cold]
fn missing(name: &QName, arity: usize) -> Error {
    if xslc_functions::is_builtin_namespace(name.uri()) {
        return Error::damage(format!("it refers to {name}#{arity}, which this version does not have"));
    }
    error!("XTDE1420", "this run was not given the extension function {}#{arity}", name.expanded())
}

pub(crate) fn inline_function(expr: Expr, details: &Arc<tree::Closure>) -> Result<AnyClosure> {
    let view::InlineFunction { body } = expr.view()?;
    let code = Arc::new(InlineCode { details: details.clone(), body: body.compile(), frame_size: expr.frame_size() });
    Ok(AnyClosure::value(move |cx| function_items::inline(cx, &code).map(Sequence::one)))
}
