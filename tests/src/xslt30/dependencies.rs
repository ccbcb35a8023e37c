//! Which cases of the XSLT suite apply to us.

use crate::harness::catalog::Entry;
use xslc_model::Node;

pub const SCHEMA: &str = "schema awareness or an imported schema";
const OPPOSITE: &str = "the opposite of a choice that we document";
const LANGUAGE: &str = "another language, or a rare numbering script";

/// The features that we lack, with the reason for a case that needs one.
fn lacks(kind: &str, value: &str) -> Option<&'static str> {
    match (kind, value) {
        ("spec", versions) => {
            (!versions.contains('+') && !versions.contains("XSLT30")).then_some("a 1.0 or 2.0 processor")
        }
        ("feature", "schema_aware") => Some(SCHEMA),
        ("feature", "XML_1.1") => Some("XML 1.1"),
        ("feature", "streaming-fallback") | ("on-multiple-match", "error") | ("ignore_doc_failure", _) => {
            Some(OPPOSITE)
        }
        ("default_html_version", "4") | ("package_version_resolution", "lowest_version") => Some(OPPOSITE),
        ("supported_calendars_in_date_formatting_functions", calendar) => {
            (!matches!(calendar, "AD" | "ISO")).then_some(OPPOSITE)
        }
        ("unicode-version", _) => Some("another Unicode version"),
        ("languages_for_numbering", language) => (language != "en").then_some(LANGUAGE),
        ("ordinal_scheme_name" | "combinations_for_numbering", _) => Some(LANGUAGE),
        _ => None,
    }
}

/// What a case needs that we do not have.
pub fn unmet(case: &Node, set: &Node, environment: Option<&Node>) -> Option<&'static str> {
    let of = |holder: &Node| {
        holder.all("dependencies").flat_map(|list| list.elements().collect::<Vec<_>>()).collect::<Vec<_>>()
    };
    let own = of(case);
    let inherited = of(set);
    let inherited =
        inherited.iter().filter(|it| it.local_name() != "spec" || !own.iter().any(|own| own.local_name() == "spec"));
    let unmet = own.iter().chain(inherited).find_map(|dependency| {
        let lack = lacks(dependency.local_name(), dependency.get("value").unwrap_or(""));
        // Assertions are a setting of each run.
        if dependency.get("satisfied") == Some("false") {
            (lack.is_none() && dependency.local_name() != "enable_assertions").then_some(OPPOSITE)
        } else {
            lack
        }
    });
    let is_validated = |source: Node| matches!(source.get("validation"), Some("strict" | "lax"));
    unmet.or_else(|| environment.is_some_and(|it| it.all("source").any(is_validated)).then_some(SCHEMA))
}

pub fn needs_feature(case: &Node, set: &Node, feature: &str) -> bool {
    let lists = [case, set].into_iter().flat_map(|holder| holder.all("dependencies"));
    lists
        .flat_map(|list| list.all("feature").collect::<Vec<_>>())
        .any(|it| it.get("value") == Some(feature) && it.get("satisfied") != Some("false"))
}
