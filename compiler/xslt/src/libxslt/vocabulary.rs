//! The elements and attributes of XSLT 1.0. libxslt knows no later ones, whatever the version says.

use crate::stylesheet::{Child, Element};
use xslc_model::ns;

/// The attributes that libxslt reads on an XSLT element; `None` if it does not know the element.
fn attributes_of(kind: &str) -> Option<&'static [&'static str]> {
    Some(match kind {
        "apply-imports" | "choose" | "comment" | "fallback" | "otherwise" => &[],
        "apply-templates" => &["select", "mode"],
        "attribute" => &["name", "namespace"],
        "attribute-set" | "copy" | "element" => &["name", "namespace", "use-attribute-sets"],
        "call-template" | "processing-instruction" => &["name"],
        "copy-of" | "for-each" => &["select"],
        "decimal-format" => &[
            "name",
            "decimal-separator",
            "grouping-separator",
            "infinity",
            "minus-sign",
            "NaN",
            "percent",
            "per-mille",
            "zero-digit",
            "digit",
            "pattern-separator",
        ],
        "if" | "when" => &["test"],
        "import" | "include" => &["href"],
        "key" => &["name", "match", "use"],
        "message" => &["terminate"],
        "namespace-alias" => &["stylesheet-prefix", "result-prefix"],
        "number" => &["level", "count", "from", "value", "format", "grouping-separator", "grouping-size"],
        "output" => OUTPUT_ATTRIBUTES,
        "param" | "variable" | "with-param" => &["name", "select"],
        "preserve-space" | "strip-space" => &["elements"],
        "sort" => &["select", "lang", "data-type", "order", "case-order"],
        "stylesheet" | "transform" => &["id"],
        "template" => &["match", "name", "priority", "mode"],
        "text" => &["disable-output-escaping"],
        "value-of" => &["select", "disable-output-escaping"],
        _ => return None,
    })
}

pub(crate) const OUTPUT_ATTRIBUTES: &[&str] = &[
    "method",
    "version",
    "encoding",
    "omit-xml-declaration",
    "standalone",
    "doctype-public",
    "doctype-system",
    "cdata-section-elements",
    "indent",
    "media-type",
];

/// Those that any element may have.
const COMMON_ATTRIBUTES: &[&str] =
    &["version", "exclude-result-prefixes", "extension-element-prefixes", "use-attribute-sets"];

/// Whether it is the instruction of the XSLT 1.1 draft that writes a file.
pub(super) fn is_file_instruction(element: &Element) -> bool {
    element.kind() == "document" && element.has("href")
}

/// Whether it is an XSLT element that libxslt does not know.
pub(crate) fn is_later(element: &Element) -> bool {
    element.is_xslt && attributes_of(element.kind()).is_none() && !is_file_instruction(element)
}

/// Drops the attributes that libxslt would not read.
pub(crate) fn restrict_attributes(element: &mut Element) {
    if !element.is_xslt {
        element.attributes.retain(|it| it.name.uri() != ns::XSL || COMMON_ATTRIBUTES.contains(&it.name.local()));
    } else if let Some(own) = attributes_of(element.kind()) {
        let is_read = |local: &str| own.contains(&local) || COMMON_ATTRIBUTES.contains(&local);
        element.attributes.retain(|it| it.name.has_uri() || is_read(it.name.local()));
    }
}

/// Makes all of a module XSLT 1.0.
pub(crate) fn set_version_1(element: &mut Element) {
    let is_output_version = element.kind() == "output" || is_file_instruction(element);
    let uri = if element.is_xslt { "" } else { ns::XSL };
    for attribute in &mut element.attributes {
        if attribute.name.is(uri, "version") && !is_output_version {
            attribute.value = "1.0".into();
        }
    }
    for child in &mut element.children {
        if let Child::Element(child) = child {
            set_version_1(child);
        }
    }
}
