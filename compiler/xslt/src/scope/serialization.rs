//! The serialization attributes of `xsl:output` and `xsl:result-document` (XSLT 3.0 §26).

use crate::diagnostics::Errors;
use crate::stylesheet::{Attribute, Element, check_name};
use xslc_model::{Str, lexical};
use xslc_xml::OutputParameters;

/// Whether an attribute holds element names, which add up over the declarations.
pub(crate) fn is_list_property(name: &str) -> bool {
    matches!(name, "cdata-section-elements" | "suppress-indentation")
}

pub(crate) fn is_property(name: &str) -> bool {
    name == "build-tree" || OutputParameters::NAMES.contains(&name)
}

/// The value of a serialization attribute, with its names expanded; `None` if it is wrong.
pub(crate) fn property_value(element: &Element, name: &str, attribute: &Attribute, errors: &Errors) -> Option<Str> {
    if name == "build-tree" {
        return attribute.as_flag().map(|flag| if flag { "yes" } else { "no" }.into());
    }
    let code = if name == "method" { "XTSE1570" } else { "XTSE0020" };
    let value = if name.ends_with("method") || is_list_property(name) {
        let default_uri = if is_list_property(name) { element.namespaces.uri("").unwrap_or_default() } else { "" };
        let mut names = Vec::new();
        for token in lexical::tokens(&attribute.value) {
            check_name(element, attribute, token, code, errors)?;
            names.push(lexical::resolve_eqname(token, &element.namespaces, default_uri).ok()?.expanded());
        }
        names.join(" ")
    } else {
        attribute.value.to_string()
    };
    let mut parameters = OutputParameters::default();
    if let Err(error) = parameters.set(name, &value) {
        errors.report(code, attribute.span, error.message.as_str());
        return None;
    }
    parameters.get(name).map(Str::from)
}
