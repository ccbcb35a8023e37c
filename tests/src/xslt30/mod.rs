//! The W3C test suite for XSLT 3.0.

mod dependencies;
mod host;
mod setup;
mod streaming;
mod subject;

use crate::harness::catalog::{Entry, environment_of, read_catalog};
use crate::harness::{Case, Plan, Settings, Verdict, assertions};
use host::CaseHost;
use setup::Setup;
use std::path::Path;
use std::sync::Arc;
use subject::Ran;
use xslc_model::{Node, Result, error, uri};
use xslc_xslt::Streamability;

/// The cases that need the streaming feature are counted apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    Unstreamed,
    Streamed(Streamability),
}

/// The chosen cases of `xslt30-test/catalog.xml` under `suites`, each named `set/case`.
pub fn cases(suites: &Path, settings: Settings, selection: Selection) -> Result<Vec<Case>> {
    let catalog = read_catalog(&uri::from_path(&suites.join("xslt30-test/catalog.xml")))?;
    let mut cases = Vec::new();
    for entry in catalog.all("test-set") {
        let set = read_catalog(&entry.link("file").unwrap_or_default())?;
        for case in set
            .all("test-case")
            .filter(|case| dependencies::needs_feature(case, &set, "streaming") == (selection != Selection::Unstreamed))
        {
            let name = format!("{}/{}", entry.get("name").unwrap_or(""), case.get("name").unwrap_or(""));
            let environment = environment_of(&case, [&set, &catalog]);
            let known = environment.as_ref().ok().and_then(Option::as_ref);
            let undeclared = || {
                (selection != Selection::Unstreamed && streaming::uses_schema(&case, known))
                    .then_some(dependencies::SCHEMA)
            };
            let plan = match dependencies::unmet(&case, &set, known).or_else(undeclared) {
                Some(reason) => Plan::SetAside(reason),
                None => Plan::Run(Box::new(move || {
                    let verdict = environment.and_then(|environment| run(case, environment, settings, selection));
                    verdict.unwrap_or_else(|error| Err(format!("cannot be set up: {}", error.message)))
                })),
            };
            cases.push(Case { name, plan });
        }
    }
    Ok(cases)
}

fn run(case: Node, environment: Option<Node>, settings: Settings, selection: Selection) -> Result<Verdict> {
    let part = |name| case.child(name).ok_or_else(|| error!("FODC0002", "the case has no `{name}`"));
    let test = part("test")?;
    let expected = part("result")?;
    let streamability = if let Selection::Streamed(level) = selection { level } else { Streamability::Strict };
    let streams = selection != Selection::Unstreamed && streamability != Streamability::Off;
    for window in if streams { &streaming::WINDOWS[..] } else { &[None] } {
        let case = case.clone();
        let test = test.clone();
        let environment = environment.clone();
        let host = CaseHost::new(environment.as_ref())?;
        let ran =
            Ran::new(Setup { case, test, environment, settings, streamability, window: *window, host: Arc::new(host) });
        let verdict = assertions::check(&expected, &ran.principal());
        if let Err(why) = verdict.and_then(|()| if streams { streaming::check(&ran) } else { Ok(()) }) {
            return Ok(Err(why));
        }
    }
    Ok(Ok(()))
}
