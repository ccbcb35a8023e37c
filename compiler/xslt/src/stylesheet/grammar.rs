//! Checks XSLT elements against their syntax, which `syntax.txt` lists.

use super::preprocess::is_reserved;
use super::{Attribute, Child, Element, Errors};
use hashbrown::HashMap;
use std::sync::LazyLock;
use xslc_model::lexical::NameError;
use xslc_model::{Atomic, AtomicType, QName, ns};
use xslc_xpath::Diagnostic;

pub(super) const STANDARD_ATTRIBUTES: &[&str] = &[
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

struct AttributeSyntax {
    name: &'static str,
    is_required: bool,
    values: &'static str,
}

/// Up to `most` children of these kinds. No kinds stands for a sequence constructor.
struct Particle {
    kinds: Vec<&'static str>,
    is_required: bool,
    most: usize,
}

struct Syntax {
    is_declaration: bool,
    is_instruction: bool,
    attributes: Vec<AttributeSyntax>,
    content: Vec<Particle>,
    /// The error for a `select` attribute together with content.
    exclusive_select: Option<&'static str>,
}

static SYNTAX: LazyLock<HashMap<&'static str, Syntax>> = LazyLock::new(|| {
    let attribute = |written: &'static str| {
        let (name, values) = written.split_once(':').unwrap_or((written, ""));
        AttributeSyntax { name: name.trim_end_matches('!'), is_required: name.ends_with('!'), values }
    };
    let particle = |written: &'static str| Particle {
        kinds: written.trim_end_matches(['?', '*', '+', '.']).split_terminator('/').collect(),
        is_required: !written.ends_with(['?', '*', '.']),
        most: if written.ends_with(['*', '+', '.']) { usize::MAX } else { 1 },
    };
    let entry = |line: &'static str| {
        let mut fields = line.split('|').map(str::trim);
        let (class, name) = fields.next()?.split_once(' ')?;
        let attributes = fields.next()?.split_whitespace().map(attribute).collect();
        let content = fields.next()?.split_whitespace().map(particle).collect();
        Some((
            name,
            Syntax {
                is_declaration: class.contains('D'),
                is_instruction: class.contains('I'),
                attributes,
                content,
                exclusive_select: fields.next(),
            },
        ))
    };
    include_str!("syntax.txt").lines().filter(|line| !line.starts_with('#')).filter_map(entry).collect()
});

pub(crate) fn is_declaration(kind: &str) -> bool {
    SYNTAX.get(kind).is_some_and(|syntax| syntax.is_declaration)
}

pub(crate) fn is_instruction(kind: &str) -> bool {
    SYNTAX.get(kind).is_some_and(|syntax| syntax.is_instruction)
}

/// The name that a token of an attribute spells. `code` is for one that is not a name.
pub(crate) fn check_name(
    element: &Element,
    attribute: &Attribute,
    token: &str,
    code: &str,
    errors: &Errors,
) -> Option<QName> {
    let report = |cause| match cause {
        NameError::Malformed => errors.report(code, attribute.span, format!("\"{token}\" is not a valid name")),
        NameError::UnboundPrefix => {
            errors.report("XTSE0280", attribute.span, format!("the prefix of `{token}` is not declared"))
        }
    };
    element.resolve(token).map_err(report).ok()
}

pub(crate) fn check_unreserved(name: &QName, attribute: &Attribute, errors: &Errors) {
    if is_reserved(name.uri()) {
        errors.report("XTSE0080", attribute.span, format!("`{name}` is in a reserved namespace"));
    }
}

fn check_value(element: &Element, attribute: &Attribute, values: &str, errors: &Errors) {
    let bad = |expected: &str| {
        errors.report(
            "XTSE0020",
            attribute.span,
            format!("`{}` must be {expected}, not \"{}\"", attribute.name, attribute.value),
        )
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
            let name = check_name(element, attribute, attribute.token(), "XTSE0020", errors).filter(|_| values == "n");
            let name = name.filter(|name| !(element.kind() == "template" && name.is(ns::XSL, "initial-template")));
            if let Some(name) = name {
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

pub(super) fn check_attributes(element: &Element, errors: &Errors) {
    let Some(syntax) = SYNTAX.get(element.kind()) else { return };
    for attribute in element.attributes.iter().filter(|it| !it.name.has_uri() || it.name.uri() == ns::XSL) {
        let written = attribute.name.lexical();
        match syntax.attributes.iter().find(|known| known.name == written) {
            Some(known) => check_value(element, attribute, known.values, errors),
            None if STANDARD_ATTRIBUTES.contains(&written) || element.is_forwards_compatible() => {}
            None => {
                let error = Diagnostic::error(
                    "XTSE0090",
                    attribute.span,
                    format!("`{}` has no attribute `{written}`", element.name),
                );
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
    match child.kind() {
        kind if child.is_xslt && !SYNTAX.contains_key(kind) => unknown(child),
        kind @ ("include" | "import") => Diagnostic::error(
            if kind == "include" { "XTSE0170" } else { "XTSE0190" },
            child.span,
            format!("`{}` must be a top-level element", child.name),
        ),
        _ => Diagnostic::error(
            "XTSE0010",
            child.span,
            format!("`{}` is not allowed here in `{}`", child.name, parent.name),
        ),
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
        let fits = |child: &&Child| match particle.kinds[..] {
            [] => fits_constructor(child),
            ["text"] => child.element().is_none(),
            _ => particle.kinds.contains(&child.kind()),
        };
        let most = if particle.kinds == ["text"] { usize::MAX } else { particle.most };
        let taken = rest.iter().take(most).take_while(fits).count();
        if particle.kinds.is_empty()
            && element.has("select")
            && rest[..taken]
                .iter()
                .any(|child| child.kind() != "fallback" || !syntax.is_instruction || element.kind() == "variable")
        {
            let message = format!("`{}` cannot have both a `select` attribute and content", element.name);
            errors.extend(syntax.exclusive_select.map(|code| Diagnostic::error(code, element.span, message)));
        }
        missing =
            missing.or(particle.kinds.first().filter(|kind| taken == 0 && particle.is_required && **kind != "text"));
        rest = &rest[taken..];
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
        _ => return element.all("fallback").for_each(|fallback| check_tree(fallback, errors)),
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
            return errors.report(
                "XTSE0010",
                element.span,
                format!("`{}` cannot be a top-level element", element.name),
            );
        }
        None if element.is_xslt && element.kind() != "type-alias" => return errors.add(unknown(element)),
        None => {}
    }
    for child in element.elements().filter(|_| element.kind() != "import-schema") {
        if element.kind() == "use-package" && child.kind() == "override" {
            if let Some(syntax) = SYNTAX.get("override") {
                check_content(child, syntax, errors);
            }
            check_attributes(child, errors);
            for it in child.elements().filter(|it| is_declaration(it.kind())) {
                check_declaration(it, errors);
            }
        } else {
            check_tree(child, errors);
        }
    }
}
