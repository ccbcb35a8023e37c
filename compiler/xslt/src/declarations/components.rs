//! Compiles one template, function, global variable or attribute set.

use super::members::is_exslt_function;
use super::{Scope, Task, keys};
use crate::instructions::{Body, after, converted, instruction};
use crate::patterns;
use crate::program::{Definition, Streaming};
use crate::stylesheet::{Element, Errors};
use std::sync::Arc;
use xslc_format::sections::Declaration;
use xslc_format::tree::{Op, ParameterKind, Presence};
use xslc_functions::Builtin;
use xslc_model::{Item, ItemType, QName, Sequence};
use xslc_xpath::parser::FocusArguments;
use xslc_xpath::{Expr, Span, Written};

/// The definition, and the pattern of a template rule.
pub(super) fn compile(task: &Task, scope: &Scope, errors: &Errors) -> (Definition, Option<Expr>) {
    let own = task.declarations[task.declarations.len() - 1];
    let mut body = Body::new(scope, errors);
    let element = own.element;
    let name = own.element.qname("name").unwrap_or_else(|| QName::plain("?"));
    body.original = task.original.as_ref();
    let mut pattern = None;
    let mut definition = match element.kind() {
        "template" => {
            body.is_overriding_rule = own.overrides.is_some() && element.has("match");
            pattern = body.pattern(element, "match");
            template(&mut body, task, element, pattern.as_ref())
        }
        "variable" | "param" => global(&mut body, element, name),
        "attribute-set" => attribute_set(&mut body, task, name),
        "key" => keys::key(&mut body, &task.declarations, name),
        "accumulator" => keys::accumulator(&mut body, element, name),
        _ => function(&mut body, task, element, name),
    };
    if task.is_abstract {
        let is_empty = |element: &Element| {
            after(element, &["param", "context-item"]).is_empty()
                && !element.has("select")
                && !element.has("use-attribute-sets")
        };
        if !task.declarations.iter().all(|own| is_empty(own.element)) || element.has("match") {
            errors.report("XTSE0010", element.span, "an abstract component cannot have an implementation");
        }
        definition.roots = vec![Expr::fail(
            "XTDE3052",
            format!("the abstract {} has no implementation", definition.declaration.describe()),
            element.span,
        )];
    }
    if !matches!(definition.declaration, Declaration::Accumulator { .. }) {
        definition.value_type = task.contract.value_type.clone();
    }
    (
        Definition {
            locals: body.locals,
            is_overridable: task.is_overridable,
            is_lenient: element.is_backwards_compatible(),
            ..definition
        },
        pattern,
    )
}

fn bind_all(variables: Vec<(u32, Expr)>, body: Expr) -> Expr {
    variables
        .into_iter()
        .rfold(body, |body, (slot, value)| Expr::bind(slot, value, body).written(Written::AsInstruction))
}

fn template(body: &mut Body, task: &Task, element: &Element, pattern: Option<&Expr>) -> Definition {
    match (element.has("match"), element.has("name")) {
        (false, false) => {
            body.errors.report("XTSE0500", element.span, "a template needs a `match` or a `name` attribute")
        }
        (false, _) => body.forbid(element, &["mode", "priority"], "XTSE0500"),
        (_, false) => body.forbid(element, &["visibility"], "XTSE0500"),
        _ => {}
    }
    let parameters = body.local_parameters(element);
    let declare = |(name, parameter): (QName, &Element)| {
        let value = body
            .parameter(parameter, if parameter.is("tunnel") { ParameterKind::Tunnel } else { ParameterKind::Template });
        (body.locals.declare(name), value)
    };
    let parameters = parameters.into_iter().map(declare).collect();
    let content = body.constructor(element, after(element, &["context-item", "param"]));
    let mut root = bind_all(
        parameters,
        converted(content, &task.contract.value_type, "XTTE0505", || "the result of the template".into()),
    );
    let requirement = &task.contract.focus;
    if requirement.presence == Presence::Absent && !element.has("name") {
        body.errors.report("XTSE0020", element.span, "a template rule always has a context item");
    }
    if requirement.presence != Presence::Optional || requirement.required != ItemType::Item {
        root = instruction(Op::RequireFocus(Arc::new(requirement.clone())), [root], element);
    }
    let label = element
        .token("name")
        .map_or_else(|| format!("match=\"{}\"", shortened(element.token("match").unwrap_or_default())), str::to_owned);
    let focus =
        pattern.filter(|_| !element.has("name")).map_or_else(|| requirement.required.clone(), patterns::item_type);
    Definition { focus, ..Definition::new(Declaration::Template(label.into()), vec![root], element.span) }
}

fn shortened(pattern: &str) -> String {
    let mut text = xslc_model::lexical::tokens(pattern).collect::<Vec<_>>().join(" ");
    if let Some((cut, _)) = text.char_indices().nth(60) {
        text.replace_range(cut.., "…");
    }
    text
}

fn check_function(body: &Body, element: &Element, name: &QName) {
    if !name.has_uri() && element.qname("name").is_some() {
        body.errors.report("XTSE0740", element.span_of("name"), "the name of a function needs a namespace");
    }
    if element.flag("override").zip(element.flag("override-extension-function")).is_some_and(|(old, new)| old != new) {
        body.errors.report(
            "XTSE0020",
            element.span_of("override"),
            "`override` contradicts `override-extension-function`",
        );
    }
    for parameter in element.all("param").filter(|_| element.is_xslt) {
        if parameter.has("select") || !parameter.children.is_empty() {
            body.errors.report("XTSE0760", parameter.span, "a parameter of a function cannot have a default value");
        }
        if parameter.flag("required") == Some(false) {
            body.errors.report(
                "XTSE0020",
                parameter.span_of("required"),
                "a parameter of a function is always required",
            );
        }
    }
}

fn function(body: &mut Body, task: &Task, element: &Element, name: QName) -> Definition {
    check_function(body, element, &name);
    let signature = task.contract.signature.clone().unwrap_or_else(|| {
        Arc::new(xslc_model::FunctionType { parameters: Vec::new(), result: task.contract.value_type.clone() })
    });
    let parameters = body.local_parameters(element);
    let is_exslt = is_exslt_function(element);
    body.is_in_exslt_function = is_exslt;
    let focus_arguments = if is_exslt { FocusArguments::COUNT } else { 0 };
    let (supplied, defaulted) = parameters.split_at(signature.parameters.len() - focus_arguments);
    for (name, _) in supplied.iter() {
        body.locals.declare(name.clone());
    }
    let focus: Vec<_> =
        (0..focus_arguments).map(|_| Expr::leaf(Op::Local(body.locals.fresh()), element.span)).collect();
    let default = |(name, parameter): &(QName, &Element)| {
        let value = body.variable_value(parameter, "XTTE0600");
        (body.locals.declare(name.clone()), value)
    };
    let defaults = defaulted.iter().map(default).collect();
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

/// An expression for a value that has no nodes or functions in it.
fn constant(value: &Sequence, span: Span) -> Option<Expr> {
    let item = |item: &Item| match item {
        Item::Atomic(value) => Some(Expr::literal(value, span)),
        Item::Array(array) => Some(Expr::new(
            Op::SquareArray,
            array.iter().map(|member| constant(member, span)).collect::<Option<Vec<_>>>()?,
            span,
        )),
        Item::Map(map) => {
            let entries = map.iter().flat_map(|(key, value)| [Some(Expr::literal(key, span)), constant(value, span)]);
            Some(Expr::new(Op::MapConstructor, entries.collect::<Option<Vec<_>>>()?, span))
        }
        _ => None,
    };
    if let Some((first, last)) = value.as_range() {
        return Some(Expr::new(Op::Range, [first, last].map(|end| Expr::leaf(Op::Integer(end), span)), span));
    }
    Some(Expr::new(Op::Sequence, value.iter().map(|it| item(&it)).collect::<Option<Vec<_>>>()?, span))
}

fn global(body: &mut Body, element: &Element, name: QName) -> Definition {
    if element.is("tunnel") {
        body.errors.report(
            "XTSE0020",
            element.span_of("tunnel"),
            "a stylesheet parameter cannot be a tunnel parameter",
        );
    }
    body.own_variable = Some(name.clone());
    let root = if element.is("static") {
        if !element.children.is_empty() || (element.is("required") && element.has("select")) {
            body.errors.report(
                "XTSE0010",
                element.span,
                "a static variable cannot have content, nor a required one a default",
            );
        }
        if element.token("visibility").is_some_and(|visibility| visibility != "private") {
            body.errors.report("XTSE0020", element.span_of("visibility"), "a static variable is always private");
        }
        let value = body
            .scope
            .static_values
            .iter()
            .find(|(own, _)| *own == name)
            .and_then(|(_, value)| constant(value, element.span));
        if value.is_none()
            && element.kind() == "param"
            && body.scope.compiler.static_parameters.iter().any(|(own, _)| *own == name)
        {
            body.errors.report(
                "XTTE0590",
                element.span,
                format!(
                    "a node or function that is supplied for the static parameter ${name} cannot be stored in a package"
                ),
            );
        }
        value.unwrap_or_else(|| body.variable_value(element, "XTTE0570"))
    } else if element.kind() == "param" {
        body.parameter(element, ParameterKind::Stylesheet)
    } else {
        body.variable_value(element, "XTTE0570")
    };
    Definition::new(Declaration::Global(name), vec![root], element.span)
}

fn attribute_set(body: &mut Body, task: &Task, name: QName) -> Definition {
    let mut parts = Vec::new();
    let last = task.declarations[task.declarations.len() - 1].element;
    for element in task.declarations.iter().map(|own| own.element) {
        if element.is("streamable") != task.contract.is_streamable
            || element.token("visibility") != last.token("visibility")
        {
            body.errors.report(
                "XTSE0020",
                element.span,
                "all declarations of an attribute set must agree in `streamable` and `visibility`",
            );
        }
        parts.extend(body.attribute_sets(element));
        let silent = Errors::default();
        let used = Body::new(body.scope, &silent).used_attribute_sets(element);
        if let Some(other) = used.iter().find(|other| task.contract.is_streamable && !other.contract.is_streamable) {
            body.errors.report(
                "XTSE0730",
                element.span_of("use-attribute-sets"),
                format!("a streamable attribute set cannot use `{}`, which is not", other.name),
            );
        }
        parts.extend(body.content(element).operands);
    }
    let streaming = if task.contract.is_streamable { Streaming::AttributeSet } else { Streaming::No };
    Definition {
        streaming,
        ..Definition::new(Declaration::AttributeSet(name), vec![instruction(Op::Sequence, parts, last)], last.span)
    }
}
