//! What the processor offers: system properties, instructions and types (XSLT 3.0 §20.4, §24).

use crate::Call;
use xslc_format::tree::CastTarget;
use xslc_macros::{builtin, builtins};
use xslc_model::{AtomicType, QName, Result, ns};

builtins![system_property, available_system_properties, element_available, type_available];

const PROPERTIES: &[(&str, &str)] = &[
    ("version", "3.0"),
    ("vendor", "xslc"),
    ("vendor-url", ns::XSLC),
    ("product-name", "xslc"),
    ("product-version", env!("CARGO_PKG_VERSION")),
    ("is-schema-aware", "no"),
    ("supports-serialization", "yes"),
    ("supports-backwards-compatibility", "yes"),
    ("supports-namespace-axis", "yes"),
    ("supports-streaming", "yes"),
    ("supports-dynamic-evaluation", "yes"),
    ("supports-higher-order-functions", "yes"),
    ("xpath-version", "3.1"),
    ("xsd-version", "1.1"),
];

const INSTRUCTIONS: &str = "analyze-string apply-imports apply-templates assert attribute break call-template choose \
    comment copy copy-of document element evaluate fallback for-each for-each-group fork if iterate map map-entry merge \
    message namespace next-iteration next-match number on-empty on-non-empty perform-sort processing-instruction \
    result-document sequence source-document text try value-of variable where-populated";

const OTHER_ELEMENTS: &str = "accept accumulator accumulator-rule attribute-set catch character-map context-item \
    decimal-format expose function global-context-item import include key matching-substring merge-action merge-key \
    merge-source mode namespace-alias non-matching-substring on-completion otherwise output output-character override \
    package param preserve-space sort strip-space stylesheet template transform use-package when with-param";

pub fn property(name: &QName) -> Option<&'static str> {
    PROPERTIES.iter().find(|(local, _)| name.is(ns::XSL, local)).map(|(_, value)| *value)
}

/// Whether this is an instruction of XSLT, or an extension instruction that is built in.
pub fn is_instruction(name: &QName) -> bool {
    match name.uri() {
        ns::XSL => INSTRUCTIONS.split(' ').any(|local| local == name.local()),
        _ => crate::libxslt::is_extension_instruction(name),
    }
}

/// The cast that the constructor function of this name makes.
pub fn constructor_target(name: &QName) -> Option<CastTarget> {
    let list_of = |atomic_type| Some(CastTarget { atomic_type, allows_empty: true, list: true });
    match name.local() {
        _ if name.uri() != ns::XS => None,
        "anyAtomicType" | "NOTATION" => None,
        "NMTOKENS" => list_of(AtomicType::NmToken),
        "IDREFS" => list_of(AtomicType::IdRef),
        "ENTITIES" => list_of(AtomicType::Entity),
        local => Some(CastTarget { atomic_type: AtomicType::from_local_name(local)?, allows_empty: true, list: false }),
    }
}

pub fn is_builtin_type(name: &QName) -> bool {
    let is_abstract = matches!(name.local(), "anyType" | "anySimpleType" | "anyAtomicType" | "untyped" | "NOTATION");
    constructor_target(name).is_some() || (is_abstract && name.uri() == ns::XS)
}

#[builtin("fn:system-property($name as xs:string) as xs:string", reads = NAMESPACES)]
fn system_property(call: &Call, name: &str) -> Result<&'static str> {
    Ok(property(&call.resolve_name(name, "", "XTDE1390")?).unwrap_or_default())
}

#[builtin("fn:available-system-properties() as xs:QName*")]
fn available_system_properties() -> Vec<QName> {
    PROPERTIES.iter().map(|(local, _)| QName::new("xsl", ns::XSL, local)).collect()
}

#[builtin("fn:element-available($name as xs:string) as xs:boolean", reads = NAMESPACES)]
fn element_available(call: &Call, name: &str) -> Result<bool> {
    let name = call.resolve_name(name, call.scope.namespaces.uri("").unwrap_or_default(), "XTDE1440")?;
    Ok(is_instruction(&name) || OTHER_ELEMENTS.split(' ').any(|local| name.is(ns::XSL, local)))
}

#[builtin("fn:type-available($name as xs:string) as xs:boolean", reads = NAMESPACES)]
fn type_available(call: &Call, name: &str) -> Result<bool> {
    Ok(is_builtin_type(&call.resolve_name(name, &call.scope.default_element_namespace, "XTDE1428")?))
}
