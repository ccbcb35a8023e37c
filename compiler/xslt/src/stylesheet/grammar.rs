//! Checks XSLT elements against their syntax (XSLT 3.0 §2.2).

use super::names::{check_name, check_unreserved};
use super::syntax::{Particle, SYNTAX, Syntax, is_declaration, is_instruction};
use super::{Attribute, Child, Element};
use crate::diagnostics::Errors;
use xslc_model::{Atomic, AtomicType, QName, ns};
use xslc_xpath::Diagnostic;

pub(crate) const STANDARD_ATTRIBUTES: &[&str] = &[
    "default-collation",
    "default-mode",
    "default-validation",
    "exclude-result-prefixes",
    "expand-text",
    "extension-element-prefixes",
    "use-when",
    "version",
    "xpath-default-namespace",
];

pub(crate) const NO_SCHEMA: &str = "this needs a schema, and xslc is not schema-aware";

/// The head of `syntax.txt` explains the letters in `values`.
fn check_value(element: &Element, attribute: &Attribute, values: &str, errors: &Errors) {
    let bad = |expected: &str| {
        let message = format!("`{}` must be {expected}, not \"{}\"", attribute.name, attribute.value);
        errors.report("XTSE0020", attribute.span, message)
    };
    match values.trim_matches(['{', '}']) {
        "" => {}
        _ if values.starts_with('{') && attribute.value.contains('{') => {}
        "b" if attribute.as_flag().is_none() => bad("yes or no"),
        "c" if attribute.value.chars().count() != 1 => bad("one character"),
        "l" if !attribute.value.is_empty() && Atomic::parse(&attribute.value, AtomicType::Language).is_err() => {
            bad("a language code")
        }
        "b" | "c" | "l" => {}
        "q" | "n" => {
            let Some(name) = check_name(element, attribute, attribute.token(), "XTSE0020", errors) else { return };
            let is_initial_template = element.kind() == "template" && name.is(ns::XSL, "initial-template");
            if values == "n" && !is_initial_template {
                check_unreserved(&name, attribute, errors);
            }
        }
        "t" if element.standard_attribute("validation").is_some() => {
            errors.report("XTSE1505", attribute.span, "`type` and `validation` cannot both be given")
        }
        "t" => errors.report("XTSE1660", attribute.span, NO_SCHEMA),
        "v" if attribute.token() == "strict" && element.standard_attribute("type").is_none() => {
            errors.report("XTSE1660", attribute.span, NO_SCHEMA)
        }
        "v" => check_value(element, attribute, "strict/lax/preserve/strip", errors),
        choices if !choices.split('/').any(|choice| choice == attribute.token()) => {
            bad(&format!("one of {}", choices.replace('/', ", ")))
        }
        _ => {}
    }
}

pub(crate) fn check_attributes(element: &Element, errors: &Errors) {
    let Some(syntax) = SYNTAX.get(element.kind()) else { return };
    for attribute in element.attributes.iter().filter(|it| !it.name.has_uri() || it.name.uri() == ns::XSL) {
        let written = attribute.name.lexical();
        match syntax.attributes.iter().find(|known| known.name == written) {
            Some(known) => check_value(element, attribute, known.values, errors),
            None if STANDARD_ATTRIBUTES.contains(&written) || element.is_forwards_compatible() => {}
            None => {
                let message = format!("`{}` has no attribute `{written}`", element.name);
                let error = Diagnostic::error("XTSE0090", attribute.span, message);
                errors.add(error.with_suggestion(written, syntax.attributes.iter().map(|known| known.name.to_owned())));
            }
        }
    }
    for missing in syntax.attributes.iter().filter(|it| it.is_required && !element.has(it.name)) {
        errors.report("XTSE0010", element.span, format!("`{}` needs a `{}` attribute", element.name, missing.name));
    }
}

fn check_literal_attributes(element: &Element, errors: &Errors) {
    for attribute in element.attributes.iter().filter(|it| it.name.uri() == ns::XSL) {
        match attribute.name.local() {
            "inherit-namespaces" => check_value(element, attribute, "b", errors),
            "type" => check_value(element, attribute, "t", errors),
            "validation" => check_value(element, attribute, "v", errors),
            local
                if local == "use-attribute-sets"
                    || STANDARD_ATTRIBUTES.contains(&local)
                    || element.is_forwards_compatible() => {}
            _ => errors.report(
                "XTSE0805",
                attribute.span,
                format!("a literal result element cannot have the attribute `{}`", attribute.name),
            ),
        }
    }
}

fn fits_constructor(child: &Child) -> bool {
    child.element().is_none_or(|child| {
        !child.is_xslt || (child.is_forwards_compatible() && child.kind() != "catch") || is_instruction(child.kind())
    })
}

fn misplaced(child: &Child, parent: &Element) -> Diagnostic {
    let Child::Element(child) = child else {
        return Diagnostic::error("XTSE0010", child.span(), format!("text is not allowed here in `{}`", parent.name));
    };
    let refuse_nested =
        |code| Diagnostic::error(code, child.span, format!("`{}` must be a top-level element", child.name));
    match child.kind() {
        kind if child.is_xslt && !SYNTAX.contains_key(kind) => unknown(child),
        "include" => refuse_nested("XTSE0170"),
        "import" => refuse_nested("XTSE0190"),
        _ => {
            let message = format!("`{}` is not allowed here in `{}`", child.name, parent.name);
            Diagnostic::error("XTSE0010", child.span, message)
        }
    }
}

fn unknown(element: &Element) -> Diagnostic {
    let known = SYNTAX.keys().map(|local| QName::new(element.name.prefix(), ns::XSL, local).lexical().to_owned());
    Diagnostic::error("XTSE0010", element.span, format!("XSLT 3.0 has no element `{}`", element.name))
        .with_suggestion(element.name.lexical(), known)
}

fn check_content(element: &Element, syntax: &Syntax, errors: &Errors) {
    let mut rest = &element.children[..];
    let mut missing = None;
    for particle in &syntax.content {
        let (taken, later) = rest.split_at(count_fitting(particle, rest));
        rest = later;
        match particle.kinds[..] {
            [] => check_exclusive_select(element, taken, syntax, errors),
            ["text", ..] => {}
            [kind, ..] if taken.is_empty() && particle.is_required => missing = missing.or(Some(kind)),
            _ => {}
        }
    }
    match (rest.first(), missing) {
        (Some(child), _) if syntax.content.is_empty() => {
            errors.report("XTSE0260", child.span(), format!("`{}` must be empty", element.name))
        }
        (Some(child), _) => errors.add(misplaced(child, element)),
        (None, Some(kind)) => {
            errors.report("XTSE0010", element.span, format!("`{}` needs an `xsl:{kind}` child", element.name))
        }
        (None, None) => {}
    }
}

/// How many of the first children a particle takes.
fn count_fitting(particle: &Particle, children: &[Child]) -> usize {
    let children = children.iter();
    match particle.kinds[..] {
        [] => children.take(particle.most).take_while(|child| fits_constructor(child)).count(),
        ["text"] => children.take_while(|child| child.element().is_none()).count(),
        _ => children.take(particle.most).take_while(|child| particle.kinds.contains(&child.kind())).count(),
    }
}

fn check_exclusive_select(element: &Element, constructor: &[Child], syntax: &Syntax, errors: &Errors) {
    let Some(code) = syntax.exclusive_select else { return };
    let ignores_fallback = syntax.is_instruction && element.kind() != "variable";
    let has_content = constructor.iter().any(|child| !(ignores_fallback && child.kind() == "fallback"));
    if has_content && element.has("select") {
        let message = format!("`{}` cannot have both a `select` attribute and content", element.name);
        errors.report(code, element.span, message);
    }
}

fn check_tree(element: &Element, errors: &Errors) {
    match SYNTAX.get(element.kind()) {
        Some(syntax)
            if syntax.is_instruction
                || !element.is_forwards_compatible()
                || !syntax.is_declaration
                || element.kind() == "param" =>
        {
            check_attributes(element, errors);
            check_content(element, syntax, errors);
        }
        None if !element.is_xslt
            && (!element.is_extension() || xslc_functions::xslt::is_instruction(&element.name)) =>
        {
            check_literal_attributes(element, errors);
            errors.extend(
                element.children.iter().filter(|child| !fits_constructor(child)).map(|child| misplaced(child, element)),
            );
        }
        _ => {
            for fallback in element.all("fallback") {
                check_tree(fallback, errors);
            }
            return;
        }
    }
    for child in element.elements() {
        check_tree(child, errors);
    }
}

pub(crate) fn check_declaration(element: &Element, errors: &Errors) {
    match SYNTAX.get(element.kind()) {
        Some(syntax) if syntax.is_declaration => {
            check_attributes(element, errors);
            check_content(element, syntax, errors);
        }
        Some(_) => {
            let message = format!("`{}` cannot be a top-level element", element.name);
            return errors.report("XTSE0010", element.span, message);
        }
        None if element.is_xslt && element.kind() != "type-alias" => return errors.add(unknown(element)),
        None => {}
    }
    if element.kind() == "import-schema" {
        return;
    }
    for child in element.elements() {
        if element.kind() == "use-package" && child.kind() == "override" {
            if let Some(syntax) = SYNTAX.get("override") {
                check_content(child, syntax, errors);
            }
            check_attributes(child, errors);
            for overriding in child.elements().filter(|it| is_declaration(it.kind())) {
                check_declaration(overriding, errors);
            }
        } else {
            check_tree(child, errors);
        }
    }
}
