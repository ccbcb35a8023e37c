//! Where a run starts, and what it is given.

use crate::folder::{Folder, main_template, stylesheet};

fn entries() -> Folder {
    let folder = Folder::built(&stylesheet(
        "<xsl:param name='p' select='0'/>
        <xsl:param name='f:q' select='0'/>
        <xsl:variable name='context' select='name(*)'/>
        <xsl:template name='xsl:initial-template'>{$p instance of xs:untypedAtomic} {$p + $f:q}</xsl:template>
        <xsl:template name='named' match='/' mode='other'>
          <xsl:param name='plain'/>
          <xsl:param name='far' tunnel='yes'/>
          <xsl:value-of select=\"'named', $plain, $far\"/>
        </xsl:template>
        <xsl:template match='/'>root {name(*)} in {$context}</xsl:template>
        <xsl:template match='b'>({.})</xsl:template>
        <xsl:template match='.[. instance of xs:integer]'>({.})</xsl:template>
        <xsl:template match='.[. instance of map(*)]'>{?a?2}</xsl:template>
        <xsl:function name='f:add' visibility='public'>
          <xsl:param name='a'/><xsl:param name='b'/><xsl:sequence select='$a + $b'/>
        </xsl:function>",
    ));
    folder.write("a.xml", "<a><b>1</b><b>2</b></a>").write("c.xml", "<c/>").write("a.json", r#"{"a": [1, "two"]}"#);
    folder
}

#[test]
fn each_option_chooses_its_entry_and_input() {
    let folder = entries();
    for (arguments, expected) in [
        ("", "false 0"),
        ("--param p=2 --param undeclared=1", "true 2"),
        ("--param-xpath p=2*3 --param-xpath Q{urn:f}q=math:sqrt(16)", "false 10"),
        ("a.xml", "root a in a"),
        ("a.xml --mode '#default'", "root a in a"),
        ("a.xml --mode '#unnamed' --context c.xml", "root a in c"),
        ("a.xml --mode other --tunnel-param far=2", "named  2"),
        ("--template named --template-param plain=1 --tunnel-param far=2", "named 1 2"),
        ("--function Q{urn:f}add --arg 5 --arg -2", "3"),
        ("a.xml --select 'reverse(//b)'", "(2)(1)"),
        ("--select '1 to 3'", "(1)(2)(3)"),
        ("a.json --json", "two"),
    ] {
        for start in ["xslrun main.xslp", "xslc run main.xsl"] {
            assert_eq!(folder.run(&format!("{start} {arguments}")).output(), expected, "{start} {arguments}");
        }
    }
    assert_eq!(folder.run_with_input("xslrun main.xslp -", "<piped/>").output(), "root piped in piped");
}

#[test]
fn an_unknown_entry_is_a_dynamic_error() {
    let folder = entries();
    folder.run("xslrun main.xslp --template missing").says(1, "error[XTDE0040]");
    folder.run("xslrun main.xslp a.xml --mode missing").says(1, "error[XTDE0045]");
    folder.run("xslrun main.xslp --function Q{urn:f}add --arg 1").says(1, "error[XTDE0041]");
}

#[test]
fn wrong_usage_has_its_own_status() {
    let folder = entries();
    for arguments in [
        "--no-such-option",
        "--param p",
        "--param-xpath p=1+",
        "--template a --mode b",
        "--arg 1",
        "a.xml c.xml",
        "--timeout 0",
        "--max-memory lots",
        "--output-property indent=perhaps",
    ] {
        folder.run(&format!("xslrun main.xslp {arguments}")).says(2, "error[");
    }
}

#[test]
fn inclusions_are_expanded_only_when_asked_for() {
    let folder = Folder::built(&main_template("{*/*/local-name()}"));
    folder.write("a.xml", "<a><include xmlns='http://www.w3.org/2001/XInclude' href='b.xml'/></a>");
    folder.write("b.xml", "<b/>");
    assert_eq!(folder.run("xslrun main.xslp a.xml").output(), "include");
    assert_eq!(folder.run("xslrun main.xslp a.xml --xinclude").output(), "b");
}

#[test]
fn assertions_are_off_until_asked_for() {
    let folder = Folder::built(&main_template("<xsl:assert test='false()'>never</xsl:assert>done"));
    assert_eq!(folder.run("xslrun main.xslp").output(), "done");
    folder.run("xslrun main.xslp --assert").says(1, "error[XTMM9001]");
}

#[test]
fn the_rest_of_a_streamed_source_is_read_only_when_asked_for() {
    let rules = "<xsl:mode streamable='yes'/><xsl:template match='/'>{head(a/b/@n)}</xsl:template>";
    let folder = Folder::built(&stylesheet(rules));
    folder.write("cut.xml", format!("<a>{}", "<b n='7'/>".repeat(400_000)));
    assert_eq!(folder.run("xslrun main.xslp cut.xml").output(), "7");
    folder.run("xslrun main.xslp cut.xml --read-all").says(1, "cut.xml:1:");
}

#[test]
fn eval_writes_one_item_a_line() {
    let folder = entries();
    assert_eq!(folder.run("xslc eval '-1, [2]'").output(), "-1\n[2]\n");
    assert_eq!(folder.run("xslc eval '//b[1], sum(//b)' a.xml").output(), "<b>1</b>\n3\n");
    assert_eq!(folder.run("xslc eval '?a?1' a.json --json").output(), "1\n");
    folder.run("xslc eval '1 +'").says(3, "error[XPST0003]");
    folder.run("xslc eval 'error()'").says(1, "error[FOER0000]");
}

#[test]
fn a_package_describes_and_checks_itself() {
    let folder = entries();
    let info = folder.run("xslrun main.xslp --info").output().replace(env!("CARGO_PKG_VERSION"), "VERSION");
    insta::assert_snapshot!(info.lines().filter(|line| !line.starts_with("components")).collect::<Vec<_>>().join("\n"));
    assert_eq!(folder.run("xslrun main.xslp --verify").output(), "the package is sound\n");
}

#[test]
fn statistics_go_to_standard_error() {
    let folder = entries();
    let stats = folder.run("xslrun main.xslp a.xml --stats").says(0, " ms\n");
    assert_eq!(
        Vec::from_iter(stats.lines().take(4).filter_map(|it| it.split(' ').next())),
        ["load", "parse", "run", "write"]
    );
    folder.run("xslrun main.xslp a.xml --select //b --profile").says(0, " 2  template match=\"b\"");
}
