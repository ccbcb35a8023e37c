//! The W3C XML test suite: its cases for XML 1.0 (fifth edition) with namespaces.

mod canonical;

use std::path::Path;
use xslc_host::{HostOptions, LocalHost};
use xslc_model::host::{Purpose, Request};
use xslc_model::receiver::Checker;
use xslc_model::{Host, Node, NodeKind, TreeBuilder, uri};
use xslc_xml::{ParseOptions, Parser};

/// The name of a case, and why it failed if it did.
pub type Outcome = (String, Result<(), String>);

/// Runs the cases of `xmlconf/xmlconf.xml` under `suites`. It fails only if that list cannot be read.
pub fn run(suites: &Path) -> Result<Vec<Outcome>, String> {
    let host = LocalHost::new(HostOptions { trust_documents: true, ..HostOptions::default() });
    let list = read(&host, &uri::from_path(&suites.join("xmlconf/xmlconf.xml"))).map_err(|error| error.to_string())?;
    let nodes = (0..list.subtree_end()).map(|index| list.at(index));
    let cases = nodes.filter(|node| node.kind() == NodeKind::Element && node.local_name() == "TEST" && applies(node));
    Ok(cases.map(|case| (case.attribute("", "ID").unwrap_or_default().into(), check(&host, &case))).collect())
}

/// A parser may or may not report the cases of type `error`, so they prove nothing.
fn applies(case: &Node) -> bool {
    let lists = |name, wanted| case.attribute("", name).is_none_or(|list| list.split(' ').any(|it| it == wanted));
    lists("VERSION", "1.0")
        && lists("EDITION", "5")
        && lists("NAMESPACE", "yes")
        && !matches!(case.attribute("", "RECOMMENDATION"), Some("XML1.1" | "NS1.1"))
        && case.attribute("", "TYPE") != Some("error")
}

fn read(host: &dyn Host, uri: &str) -> xslc_model::Result<Node> {
    let options = ParseOptions { keep_ignorable_whitespace: true, ..ParseOptions::default() };
    let mut builder = Checker::new(TreeBuilder::for_document(uri.into()));
    let resource = host.open(&Request::new(uri, Purpose::Source))?;
    Parser::new(resource.reader, Some(uri), host, &options).run(&mut builder)?;
    builder.into_inner().build()
}

fn check(host: &dyn Host, case: &Node) -> Result<(), String> {
    let file = |name| Some(uri::resolve(case.attribute("", name)?, &case.base_uri()?));
    let source = file("URI").ok_or("the case names no file")?;
    // A missing file must not pass for one that was refused.
    host.open(&Request::new(&source, Purpose::Source)).map_err(|error| error.to_string())?;
    let document = match (read(host, &source), case.attribute("", "TYPE") == Some("not-wf")) {
        (Ok(_), true) => return Err(format!("{} is not well-formed, but was read", uri::for_display(&source))),
        (Err(error), true) if error.has_code("FODC0002") && error.location.is_some() => return Ok(()),
        (outcome, _) => outcome.map_err(|error| error.to_string())?,
    };
    let Some(output) = file("OUTPUT") else { return Ok(()) };
    let mut expected = std::fs::read_to_string(uri::to_path(&output).unwrap_or_default())
        .map_err(|cause| format!("{}: {cause}", uri::for_display(&output)))?;
    // An expected file with an empty-element tag is not in canonical form, though the suite says it is.
    if expected.contains("/>") && !expected.contains("<?") {
        expected = canonical::form(&read(host, &output).map_err(|error| error.to_string())?);
    }
    match (canonical::form(&document), canonical::without_dtd(&expected)) {
        (actual, expected) if actual == expected => Ok(()),
        (actual, expected) => Err(format!("expected {expected:?}, but got {actual:?}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_right_outcomes_from_wrong_ones() {
        let suites = tempfile::tempdir().unwrap();
        let folder = suites.path().join("xmlconf");
        std::fs::create_dir(&folder).unwrap();
        let list = r#"<TESTSUITE>
            <TEST ID="same" TYPE="valid" URI="good.xml" OUTPUT="good.out"/>
            <TEST ID="differs" TYPE="valid" URI="good.xml" OUTPUT="bad.xml"/>
            <TEST ID="refused" TYPE="not-wf" URI="bad.xml"/>
            <TEST ID="read" TYPE="not-wf" URI="good.xml"/>
            <TEST ID="unread" TYPE="invalid" URI="bad.xml"/>
            <TEST ID="missing" TYPE="not-wf" URI="none.xml"/>
            <TEST ID="old" TYPE="not-wf" URI="good.xml" EDITION="1 2 3 4"/>
        </TESTSUITE>"#;
        let good = "<a z='1' xmlns:p='urn:p' b='&#9;'><!--c--><?p?></a>";
        let output = r#"<a b="&#9;" xmlns:p="urn:p" z="1"><?p ?></a>"#;
        for (name, text) in [("xmlconf.xml", list), ("good.xml", good), ("good.out", output), ("bad.xml", "<a>")] {
            std::fs::write(folder.join(name), text).unwrap();
        }
        let outcomes = run(suites.path()).unwrap();
        let passed: Vec<_> = outcomes.iter().filter(|it| it.1.is_ok()).map(|it| it.0.as_str()).collect();
        assert_eq!((outcomes.len(), passed), (6, vec!["same", "refused"]));
    }
}
