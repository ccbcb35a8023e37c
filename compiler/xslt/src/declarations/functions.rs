//! Stylesheet functions (XSLT 3.0 §10.3), and those of EXSLT.

use super::builder::Task;
use crate::instructions::{BodyCompiler, LocalVariable, after, bind_all, converted, instruction};
use crate::program::{Definition, Streaming};
use crate::stylesheet::{Element, is_exslt_function};
use std::sync::Arc;
use xslc_format::sections::Declaration;
use xslc_format::tree::Op;
use xslc_functions::Builtin;
use xslc_model::{FunctionType, QName};
use xslc_xpath::Expr;
use xslc_xpath::parser::FocusArguments;

fn check_function(body: &BodyCompiler, element: &Element, name: &QName) {
    if !name.has_uri() && element.qname("name").is_some() {
        body.errors.report("XTSE0740", element.span_of("name"), "the name of a function needs a namespace");
    }
    if element.flag("override").zip(element.flag("override-extension-function")).is_some_and(|(old, new)| old != new) {
        let message = "`override` contradicts `override-extension-function`";
        body.errors.report("XTSE0020", element.span_of("override"), message);
    }
    for parameter in element.all("param").filter(|_| element.is_xslt) {
        if parameter.has("select") || !parameter.children.is_empty() {
            body.errors.report("XTSE0760", parameter.span, "a parameter of a function cannot have a default value");
        }
        if parameter.flag("required") == Some(false) {
            let message = "a parameter of a function is always required";
            body.errors.report("XTSE0020", parameter.span_of("required"), message);
        }
    }
}

pub(super) fn function(body: &mut BodyCompiler, task: &Task, element: &Element, name: QName) -> Definition {
    check_function(body, element, &name);
    let signature =
        task.contract.signature.clone().unwrap_or_else(|| {
            Arc::new(FunctionType { parameters: Vec::new(), result: task.contract.value_type.clone() })
        });
    let parameters = body.local_parameters(element);
    let is_exslt = is_exslt_function(element);
    body.is_in_exslt_function = is_exslt;
    let focus_arguments = if is_exslt { FocusArguments::COUNT } else { 0 };
    let (supplied, defaulted) = parameters.split_at(signature.parameters.len() - focus_arguments);
    for (name, _) in supplied.iter() {
        body.locals.declare(name.clone());
    }
    let mut focus = Vec::new();
    for _ in 0..focus_arguments {
        focus.push(Expr::leaf(Op::Local(body.locals.fresh()), element.span));
    }
    let mut defaults = Vec::new();
    for (name, parameter) in defaulted {
        let value = body.variable_value(parameter, "XTTE0600");
        defaults.push(LocalVariable { slot: body.locals.declare(name.clone()), value });
    }
    let mut root = bind_all(defaults, body.constructor(element, after(element, &["param"])));
    if is_exslt {
        let result = Expr::call(Builtin::XslcFunctionResult, [root], element.span);
        root = instruction(Op::ForEach, [Expr::call(Builtin::XslcFocus, focus, element.span), result], element);
    }
    let root = converted(root, &signature.result, "XTTE0780", || format!("the result of {name}"));
    let memo = element.is("cache") || task.contract.new_each_time == Some(false);
    let streaming = task.contract.category.map_or(Streaming::No, Streaming::Function);
    Definition {
        streaming,
        ..Definition::new(Declaration::Function { name, signature, memo }, vec![root], element.span)
    }
}
