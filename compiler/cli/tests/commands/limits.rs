//! Each limit refuses by name, in a process that the system would otherwise stop for its memory or its time.
#![cfg(target_os = "linux")]

use crate::folder::{Folder, Run, main_template, stylesheet};

fn capped(folder: &Folder, line: &str) -> Run {
    folder.run(&format!("sh -c 'ulimit -d 2000000; ulimit -t 30; exec {line}'"))
}

/// A prolog, and an element.
fn entities(levels: usize, copies: usize) -> (String, String) {
    let entity = |n: usize| format!("<!ENTITY e{} '{}'>", n + 1, format!("&e{n};").repeat(copies));
    let declarations = String::from_iter((0..levels).map(entity));
    (format!("<!DOCTYPE a [<!ENTITY e0 '{}'>{declarations}]>", "x".repeat(500)), format!("<a>&e{levels};</a>"))
}

fn excessive_documents() -> [(&'static str, (String, String)); 6] {
    let plain = |element| (String::new(), element);
    let tag =
        |count, name: &str| plain(format!("<a{}/>", String::from_iter((0..count).map(|n| format!(" {name}{n}='u'")))));
    [
        ("entity growth", entities(12, 10)),
        ("entity depth", entities(1000, 1)),
        ("depth", plain("<a>".repeat(100_000) + &"</a>".repeat(100_000))),
        ("name length", plain(format!("<{}/>", "a".repeat(100_000)))),
        ("attributes", tag(20_000, "a")),
        ("namespaces", tag(2000, "xmlns:p")),
    ]
}

#[test]
fn sources_and_stylesheets_have_the_limits_of_xml() {
    let (folder, mut refusals) = (Folder::built(&main_template("{string-length()}")), String::new());
    for (limit, (prolog, element)) in excessive_documents() {
        folder.write("a.xml", format!("{prolog}{element}")).write("a.xsl", prolog + &main_template(&element));
        let refusal = capped(&folder, "xslrun main.xslp a.xml").says(5, "XSLC0005");
        refusals += &format!("{limit}: {}\n", refusal.lines().next().unwrap());
        capped(&folder, "xslc check a.xsl").says(5, "XSLC0005");
    }
    insta::assert_snapshot!(refusals);
}

#[test]
fn deep_expressions_and_instructions_are_refused() {
    let folder = Folder::new();
    let nested = |open: &str, middle: &str, close: &str| open.repeat(20_000) + middle + &close.repeat(20_000);
    for body in [
        format!("{{{}}}", nested("(", "1", ")")),
        format!("{{{}}}", nested("", "a", "!a")),
        format!("{{{}}}", nested("", "a", &"+a".repeat(10))),
        format!("{{. instance of {}}}", nested("array(", "*", ")")),
        nested("<a>", "", "</a>"),
    ] {
        let run = capped(folder.write("a.xsl", main_template(&body)), "xslc build a.xsl");
        assert!(matches!(run.status, Some(3 | 5)) && run.stderr.contains("limit"), "{body:.20}: {:.500}", run.stderr);
    }
}

#[test]
fn recursion_is_deep_but_bounded() {
    let folder = Folder::built(&stylesheet(
        "<xsl:function name='f:depth' visibility='public'>
          <xsl:param name='n'/><xsl:sequence select='if ($n eq 0) then 0 else 1 + f:depth($n - 1)'/>
        </xsl:function>",
    ));
    let run = |arguments| capped(&folder, &format!("xslrun main.xslp --function Q{{urn:f}}depth --arg {arguments}"));
    assert_eq!(run("100000").output(), "100000");
    assert!(run("-1").says(5, "--max-depth").lines().count() < 100);
    run("100 --max-depth 50").says(5, "--max-depth");
}

#[test]
fn a_tail_call_with_a_tunnel_parameter_adds_no_depth() {
    let folder = Folder::built(&stylesheet(
        "<xsl:template name='count'>
          <xsl:param name='n' select='0' tunnel='yes'/>
          <xsl:if test='$n eq 1000'><xsl:value-of select='$n'/></xsl:if>
          <xsl:if test='$n lt 1000'>
            <xsl:call-template name='count'><xsl:with-param name='n' select='$n + 1' tunnel='yes'/></xsl:call-template>
          </xsl:if>
        </xsl:template>",
    ));
    assert_eq!(folder.run("xslrun main.xslp --template count --max-depth 50").output(), "1000");
}

#[test]
fn a_package_cannot_transform_with_itself_for_ever() {
    let folder = Folder::built(&main_template("{transform(map { 'package-location': 'main.xslp' })?output}"));
    assert!(capped(&folder, "xslrun main.xslp").says(5, "limit of 1000").lines().count() < 100);
}

#[test]
fn time_and_memory_stop_any_run_and_leave_no_file() {
    let folder = Folder::built(&stylesheet(
        "<xsl:param name='big' select='4000000000'/>
        <xsl:template name='loop'><xsl:call-template name='loop'/></xsl:template>
        <xsl:template name='grow'>
          <xsl:param name='text' select=\"'x'\"/><xsl:param name='step' select='0'/>
          <xsl:result-document href='{$step}{starts-with($text, \"x\")}.xml'/>
          <xsl:call-template name='grow'>
            <xsl:with-param name='text' select='$text || $text'/><xsl:with-param name='step' select='$step + 1'/>
          </xsl:call-template>
        </xsl:template>
        <xsl:template name='at-once'>{count(sort(1 to $big))}</xsl:template>",
    ));
    capped(&folder, "xslrun main.xslp --template loop --timeout 0.1").says(5, "time limit of 0.1 seconds");
    for (template, limit) in [("grow", "memory limit of 67108864 bytes"), ("at-once", "limit of 268435456 items")] {
        capped(&folder, &format!("xslrun main.xslp --template {template} --max-memory 64M")).says(5, limit);
    }
    assert_eq!(folder.list(""), ["main.xsl", "main.xslp"]);
}
