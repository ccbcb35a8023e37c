//! The names and name tests that attributes hold (XSLT 3.0 §5.1.1).

use super::{Attribute, Element};
use crate::diagnostics::Errors;
use xslc_model::lexical::NameError;
use xslc_model::{NameTest, QName, lexical, ns};

pub(crate) const EXSLT_FUNCTIONS: &str = "http://exslt.org/functions";

pub(crate) fn is_exslt_function(element: &Element) -> bool {
    element.name.is(EXSLT_FUNCTIONS, "function")
}

/// XSLT 3.0 §3.1.
pub(crate) fn is_reserved(uri: &str) -> bool {
    [ns::XSL, ns::FN, ns::MATH, ns::MAP, ns::ARRAY, ns::XML, ns::XS, ns::XSI, ns::ERR, ns::XMLNS].contains(&uri)
}

/// The name that a token of an attribute spells. `code` is for one that is not a name.
pub(crate) fn check_name(
    element: &Element,
    attribute: &Attribute,
    token: &str,
    code: &str,
    errors: &Errors,
) -> Option<QName> {
    match element.resolve(token) {
        Ok(name) => return Some(name),
        Err(NameError::Malformed) => errors.report(code, attribute.span, format!("\"{token}\" is not a valid name")),
        Err(NameError::UnboundPrefix) => {
            errors.report("XTSE0280", attribute.span, format!("the prefix of `{token}` is not declared"))
        }
    }
    None
}

/// The names in a list. Each is checked when it is taken.
pub(crate) fn listed_names(
    element: &Element,
    list: &Attribute,
    code: &str,
    errors: &Errors,
) -> impl Iterator<Item = QName> {
    lexical::tokens(&list.value).filter_map(move |token| check_name(element, list, token, code, errors))
}

pub(crate) fn check_unreserved(name: &QName, attribute: &Attribute, errors: &Errors) {
    if is_reserved(name.uri()) {
        errors.report("XTSE0080", attribute.span, format!("`{name}` is in a reserved namespace"));
    }
}

pub(crate) fn name_test(
    element: &Element,
    list: &Attribute,
    token: &str,
    default_uri: &str,
    errors: &Errors,
) -> Option<NameTest> {
    let name = |token: &str| check_name(element, list, token, "XTSE0020", errors);
    Some(match token {
        "*" => NameTest::Any,
        _ if let Some(local) = token.strip_prefix("*:").filter(|local| lexical::is_ncname(local)) => {
            NameTest::Local(local.into())
        }
        // With any local name in place of the star, it is a name that has the namespace.
        _ if token.ends_with(":*") || token.ends_with("}*") => {
            let example = format!("{}any", &token[..token.len() - 1]);
            NameTest::Namespace(name(&example)?.uri().into())
        }
        _ if lexical::is_ncname(token) => NameTest::Name(QName::new("", default_uri, token)),
        _ => NameTest::Name(name(token)?),
    })
}

pub(crate) fn name_tests(element: &Element, list: &Attribute, default_uri: &str, errors: &Errors) -> Vec<NameTest> {
    lexical::tokens(&list.value).filter_map(|token| name_test(element, list, token, default_uri, errors)).collect()
}

/// A name outranks a wildcard with a namespace or local name, and that outranks `*`.
pub(crate) fn precision(test: &NameTest) -> u8 {
    match test {
        NameTest::Any => 0,
        NameTest::Namespace(_) | NameTest::Local(_) => 1,
        NameTest::Name(_) => 2,
    }
}
