//! Named templates and template rules (XSLT 3.0 §6.1, §10.1).

use super::builder::Task;
use crate::instructions::{BodyCompiler, LocalVariable, after, bind_all, converted, instruction};
use crate::patterns;
use crate::program::Definition;
use crate::stylesheet::Element;
use std::sync::Arc;
use xslc_format::sections::Declaration;
use xslc_format::tree::{Op, ParameterKind, Presence};
use xslc_model::{ItemType, lexical};
use xslc_xpath::Expr;

/// The most characters of a pattern that the name of a template rule shows.
const SHOWN_CHARACTERS: usize = 60;

pub(super) fn template(body: &mut BodyCompiler, task: &Task, element: &Element, pattern: Option<&Expr>) -> Definition {
    match (element.has("match"), element.has("name")) {
        (false, false) => {
            body.errors.report("XTSE0500", element.span, "a template needs a `match` or a `name` attribute")
        }
        (false, _) => body.forbid(element, &["mode", "priority"], "XTSE0500"),
        (_, false) => body.forbid(element, &["visibility"], "XTSE0500"),
        _ => {}
    }
    let mut parameters = Vec::new();
    for (name, parameter) in body.local_parameters(element) {
        let kind = if parameter.is("tunnel") { ParameterKind::Tunnel } else { ParameterKind::Template };
        let value = body.parameter(parameter, kind);
        parameters.push(LocalVariable { slot: body.locals.declare(name), value });
    }
    let content = body.constructor(element, after(element, &["context-item", "param"]));
    let result = converted(content, &task.contract.value_type, "XTTE0505", || "the result of the template".into());
    let mut root = bind_all(parameters, result);
    let requirement = &task.contract.focus;
    if requirement.presence == Presence::Absent && !element.has("name") {
        body.errors.report("XTSE0020", element.span, "a template rule always has a context item");
    }
    if requirement.presence != Presence::Optional || requirement.required != ItemType::Item {
        root = instruction(Op::RequireFocus(Arc::new(requirement.clone())), [root], element);
    }
    let label = match element.token("name") {
        Some(name) => name.to_owned(),
        None => format!("match=\"{}\"", shortened(element.token("match").unwrap_or_default())),
    };
    let focus = match pattern {
        Some(pattern) if !element.has("name") => patterns::item_type(pattern),
        _ => requirement.required.clone(),
    };
    Definition { focus, ..Definition::new(Declaration::Template(label.into()), vec![root], element.span) }
}

fn shortened(pattern: &str) -> String {
    let mut text = lexical::tokens(pattern).collect::<Vec<_>>().join(" ");
    if let Some((cut, _)) = text.char_indices().nth(SHOWN_CHARACTERS) {
        text.replace_range(cut.., "…");
    }
    text
}
