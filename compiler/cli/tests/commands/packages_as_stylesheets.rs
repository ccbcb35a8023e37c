//! A package is accepted wherever a stylesheet is, and `fn:transform` finds the stages that one holds.

use crate::folder::{Folder, main_template, stylesheet};

fn greeter() -> Folder {
    let folder = Folder::built(&stylesheet(
        "<xsl:param name='word' select=\"'hello'\"/>
        <xsl:template match='/'>
          <xsl:choose>
            <xsl:when test='a'>{$word} {upper-case(concat(a, substring(a, 1, 1), string-length(a) + 1))}</xsl:when>
          </xsl:choose>
        </xsl:template>",
    ));
    std::fs::remove_file(folder.path("main.xsl")).unwrap();
    folder.write("a.xml", "<a>you</a>");
    folder
}

#[test]
fn each_command_runs_a_package() {
    let folder = greeter();
    for line in [
        "xslc run main.xslp a.xml --param word=hi",
        "xslc saxon -xsl:main.xslp -s:a.xml word=hi",
        "xslc xsltproc --stringparam word hi main.xslp a.xml",
        "sh -c 'cat main.xslp | xslc run /dev/stdin a.xml --param word=hi'",
    ] {
        assert_eq!(folder.run(line).output(), "hi YOUY4", "{line}");
    }
}

#[test]
fn a_package_is_explained_and_checked() {
    let folder = greeter();
    let explanation = folder.run("xslc explain main.xslp").output();
    for part in ["template match=\"/\" at main.xsl:6", "$word", "Call fn:upper-case"] {
        assert!(explanation.contains(part), "{explanation}");
    }
    folder.run("xslc check main.xslp").output();
    let mut bytes = folder.bytes("main.xslp");
    *bytes.last_mut().unwrap() ^= 1;
    folder.write("main.xslp", bytes).run("xslc check main.xslp").says(4, "damaged");
}

#[test]
fn settings_of_the_compiler_do_not_apply_to_a_package() {
    let folder = greeter();
    for option in ["--static-param a=1", "-O0", "--embed a.xml", "--streamability off"] {
        folder.run(&format!("xslc run main.xslp a.xml {option}")).says(2, "is compiled already");
    }
}

/// A stylesheet that transforms its source with this option, but only if `$staged` is set.
fn staged(option: &str) -> Folder {
    let folder = Folder::new();
    let call = format!("transform(map {{ {option}, 'source-node': . }})?output");
    let template = format!("<xsl:template match='/'>{{if ($staged) then {call} else 'plain'}}</xsl:template>");
    folder.write("src/main.xsl", stylesheet(&format!("<xsl:param name='staged'/>{template}")));
    folder.write("src/stage.xsl", main_template("{upper-case(.)}")).write("a.xml", "<a>quiet</a>");
    folder
}

fn assert_packs(option: &str, packing: &str) {
    let folder = staged(option);
    folder.run(&format!("xslc build src/main.xsl -o main.xslp {packing}")).output();
    std::fs::remove_dir_all(folder.path("src")).unwrap();
    assert_eq!(folder.run("xslrun main.xslp a.xml --param staged=yes --sandbox").output(), "QUIET", "{option}");
}

#[test]
fn a_stage_is_packed_however_it_is_given() {
    let from_run = "--embed-from-run a.xml --param staged=yes";
    for option in ["'stylesheet-location': 'stage.xsl'", "'stylesheet-node': doc('stage.xsl')"] {
        assert_packs(option, "--embed src/stage.xsl");
        assert_packs(option, from_run);
    }
    assert_packs("'stylesheet-text': unparsed-text('stage.xsl')", from_run);
    assert_packs("'stylesheet-node': parse-xml(unparsed-text('stage.xsl'))", from_run);
    assert_packs("'stylesheet-location': 'stage.xsl', 'static-params': map { QName('', 'n'): 1 }", from_run);
}

#[test]
fn a_stage_that_is_not_packed_is_named() {
    let folder = staged("'stylesheet-location': 'stage.xsl'");
    folder.run("xslc build src/main.xsl").output();
    folder.run("xslrun src/main.xslp a.xml --param staged=yes").says(1, "is given src/stage.xsl");
}

#[test]
fn the_messages_of_a_stage_can_be_turned_off() {
    let folder = staged("'stylesheet-location': 'stage.xsl', 'enable-messages': $staged = 'loud'");
    folder.write("src/stage.xsl", main_template("<xsl:message>heard</xsl:message>"));
    assert_eq!(folder.run("xslc run src/main.xsl a.xml --param staged=loud").stderr, "heard\n");
    assert_eq!(folder.run("xslc run src/main.xsl a.xml --param staged=quiet").says(0, ""), "");
}
