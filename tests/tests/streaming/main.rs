//! Streaming, from stylesheet text to result.

mod equivalence;
mod examples;
mod explanations;
mod inputs;
mod random;
mod refusals;

use std::sync::Arc;
use xslc_engine::{Delivery, Destination, Outcome, Package, Source, Transformation};
use xslc_model::{Error, Result};
use xslc_tests::harness::catalog::local_files;
use xslc_xslt::{Compiler, Streamability, Stylesheet};

fn compiler(level: Streamability) -> Compiler {
    Compiler::new(Arc::new(local_files())).streamability(level)
}

fn inline(text: &str) -> Stylesheet {
    Stylesheet::Text { text: text.into(), base_uri: Some("file:///test.xsl".into()) }
}

/// A streamable stylesheet with one rule, for the document element `order`. Nothing is read after it.
fn with_rule(body: &str) -> String {
    format!(
        r#"<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:mode streamable="yes"/>
<xsl:accumulator name="previous" initial-value="()" streamable="yes"><xsl:accumulator-rule match="order" select="data(@id)"/></xsl:accumulator>
<xsl:template match="/"><xsl:apply-templates select="order[1]"/></xsl:template>
<xsl:template match="order">
{body}
</xsl:template>
</xsl:stylesheet>"#
    )
}

fn compile(stylesheet: &Stylesheet, level: Streamability) -> Result<Package> {
    compiler(level).compile(stylesheet).map_err(Error::from)?.load()
}

fn transformation(package: &Package, source: Source) -> Transformation {
    Transformation::new(package, Arc::new(local_files())).source(source).plain_xml(true)
}

/// All the results, one after another.
fn serialized(run: Transformation) -> Result<(String, Outcome)> {
    let outcome = run.run(Destination::Memory(Delivery::Serialized))?;
    let results = outcome.principal.iter().chain(&outcome.secondary).flat_map(|result| result.value.iter());
    let text = results.map(|text| text.string_value().map(|text| text.to_string())).collect::<Result<String>>()?;
    Ok((text, outcome))
}
