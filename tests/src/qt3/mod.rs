//! QT3, the W3C test suite for XPath and its functions.

mod dependencies;
mod environment;

use crate::harness::assertions::{self, Subject};
use crate::harness::catalog::{Entry, environment_of, read_catalog};
use crate::harness::xpath::XPathContext;
use crate::harness::{Case, Plan, Settings, Verdict};
use environment::{Sources, context_for, with_our_collations};
use std::path::Path;
use std::sync::Arc;
use xslc_model::{Node, QName, Result, Sequence, error, uri};
use xslc_xml::OutputParameters;

/// The cases of `qt3tests/catalog.xml` under `suites`, each named `set/case`.
pub fn cases(suites: &Path, settings: Settings) -> Result<Vec<Case>> {
    let catalog = read_catalog(&uri::from_path(&suites.join("qt3tests/catalog.xml")))?;
    let mut cases = Vec::new();
    let sources = Arc::new(Sources::default());
    for entry in catalog.all("test-set") {
        let set = read_catalog(&entry.link("file").unwrap_or_default())?;
        for case in set.all("test-case") {
            let name = format!("{}/{}", entry.get("name").unwrap_or(""), case.get("name").unwrap_or(""));
            let environment = environment_of(&case, [&set, &catalog]);
            let sources = sources.clone();
            let plan = match dependencies::unmet(&case, &set, environment.as_ref().ok().and_then(Option::as_ref)) {
                Some(reason) => Plan::SetAside(reason),
                None => Plan::Run(Box::new(move || {
                    let verdict =
                        environment.and_then(|it| run(&case, context_for(&case, it.as_ref(), &sources, settings)?));
                    verdict.unwrap_or_else(|error| Err(format!("cannot be set up: {}", error.message)))
                })),
            };
            cases.push(Case { name, plan });
        }
    }
    Ok(cases)
}

fn run(case: &Node, context: XPathContext) -> Result<Verdict> {
    let part = |name| case.child(name).ok_or_else(|| error!("FODC0002", "the case has no `{name}`"));
    let result = context.evaluate(&with_our_collations(&part("test")?.content()?));
    Ok(assertions::check(&part("result")?, &Evaluated { context, result }))
}

struct Evaluated {
    context: XPathContext,
    result: Result<Sequence>,
}

impl Subject for Evaluated {
    fn result(&self) -> Result<Sequence> {
        self.result.clone()
    }

    fn evaluate(&self, xpath: &str, _assertion: &Node) -> Result<Sequence> {
        let mut context = self.context.clone();
        context.variables = vec![(QName::plain("result"), self.result()?)];
        (context.scope.backwards_compatible, context.scope.default_collation) = (false, None);
        context.evaluate(xpath)
    }

    fn serialized(&self, _assertion: &Node) -> Result<String> {
        let mut parameters = OutputParameters::default();
        parameters.set("method", "xml")?;
        parameters.set("omit-xml-declaration", "yes")?;
        xslc_xml::serialize_to_string(&parameters, &self.result()?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::harness::{Status, parallel};

    #[test]
    fn each_assertion_tells_right_results_from_wrong_ones() {
        let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/suites");
        let outcomes = parallel::run(cases(&fixtures, Settings { optimise: true }).unwrap(), std::time::Duration::MAX);
        assert_eq!(outcomes.len(), 41);
        for (name, status) in outcomes {
            let prefix = match status {
                Status::Passed => "own/right-",
                Status::Failed(_) => "own/wrong-",
                Status::SetAside(_) => "own/aside-",
            };
            assert!(name.starts_with(prefix), "{name}: {status:?}");
        }
    }
}
