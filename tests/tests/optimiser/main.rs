//! What the optimiser does, and that it changes no result.

mod equivalence;
mod projection;
mod rewrites;

use std::cell::RefCell;
use std::sync::Arc;
use xslc_engine::{Delivery, Destination, Package, Source, Transformation};
use xslc_host::{HostOptions, LocalHost};
use xslc_model::{Error, Result};
use xslc_tests::harness::catalog::local_files;
use xslc_xslt::{Compiler, Stylesheet};

fn stylesheet(version: &str, declarations: &str) -> Stylesheet {
    let text = format!(
        "<xsl:stylesheet version='{version}' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:f='urn:f'
  xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:exsl='http://exslt.org/common' exclude-result-prefixes='#all'>
{declarations}
</xsl:stylesheet>"
    );
    Stylesheet::Text { text, base_uri: Some("file:///test.xsl".into()) }
}

fn compiler() -> Compiler {
    Compiler::new(Arc::new(local_files()))
}

fn compile(stylesheet: &Stylesheet, optimises: bool) -> Result<Package> {
    compiler().optimise(optimises).compile(stylesheet).map_err(Error::from)?.load()
}

thread_local!(static MESSAGES: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

fn run_with_messages(package: &Package, source: &str) -> (Result<String>, Vec<String>) {
    let result = run(package, source);
    (result, MESSAGES.take())
}

fn run(package: &Package, source: &str) -> Result<String> {
    let keep_message = |_, text: &str| MESSAGES.with_borrow_mut(|messages| messages.push(text.to_owned()));
    let host = LocalHost::new(HostOptions { report: Some(keep_message), ..HostOptions::default() });
    let run = Transformation::new(package, Arc::new(host)).source(Source::from_text(source, None));
    let outcome = run.plain_xml(true).run(Destination::Memory(Delivery::Serialized))?;
    outcome
        .principal
        .iter()
        .flat_map(|result| result.value.iter())
        .map(|it| Ok(it.string_value()?.to_string()))
        .collect()
}
