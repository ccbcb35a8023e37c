//! Checking a stylesheet, and what a package and its errors tell of it.

use crate::{package, stylesheet};
use xslc_compiler::Compiler;

#[test]
fn checking_finds_every_static_error() {
    assert!(Compiler::new().check(stylesheet("<xsl:template match='a'/>")).unwrap().is_empty());
    let wrong = stylesheet("<xsl:template match='a'>{$x}</xsl:template><xsl:template match='b'>{$y}</xsl:template>");
    let failure = Compiler::new().check(wrong).unwrap_err();
    assert_eq!(failure.errors().iter().map(|error| error.code()).collect::<Vec<_>>(), ["XPST0008", "XPST0008"]);
}

#[test]
fn optimisation_changes_the_package_but_not_the_result() {
    let template = "<xsl:template name='xsl:initial-template'>{count(1 to 3) > 0}</xsl:template>";
    let build = |on| Compiler::new().optimise(on).compile(stylesheet(template)).unwrap().into_package().unwrap();
    assert_ne!(build(true).as_bytes(), build(false).as_bytes());
    assert_eq!(build(false).transformation().run_to_string().unwrap(), "true");
}

#[test]
fn a_package_lists_what_a_run_can_set_and_call() {
    let info = package(
        "<xsl:param name='year'/><xsl:template name='main'>{$year}</xsl:template>\
         <xsl:function name='app:one' visibility='public'>1</xsl:function>",
    )
    .info()
    .unwrap();
    assert_eq!(info.parameters, ["year"]);
    assert_eq!(info.templates, ["main"]);
    assert_eq!(info.functions, ["Q{urn:app}one#0"]);
}

#[test]
fn an_error_has_the_calls_that_led_to_it() {
    let failing = package("<xsl:template name='main'><a><xsl:sequence select='error()'/></a></xsl:template>");
    let error = failing.transformation().initial_template("main").run_to_string().unwrap_err();
    let frame = error.stack().next().unwrap();
    assert!(frame.description.contains("main"), "{frame:?}");
    assert!(frame.location.to_string().starts_with("urn:app:main:2:"), "{frame:?}");
}
