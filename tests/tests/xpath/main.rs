//! XPath from end to end, through package bytes.

mod awkward_arguments;
mod exslt;
mod functions;
mod saxon;

use xslc_model::{Item, uri};
use xslc_tests::harness::Settings;
use xslc_tests::harness::xpath::XPathContext;

fn context(optimise: bool) -> XPathContext {
    let mut context = XPathContext::new(Settings { optimise });
    let fixtures = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/xpath");
    context.scope.base_uri = Some(uri::from_folder(&fixtures).into());
    for (prefix, module) in
        [("exsl", "common"), ("str", "strings"), ("set", "sets"), ("exmath", "math"), ("date", "dates-and-times")]
    {
        context.scope.namespaces.bind(prefix, &format!("http://exslt.org/{module}"));
    }
    context
}

/// Each line is an expression, ` → `, and its items joined by `|` or the code of its error. The optimiser must not
/// change either.
#[track_caller]
fn check(table: &str) {
    let mut wrong = Vec::new();
    for line in table.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (xpath, expected) = line.split_once(" →").unwrap();
        for optimise in [false, true] {
            let text = |item: &Item| item.string_value().map_or_else(|_| item.describe(), String::from);
            let found = match context(optimise).evaluate(xpath) {
                Ok(items) => items.iter().map(|item| text(&item)).collect::<Vec<_>>().join("|"),
                Err(error) => error.display_code(),
            };
            if found != expected.trim() {
                wrong.push(format!("{line}\n    but got {found} (optimise: {optimise})"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
