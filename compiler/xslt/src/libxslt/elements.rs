//! Rewrites elements to the XSLT 3.0 that means what libxslt makes of them.

use super::namespaces::{Exclusions, choose_result_namespaces};
use super::{EXSLT_COMMON, vocabulary};
use crate::diagnostics::Sources;
use crate::stylesheet::{Attribute, Child, Declared, Element};
use std::sync::Arc;
use xslc_model::{QName, ns};
use xslc_xpath::Span;

fn attribute(name: &str, value: &str, span: Span) -> Attribute {
    Attribute { name: QName::plain(name), value: value.into(), span, is_id: false }
}

fn remove(element: &mut Element, names: &[&str]) {
    element.attributes.retain(|it| !names.contains(&it.name.lexical()));
}

fn make_extension(element: &mut Element, name: QName) {
    Arc::make_mut(&mut element.settings).extension_namespaces.push(name.uri().into());
    element.name = name;
    element.is_xslt = false;
}

fn instruction_like(model: &Element, local: &str, attributes: Vec<Attribute>) -> Element {
    let namespaces = model.namespaces.clone();
    let settings = model.settings.clone();
    let name = QName::new("xsl", ns::XSL, local);
    Element { name, is_xslt: true, namespaces, attributes, children: Vec::new(), span: model.span, settings }
}

/// Puts marks around each text whose escaping is disabled, so that it stays so in a variable.
fn mark_unescaped_text(parent: &mut Element) {
    let is_unescaped = |element: &Element| element.is_xslt && element.is("disable-output-escaping");
    if !parent.elements().any(is_unescaped) {
        return;
    }
    for child in std::mem::take(&mut parent.children) {
        match child {
            Child::Element(mut text) if is_unescaped(&text) => {
                remove(&mut text, &["disable-output-escaping"]);
                let [start, end] = xslc_xml::UNESCAPED_TEXT_MARKS.map(|target| {
                    instruction_like(&text, "processing-instruction", vec![attribute("name", target, text.span)])
                });
                parent.children.extend([start, text, end].map(Child::Element));
            }
            other => parent.children.push(other),
        }
    }
}

/// Of two parameters with one name, the later counts.
fn drop_replaced_arguments(call: &mut Element) {
    let name_of = |child: &Child| child.element().filter(|it| it.kind() == "with-param")?.qname("name");
    let names = Vec::from_iter(call.children.iter().map(name_of));
    for (index, child) in std::mem::take(&mut call.children).into_iter().enumerate() {
        let is_replaced = names[index].is_some() && names[index + 1..].contains(&names[index]);
        if child.element().is_some() && !is_replaced {
            call.children.push(child);
        }
    }
}

/// Text before a parameter is ignored, and so is a parameter after an instruction.
fn drop_late_parameters(template: &mut Element) {
    let is_early = |child: &&Child| child.kind() == "param" || child.element().is_none();
    let early = &template.children[..template.children.iter().take_while(is_early).count()];
    let end = early.iter().rposition(|child| child.kind() == "param").map_or(0, |last| last + 1);
    let content = template.children.split_off(end);
    template.children.retain(|child| child.kind() == "param");
    template.children.extend(content.into_iter().filter(|child| child.kind() != "param"));
}

/// A key is compared as text, whatever its type.
fn adapt_sort(sort: &mut Element) {
    // As a template it escapes the grammar's check. In libxslt, what names no language is no error.
    if let Some(lang) = sort.attributes.iter_mut().find(|it| it.name.lexical() == "lang") {
        lang.value.push_str("{''}");
    }
    if sort.token("data-type").is_none_or(|given| given != "number" && !given.contains('{')) {
        remove(sort, &["data-type"]);
        sort.attributes.push(attribute("data-type", "text", sort.span));
    }
}

/// An attribute in a namespace needs a prefix, which libxslt makes up in its own way.
fn supply_prefix(instruction: &mut Element) {
    let needs_prefix = instruction.token("namespace").is_some_and(|uri| !uri.is_empty());
    if let Some(name) = instruction.attributes.iter_mut().find(|it| it.name.lexical() == "name")
        && needs_prefix
        && !name.value.contains([':', '{'])
    {
        name.value = format!("ns_1:{}", name.token()).into();
    }
}

/// An instruction that libxslt does not know gives way to its fallback, or else to a warning.
fn fall_back(instruction: &mut Element) {
    instruction.children.retain(|child| child.kind() == "fallback");
    if instruction.children.is_empty() {
        let warning = format!("warning: `{}` is not XSLT 1.0 and has no fallback, so it is left out", instruction.name);
        let mut message = instruction_like(instruction, "message", Vec::new());
        message.children.push(Child::Text(warning.into(), instruction.span));
        let mut fallback = instruction_like(instruction, "fallback", Vec::new());
        fallback.children.push(Child::Element(message));
        instruction.children.push(Child::Element(fallback));
    }
    make_extension(instruction, instruction.name.clone());
}

fn adapt(element: &mut Element) {
    if element.has("disable-output-escaping") && element.is_xslt && !element.is("disable-output-escaping") {
        remove(element, &["disable-output-escaping"]);
    }
    match element.kind() {
        "value-of" | "copy-of" if element.has("select") => element.children.clear(),
        "apply-templates" | "call-template" => drop_replaced_arguments(element),
        "template" if !element.has("match") => remove(element, &["mode", "priority"]),
        "sort" => adapt_sort(element),
        "attribute" => supply_prefix(element),
        "document" if vocabulary::is_file_instruction(element) => {
            make_extension(element, QName::new("exsl", EXSLT_COMMON, "document"))
        }
        _ => {}
    }
    if element.kind() == "template" && element.all("context-item").next().is_none() {
        drop_late_parameters(element);
    }
    // A variable that holds only this is an empty string, and not a tree.
    element.children.retain(|child| !child.element().is_some_and(|it| it.kind() == "text" && it.children.is_empty()));
    for child in &mut element.children {
        if let Child::Element(child) = child {
            // What says that it is of a later version keeps the meaning of that version.
            if child.is_backwards_compatible() || vocabulary::is_file_instruction(child) {
                if vocabulary::is_later(child) {
                    fall_back(child);
                }
                adapt(child);
            }
        }
    }
    // These give a string, in which marks would be items to separate.
    if matches!(element.kind(), "comment" | "processing-instruction") && !element.has("select") {
        let mut document = instruction_like(element, "document", Vec::new());
        document.children = std::mem::take(&mut element.children);
        element.children.push(Child::Element(document));
    } else {
        mark_unescaped_text(element);
    }
}

/// Before anything else is done with a module.
pub(crate) fn adapt_root(root: &mut Element) {
    if root.is_xslt && !root.has("version") {
        root.attributes.push(attribute("version", "1.0", root.span));
    }
}

pub(crate) fn adapt_declaration(declaration: &mut Element, root: &Element, excluded: &Exclusions, sources: &Sources) {
    adapt(declaration);
    choose_result_namespaces(declaration, root, excluded, sources);
}

/// The command line may give a value to a variable that the stylesheet only uses.
pub(super) fn undeclared_parameter(name: &str, root: &Element) -> Declared {
    let failure = format!("error(QName('{}', 'XPST0008'), 'the variable ${name} is not declared')", ns::ERR);
    let attributes = vec![attribute("name", name, root.span), attribute("select", &failure, root.span)];
    let element = instruction_like(root, "param", attributes);
    Declared { element, precedence: 0, lowest_import: 0, is_in_principal_level: false, module: 0 }
}
