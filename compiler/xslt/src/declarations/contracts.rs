//! The signatures of named components, and when one may override another (XSLT 3.0 §3.5.3.3).

use crate::instructions::BodyCompiler;
use crate::stylesheet::Element;
use std::sync::Arc;
use xslc_format::library::{Contract, FunctionCategory, TemplateParameter};
use xslc_format::tree::{FocusRequirement, Presence};
use xslc_model::{FunctionType, ItemType, SequenceType};

/// Reads `xsl:context-item` or `xsl:global-context-item`. `code` is for a type on an absent item.
pub(super) fn focus_requirement(body: &mut BodyCompiler, element: &Element, code: &str) -> FocusRequirement {
    let presence = match element.token("use") {
        Some("required") => Presence::Required,
        Some("absent") => Presence::Absent,
        _ => Presence::Optional,
    };
    if presence == Presence::Absent {
        body.forbid(element, &["as"], code);
    }
    FocusRequirement { presence, required: body.item_type(element, "as") }
}

fn category(body: &BodyCompiler, element: &Element) -> Option<FunctionCategory> {
    let category = match element.token("streamability")? {
        "absorbing" => FunctionCategory::Absorbing,
        "inspection" => FunctionCategory::Inspection,
        "filter" => FunctionCategory::Filter,
        "shallow-descent" => FunctionCategory::ShallowDescent,
        "deep-descent" => FunctionCategory::DeepDescent,
        "ascent" => FunctionCategory::Ascent,
        other => {
            if other != "unclassified" && !element.resolve(other).is_ok_and(|name| name.has_uri()) {
                let message = format!("\"{other}\" is not a category of streamable function");
                body.errors.report("XTSE0020", element.span_of("streamability"), message);
            }
            return None;
        }
    };
    if element.all("param").next().is_none() {
        let message = "a function without parameters cannot be streamable";
        body.errors.report("XTSE3155", element.span_of("streamability"), message);
        return None;
    }
    Some(category)
}

pub(super) fn contract(body: &mut BodyCompiler, element: &Element) -> Contract {
    let mut contract = Contract {
        value_type: body.sequence_type(element, "as"),
        is_parameter: element.kind() == "param",
        ..Contract::default()
    };
    match element.kind() {
        "function" => {
            let parameters = element.all("param").map(|parameter| body.sequence_type(parameter, "as")).collect();
            contract.signature = Some(Arc::new(FunctionType { parameters, result: contract.value_type.clone() }));
            contract.new_each_time = element.attribute("new-each-time").map_or(Some(true), |it| it.as_flag());
            contract.category = category(body, element);
        }
        "template" => {
            for parameter in element.all("param") {
                let Some(name) = parameter.qname("name") else { continue };
                contract.parameters.push(TemplateParameter {
                    name,
                    required: body.sequence_type(parameter, "as"),
                    is_mandatory: parameter.is("required"),
                    is_tunnel: parameter.is("tunnel"),
                });
            }
            for it in element.all("context-item") {
                contract.focus = focus_requirement(body, it, "XTSE3088");
            }
        }
        _ => contract.is_streamable = element.is("streamable"),
    }
    contract
}

fn identical(a: &SequenceType, b: &SequenceType) -> bool {
    a.is_subtype_of(b) && b.is_subtype_of(a)
}

fn identical_items(a: &ItemType, b: &ItemType) -> bool {
    a.is_subtype_of(b) && b.is_subtype_of(a)
}

/// Whether an overriding template lacks a parameter that it must have, or declares it in another way.
fn is_changed(old: &TemplateParameter, parameters: &[TemplateParameter]) -> bool {
    let Some(new) = parameters.iter().find(|new| new.name == old.name) else { return !old.is_tunnel };
    new.is_tunnel != old.is_tunnel
        || !identical(&new.required, &old.required)
        || (!old.is_tunnel && new.is_mandatory != old.is_mandatory)
}

/// What an override changes that it must not.
pub(super) fn incompatibility(new: &Contract, old: &Contract) -> Option<String> {
    let arguments =
        new.signature.iter().zip(&old.signature).flat_map(|(new, old)| new.parameters.iter().zip(&old.parameters));
    let changed_parameter = old.parameters.iter().find(|old| is_changed(old, &new.parameters));
    let added_parameter =
        new.parameters.iter().find(|new| new.is_mandatory && !old.parameters.iter().any(|old| old.name == new.name));
    Some(if !identical(&new.value_type, &old.value_type) {
        format!("its type is {}, not {}", new.value_type, old.value_type)
    } else if let Some((new, old)) = arguments.into_iter().find(|(new, old)| !identical(new, old)) {
        format!("a parameter has the type {new}, not {old}")
    } else if let Some(parameter) = changed_parameter.or(added_parameter) {
        format!("they differ in the parameter ${}", parameter.name)
    } else if new.focus.presence != old.focus.presence || !identical_items(&new.focus.required, &old.focus.required) {
        "they differ in their context item".into()
    } else if new.new_each_time != old.new_each_time {
        "they differ in `new-each-time`".into()
    } else if (old.is_streamable && !new.is_streamable) || old.category.is_some_and(|old| new.category != Some(old)) {
        "they differ in streamability".into()
    } else {
        return None;
    })
}
