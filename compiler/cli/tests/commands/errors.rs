//! What a user is told when something is wrong.

use crate::folder::{Folder, main_template, stylesheet};
use insta::assert_snapshot;
use serde_json::{Value, json};

const THREE_MISTAKES: &str = "<xsl:template match='/'>
  <xsl:value-of selct='title'/>
  <xsl:if test='count(a, b) > $limit'/>
</xsl:template>";

const FAILS_IN_A_FUNCTION: &str = "<xsl:template match='/'><a><xsl:apply-templates/></a></xsl:template>
<xsl:template match='price'><b><xsl:call-template name='net'/></b></xsl:template>
<xsl:template name='net'><c>{f:net(.)}</c></xsl:template>
<xsl:function name='f:net'><xsl:param name='gross'/>{xs:decimal($gross) div 1.2}</xsl:function>";

#[test]
fn every_static_error_is_shown_with_its_line_and_nothing_is_written() {
    let folder = Folder::new();
    let checked = folder.write("main.xsl", stylesheet(THREE_MISTAKES)).run("xslc check main.xsl").says(3, "error[");
    assert_snapshot!(checked);
    folder.run("xslc build main.xsl").says(3, &checked);
    assert_eq!(folder.list(""), ["main.xsl"]);
}

#[test]
fn a_dynamic_error_has_its_place_and_stack_from_the_package_alone() {
    let folder = Folder::new();
    folder.write("main.xsl", stylesheet(FAILS_IN_A_FUNCTION)).run("xslc build main.xsl -O0").output();
    std::fs::remove_file(folder.path("main.xsl")).unwrap();
    assert_snapshot!(folder.run_with_input("xslrun main.xslp -", "<price>free</price>").says(1, "FORG0001"));
}

#[test]
fn a_source_that_is_missing_or_malformed_is_named() {
    let folder = Folder::built(&main_template("{.}"));
    folder.run("xslrun main.xslp missing.xml").says(1, "missing.xml");
    assert_snapshot!(folder.write("a.xml", "<a>\n  <b></a>").run("xslrun main.xslp a.xml").says(1, "a.xml:2:"));
}

#[test]
fn messages_go_to_standard_error() {
    let body = "<xsl:message>first</xsl:message><xsl:message terminate='yes'>last</xsl:message>";
    assert_snapshot!(Folder::built(&main_template(body)).run("xslrun main.xslp").says(1, "XTMM9000"));
}

#[test]
fn cycles_are_spelt_out() {
    let folder = Folder::new();
    let import = |href| {
        format!(
            "<transform version='3.0' xmlns='http://www.w3.org/1999/XSL/Transform'><import href='{href}'/></transform>"
        )
    };
    folder.write("a.xsl", import("b.xsl")).write("b.xsl", import("a.xsl"));
    assert_snapshot!("imports", folder.run("xslc check a.xsl").says(3, "XTSE0210"));
    let variables = "<xsl:variable name='a' select='$b'/><xsl:variable name='b' select='$a'/>
<xsl:template name='xsl:initial-template'>{$a}</xsl:template>";
    assert_snapshot!("variables", folder.write("v.xsl", stylesheet(variables)).run("xslc run v.xsl").stderr);
}

#[test]
fn as_json_each_error_is_one_line() {
    let folder = Folder::built(&stylesheet(FAILS_IN_A_FUNCTION));
    folder.write("bad.xsl", stylesheet(THREE_MISTAKES)).write("a.xml", "<price>free</price>");
    let places = |line: &str, status| {
        let errors = folder.run(&format!("{line} --error-format json")).says(status, "{");
        let errors = errors.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        Value::from_iter(errors.map(|it| json!([it["code"], it["line"]])))
    };
    assert_eq!(places("xslc check bad.xsl", 3), json!([["XTSE0090", 5], ["XPST0017", 6], ["XPST0008", 6]]));
    assert_eq!(places("xslrun main.xslp a.xml", 1), json!([["FORG0001", 7]]));
    assert_eq!(places("xslrun main.xslp --wrong", 2), json!([["XSLC0002", null]]));
}

#[test]
fn what_is_not_a_whole_package_has_its_own_status() {
    let folder = Folder::built(&main_template("done"));
    let mut bytes = folder.bytes("main.xslp");
    folder.run("xslrun main.xsl").says(4, "xslc build");
    folder.write("empty.xslp", "").run("xslrun empty.xslp").says(4, "not a package");
    folder.write("cut.xslp", &bytes[..bytes.len() - 1]).run("xslrun cut.xslp").says(4, "cut short");
    *bytes.last_mut().unwrap() ^= 1;
    folder.write("flipped.xslp", bytes).run("xslrun flipped.xslp --verify").says(4, "fails its hash");
    folder.run("xslrun missing.xslp").says(1, "missing.xslp");
}

#[test]
fn a_type_error_that_takes_inference_to_see_is_a_warning() {
    let folder = Folder::new();
    for unreached in [
        "<xsl:template match='gone' as='element()'><xsl:message terminate='yes'>no</xsl:message></xsl:template>",
        "<xsl:template name='none' as='empty-sequence()'/>
        <xsl:template match='gone' as='node()+'>
          <xsl:for-each select='*'><xsl:call-template name='none'/></xsl:for-each>
        </xsl:template>",
        "<xsl:template match='gone'><xsl:variable name='total' select='sum(*)'/>{upper-case($total)}</xsl:template>",
    ] {
        folder.write("main.xsl", stylesheet(&format!("<xsl:template match='kept'>fine</xsl:template>{unreached}")));
        let run = folder.run_with_input("xslc run main.xsl -", "<kept/>");
        assert_eq!(run.stdout, "fine");
        run.says(0, "a run that reaches this will fail");
        let run = folder.run_with_input("xslc run main.xsl -", "<gone><n>1</n></gone>");
        assert_eq!(run.status, Some(1), "{run:?}");
    }
    folder.write("main.xsl", stylesheet("<xsl:template match='gone'>{upper-case(count(*))}</xsl:template>"));
    folder.run("xslc check main.xsl").says(3, "error[XPTY0004]");
}

#[test]
fn a_pattern_is_warned_of_only_if_it_cannot_match() {
    let folder = Folder::new();
    let check = |pattern: &str| {
        let declarations = format!("<xsl:template match='{pattern}'/><xsl:key name='k' match='{pattern}' use='.'/>");
        folder.write("main.xsl", stylesheet(&declarations)).run("xslc check main.xsl").stderr
    };
    for pattern in ["a/@b", "a/text()", "a//comment()", "@b[. = 1]", "document-node()/a", "a[b]/@c | d/text()"] {
        assert_eq!(check(pattern), "", "{pattern}");
    }
    for pattern in ["@a/b", "text()/a", "a/@b[c]"] {
        assert!(check(pattern).contains("never selects anything"), "{pattern}");
    }
}

#[test]
fn an_argument_that_is_not_read_still_gives_its_messages() {
    let folder = Folder::built(&stylesheet(
        "<xsl:function name='f:checked'><xsl:message terminate='yes'>missing</xsl:message></xsl:function>
        <xsl:function name='f:first'><xsl:param name='a'/><xsl:param name='b'/>{$a}</xsl:function>
        <xsl:template name='xsl:initial-template'>{f:first(1, f:checked())}</xsl:template>",
    ));
    folder.run("xslrun main.xslp").says(1, "XTMM9000");
}
