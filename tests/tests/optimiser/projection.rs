//! Which parts of a source are built.

use crate::{compile, compiler, run, stylesheet};

const SOURCE: &str =
    "<site>top<people><p id='1'>Ann<age>30</age></p>-<p id='2'>Bo</p></people><items><i>x</i></items></site>";

fn check(declarations: &str, is_projected: bool, expected: &str) {
    let stylesheet = stylesheet("3.0", declarations);
    assert_eq!(compiler().explain(&stylesheet).unwrap().projects_source, is_projected, "{declarations}");
    assert_eq!(run(&compile(&stylesheet, true).unwrap(), SOURCE).unwrap(), expected, "{declarations}");
}

fn selecting(xpath: &str) -> String {
    format!("<xsl:template match='/'><xsl:value-of select=\"{xpath}\"/></xsl:template>")
}

#[test]
fn what_a_stylesheet_reaches_is_kept() {
    check(&selecting("site/people/p/@id"), true, "1 2");
    check(&selecting("site/people/p[1]"), true, "Ann30");
    check(&selecting("site/people/text(), count(site/*)"), true, "- 2");
    check("<xsl:template match='age'/>", true, "topAnn-Box");
    check(&selecting("//age/../@id"), true, "1");
    check("<xsl:template match='site'><xsl:copy-of select='items'/></xsl:template>", true, "<items><i>x</i></items>");
}

#[test]
fn a_stylesheet_that_may_reach_anything_gets_all() {
    check(&selecting("string(.)"), false, "topAnn30-Box");
    check(&selecting("site/items/i/preceding::text()[1]"), false, "Bo");
    check("<xsl:template match='/'><xsl:evaluate xpath=\"'count(//*)'\" context-item='.'/></xsl:template>", false, "7");
}
