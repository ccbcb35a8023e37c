//! Which cases apply to an XPath 3.1 processor without schema awareness.

use crate::harness::catalog::Entry;
use xslc_model::Node;

const XQUERY: &str = "XQuery";
const SCHEMA: &str = "a schema or a validated source";
const LANGUAGE: &str = "another language than English";
const ABSENCE: &str = "the absence of something that xslc has";

/// What a case needs and we lack, if anything.
pub fn unmet(case: &Node, set: &Node, environment: Option<&Node>) -> Option<&'static str> {
    let mut dependencies: Vec<Node> = case.all("dependency").chain(set.all("dependency")).collect();
    dependencies.sort_by_key(|dependency| dependency.get("type") != Some("spec"));
    let unmet = dependencies.iter().find_map(|dependency| {
        let lack = lack(dependency.get("type")?, dependency.get("value")?);
        if dependency.get("satisfied") == Some("false") { lack.is_none().then_some(ABSENCE) } else { lack }
    });
    let is_typed =
        |part: Node| part.local_name() == "schema" || matches!(part.get("validation"), Some("strict" | "lax"));
    unmet
        .or_else(|| case.child("module").map(|_| XQUERY))
        .or_else(|| environment?.elements().any(is_typed).then_some(SCHEMA))
}

/// Whatever is not named here is claimed.
fn lack(kind: &str, value: &str) -> Option<&'static str> {
    let names = |wanted: &[&str]| value.split(' ').any(|token| wanted.contains(&token));
    match (kind, value) {
        ("spec", _) if names(&["XP20+", "XP30+", "XP31+", "XP31"]) => None,
        ("spec", _) if value.contains("XP") => Some("an earlier version of XPath"),
        ("spec", _) | ("feature", "fn-load-xquery-module" | "moduleImport") => Some(XQUERY),
        ("feature", "schemaImport" | "schemaValidation" | "schemaAware" | "typedData" | "schema-location-hint") => {
            Some(SCHEMA)
        }
        ("feature", "staticTyping") => Some("the static typing feature"),
        ("feature", "remote_http") => Some("the network"),
        ("feature", "fn-format-integer-CLDR") => Some(LANGUAGE),
        ("language" | "default-language", _) if value != "en" => Some(LANGUAGE),
        ("xsd-version", "1.0") => Some("XSD 1.0"),
        ("xml-version", _) if !names(&["1.0", "1.0:5+"]) => Some("XML 1.1, or an earlier edition of 1.0"),
        ("unicode-version", _) => Some("another Unicode version"),
        ("calendar", _) if !names(&["AD", "CE", "ISO"]) => Some("another calendar"),
        ("format-integer-sequence", "\u{FBF4}") => Some("a rare numbering sequence"),
        _ => None,
    }
}
