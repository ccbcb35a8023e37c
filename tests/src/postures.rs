//! The posture-and-sweep cases of the XSLT suite. Its catalog leaves them out, so their files are read directly.

use crate::harness::catalog::{Entry, local_files, read_catalog};
use crate::harness::{Case, Plan, Verdict};
use std::path::Path;
use std::sync::Arc;
use xslc_model::{Error, Host, Node, Result, error, uri};
use xslc_xslt::{Compiler, Stylesheet};

pub fn cases(suites: &Path) -> Result<Vec<Case>> {
    let mut files = local_files().list(&(uri::from_path(&suites.join("xslt30-test/tests/sandp")) + "/"), true)?;
    files.retain(|file| file.ends_with("-test-set.xml"));
    files.sort();
    let mut cases = Vec::new();
    for file in files {
        for case in read_catalog(&file)?.all("test-case") {
            let name = case.get("name").unwrap_or_default().to_owned();
            let test = case.child("test").and_then(|test| test.child("posture-and-sweep"));
            let expected = case.child("result").and_then(|result| result.child("assert-posture-and-sweep"));
            let (test, expected) = test.zip(expected).ok_or_else(|| error!("FODC0002", "{name} is of another kind"))?;
            let plan = match test.child("xpath") {
                None => Plan::SetAside("it has no expressions"),
                Some(_) => Plan::Run(Box::new(move || run(&test, &expected))),
            };
            cases.push(Case { name, plan });
        }
    }
    Ok(cases)
}

/// Each expression is the body of a template rule that matches anything, and so has a striding context.
fn assess(expressions: &[Node]) -> Result<Vec<String>> {
    let rule = |xpath: &Node| {
        let escaped = xpath.string_value().replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
        format!("<xsl:template match='.'><xsl:sequence select=\"{escaped}\"/></xsl:template>\n")
    };
    let text = format!(
        "<xsl:stylesheet version='3.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:ex='http://example.com'
           xmlns:xs='http://www.w3.org/2001/XMLSchema'><xsl:mode streamable='yes'/>\n{}</xsl:stylesheet>",
        expressions.iter().map(rule).collect::<String>()
    );
    let explanation = Compiler::new(Arc::new(local_files()))
        .explain(&Stylesheet::Text { text, base_uri: None })
        .map_err(Error::from)?;
    let bodies = explanation.components.iter().filter_map(|rule| rule.as_written.last());
    Ok(bodies.map(|body| format!("{:?} {:?}", body.posture, body.sweep).to_lowercase()).collect())
}

fn run(test: &Node, expected: &Node) -> Verdict {
    let wanted = ["result-posture", "result-sweep"]
        .map(|name| expected.get(name).unwrap_or_default())
        .join(" ")
        .replace('-', "");
    let expressions: Vec<_> = test.all("xpath").collect();
    let found = assess(&expressions).map_err(|error| error.to_string())?;
    if found.len() != expressions.len() {
        return Err(format!("{} of {} expressions were assessed", found.len(), expressions.len()));
    }
    let mut wrong = expressions.iter().zip(&found).filter(|(_, found)| **found != wanted);
    match wrong.next() {
        None => Ok(()),
        Some((xpath, found)) => {
            Err(format!("`{}` is {found}, not {wanted}, and {} more differ", xpath.string_value(), wrong.count()))
        }
    }
}
