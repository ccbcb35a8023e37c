//! What libxslt says of itself. Stylesheets ask, to choose the code that works in it.

use crate::Call;
use xslc_macros::{builtin, builtins};
use xslc_model::{QName, Result, ns};

builtins![system_property, element_available];

const INSTRUCTIONS: &str = "apply-imports apply-templates attribute call-template choose comment copy copy-of document \
    element fallback for-each if message number otherwise param processing-instruction sort text value-of variable when \
    with-param";

const FUNCTIONS: &str = "boolean ceiling concat contains count current document element-available false floor \
    format-number function-available generate-id id key lang last local-name name namespace-uri normalize-space not \
    number position round starts-with string string-length substring substring-after substring-before sum \
    system-property translate true unparsed-entity-uri";

/// The answer of `function-available`, for a name in a namespace of the standards or of libxslt's own extensions.
pub fn has_function(name: &QName) -> Option<bool> {
    match name.uri() {
        ns::FN => Some(FUNCTIONS.split(' ').any(|local| local == name.local())),
        ns::XS | ns::MATH | ns::MAP | ns::ARRAY => Some(false),
        _ => super::builtin_for(name).map(|_| true),
    }
}

#[builtin("xslc:system-property($name as xs:string) as xs:string", reads = NAMESPACES)]
fn system_property(call: &Call, name: &str) -> Result<&'static str> {
    let name = call.resolve_name(name, "", "XTDE1390")?;
    Ok(match (name.uri(), name.local()) {
        (ns::XSL, "version") => "1.0",
        (ns::XSL, "vendor") => "libxslt",
        (ns::XSL, "vendor-url") => "http://xmlsoft.org/XSLT/",
        _ => "",
    })
}

#[builtin("xslc:element-available($name as xs:string) as xs:boolean", reads = NAMESPACES)]
fn element_available(call: &Call, name: &str) -> Result<bool> {
    let name = call.resolve_name(name, call.scope.namespaces.uri("").unwrap_or_default(), "XTDE1440")?;
    Ok(match name.uri() {
        ns::XSL => INSTRUCTIONS.split(' ').any(|local| local == name.local()),
        _ => super::is_extension_instruction(&name),
    })
}
