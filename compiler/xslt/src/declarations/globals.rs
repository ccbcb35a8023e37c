//! Global variables and stylesheet parameters (XSLT 3.0 §9.5, §9.6).

use crate::instructions::BodyCompiler;
use crate::program::Definition;
use crate::stylesheet::Element;
use xslc_format::sections::Declaration;
use xslc_format::tree::{Op, ParameterKind};
use xslc_model::{Item, QName, Sequence};
use xslc_xpath::{Expr, Span};

pub(super) fn global(body: &mut BodyCompiler, element: &Element, name: QName) -> Definition {
    if element.is("tunnel") {
        let message = "a stylesheet parameter cannot be a tunnel parameter";
        body.errors.report("XTSE0020", element.span_of("tunnel"), message);
    }
    body.own_variable = Some(name.clone());
    let root = if element.is("static") {
        static_value(body, element, &name)
    } else if element.kind() == "param" {
        body.parameter(element, ParameterKind::Stylesheet)
    } else {
        body.variable_value(element, "XTTE0570")
    };
    Definition::new(Declaration::Global(name), vec![root], element.span)
}

/// The value that was found while the modules were read. One with nodes or functions is worked out again in the run.
fn static_value(body: &mut BodyCompiler, element: &Element, name: &QName) -> Expr {
    if !element.children.is_empty() || (element.is("required") && element.has("select")) {
        let message = "a static variable cannot have content, nor a required one a default";
        body.errors.report("XTSE0010", element.span, message);
    }
    if element.token("visibility").is_some_and(|visibility| visibility != "private") {
        body.errors.report("XTSE0020", element.span_of("visibility"), "a static variable is always private");
    }
    let known = body.scope.static_values.iter().find(|(own, _)| own == name);
    if let Some(value) = known.and_then(|(_, value)| constant(value, element.span)) {
        return value;
    }
    if element.kind() == "param" && body.scope.options.static_parameters.iter().any(|(own, _)| own == name) {
        let message = format!(
            "a node or function that is supplied for the static parameter ${name} cannot be stored in a package"
        );
        body.errors.report("XTTE0590", element.span, message);
    }
    body.variable_value(element, "XTTE0570")
}

/// An expression for a value that has no nodes or functions in it.
fn constant(value: &Sequence, span: Span) -> Option<Expr> {
    if let Some((first, last)) = value.as_range() {
        return Some(Expr::new(Op::Range, [first, last].map(|end| Expr::leaf(Op::Integer(end), span)), span));
    }
    let items: Option<Vec<_>> = value.iter().map(|item| constant_item(&item, span)).collect();
    Some(Expr::new(Op::Sequence, items?, span))
}

fn constant_item(item: &Item, span: Span) -> Option<Expr> {
    match item {
        Item::Atomic(value) => Some(Expr::literal(value, span)),
        Item::Array(array) => {
            let members: Option<Vec<_>> = array.iter().map(|member| constant(member, span)).collect();
            Some(Expr::new(Op::SquareArray, members?, span))
        }
        Item::Map(map) => {
            let mut keys_and_values = Vec::new();
            for (key, value) in map.iter() {
                keys_and_values.push(Expr::literal(key, span));
                keys_and_values.push(constant(value, span)?);
            }
            Some(Expr::new(Op::MapConstructor, keys_and_values, span))
        }
        _ => None,
    }
}
