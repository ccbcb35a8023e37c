//! What the commands can do, done through the public Rust interface.

mod batches;
mod inputs;
mod measurements;
mod results;
mod stylesheets;

use xslc_compiler::Compiler;
use xslc_runtime::{Package, Source};

const IDENTITY: &str = "<xsl:mode on-no-match='shallow-copy'/>";

fn stylesheet(declarations: &str) -> Source {
    let text = format!(
        "<xsl:stylesheet version='3.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' expand-text='yes' \
         xmlns:app='urn:app' exclude-result-prefixes='#all'>\
         <xsl:output omit-xml-declaration='yes'/>\n{declarations}</xsl:stylesheet>"
    );
    Source::text(text).base_uri("urn:app:main")
}

fn package(declarations: &str) -> Package {
    Compiler::new().compile(stylesheet(declarations)).unwrap().into_package().unwrap()
}
