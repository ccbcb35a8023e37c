//! The public Rust interface, used as a program would.

mod access;
mod compiling;
mod extension_functions;
mod limits;
mod running;

use xslc_compiler::Compiler;
use xslc_runtime::{Package, Source, Transformation};

fn stylesheet(declarations: &str) -> String {
    format!(
        "<xsl:stylesheet version='3.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' expand-text='yes' \
         xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:app='urn:app' exclude-result-prefixes='#all'>\
         <xsl:output omit-xml-declaration='yes'/>\n{declarations}</xsl:stylesheet>"
    )
}

fn compiled_by(compiler: &Compiler, declarations: &str) -> Package {
    let source = Source::text(stylesheet(declarations)).base_uri("urn:app:main");
    compiler.compile(source).unwrap().into_package().unwrap()
}

fn package(declarations: &str) -> Package {
    compiled_by(&Compiler::new(), declarations)
}

fn initial(body: &str) -> String {
    format!("<xsl:template name='xsl:initial-template'>{body}</xsl:template>")
}

fn template(body: &str) -> Transformation {
    package(&initial(body)).transformation()
}

const IDENTITY: &str = "<xsl:mode on-no-match='shallow-copy'/>";
const STREAMED_IDENTITY: &str = "<xsl:mode on-no-match='shallow-copy' streamable='yes'/>";
