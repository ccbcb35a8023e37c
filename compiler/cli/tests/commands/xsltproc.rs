//! `xslc xsltproc`. The snapshots pin what `tests/peers` holds equal to the results of xsltproc itself.

use crate::folder::{Folder, Run, fixtures, main_template};
use std::collections::BTreeMap;
use std::fs;

fn fixture(name: &str) -> String {
    fs::read_to_string(fixtures().join("xsltproc").join(name)).unwrap()
}

fn files_under(folder: &Folder, prefix: &str) -> BTreeMap<String, Vec<u8>> {
    let paths = folder.list(prefix).into_iter().map(|name| format!("{prefix}{name}"));
    let files_at = |path: String| match folder.path(&path).is_dir() {
        true => files_under(folder, &(path + "/")),
        false => BTreeMap::from([(path.clone(), folder.bytes(&path))]),
    };
    paths.flat_map(files_at).collect()
}

/// The status, standard output and new files of a run.
fn outcome(folder: &Folder, arguments: &str) -> String {
    let given = files_under(folder, "");
    let line = format!("env SOURCE_DATE_EPOCH=1700000000 SGML_CATALOG_FILES=sgml.cat xslc xsltproc {arguments}");
    let Run { status, stdout, .. } = folder.run_with_input(&line, &fixture("source.xml"));
    let written = files_under(folder, "").into_iter().filter(|(name, _)| !given.contains_key(name));
    let written = written.map(|(name, bytes)| format!(", {name}: {:?}", String::from_utf8_lossy(&bytes)));
    format!("{} {stdout:?}{}\n", status.unwrap(), String::from_iter(written))
}

pub fn with_habit(case: &str) -> Folder {
    let ((declarations, body), folder) = (case.split_once('|').unwrap(), Folder::new());
    folder.write("main.xsl", fixture("frame.xsl").replace("DECLARATIONS", declarations).replace("BODY", body.trim()));
    folder.write("source.xml", fixture("source.xml"));
    folder
}

#[test]
fn version_1_has_the_habits_of_libxslt() {
    for topic in
        ["exslt", "files", "html-method", "namespaces", "numbers", "recovery", "stylesheet", "values", "xml-method"]
    {
        let cases = fixture(&format!("habits/{topic}.txt"));
        let run = |(case, line)| format!("{line}: {}", outcome(&with_habit(case), "main.xsl source.xml"));
        insta::assert_snapshot!(topic, String::from_iter(cases.lines().zip(1..).skip(1).map(run)));
    }
}

#[test]
fn command_lines_mean_what_they_do_to_xsltproc() {
    let run = |line| format!("{line}\n  {}", outcome(&Folder::of("xsltproc/files"), line));
    insta::assert_snapshot!(String::from_iter(fixture("command-lines.txt").lines().skip(1).map(run)));
}

#[test]
fn the_habits_are_only_for_version_1_and_only_in_this_command() {
    let folder = with_habit("<xsl:output omit-xml-declaration='yes'/> | <xsl:value-of select='1 div 0'/>");
    assert_eq!(folder.run("xslc xsltproc main.xsl source.xml").output(), "Infinity\n");
    assert_eq!(folder.run("xslc run main.xsl source.xml").output(), "INF");
    folder.write("main.xsl", main_template("{1e0 div 0}"));
    assert_eq!(folder.run("xslc xsltproc main.xsl source.xml").output(), "INF");
}

#[test]
#[cfg(unix)]
fn the_program_answers_to_the_name() {
    let folder = Folder::of("xsltproc/files");
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_xslc"), folder.path("xsltproc")).unwrap();
    assert!(folder.run("env ./xsltproc -stringparam p 1 show.xsl a.xml").output().contains("<shown p=\"1\">"));
    assert!(folder.run("env ./xsltproc -V").output().starts_with("xslc "));
    assert_eq!(folder.run("env ./xsltproc").status, Some(1));
}

#[test]
fn other_options_are_refused_by_name() {
    for option in ["--debug", "-docbook", "-oout.xml"] {
        Folder::new().run(&format!("xslc xsltproc {option} a.xsl a.xml")).says(3, &format!("option {option} is not"));
    }
}

#[test]
fn the_stylesheet_may_be_standard_input() {
    let folder = Folder::of("xsltproc/files");
    let run = folder.run_with_input("xslc xsltproc --path lib - a.xml", &folder.read("imports.xsl"));
    assert!(run.output().ends_with("found\n"));
}

#[test]
fn standard_error_gets_messages_traces_and_times() {
    let folder =
        with_habit("| <xsl:message>a<b>b</b>&lt;</xsl:message><xsl:message>c&#10;</xsl:message><xsl:message/>");
    assert_eq!(folder.run("xslc xsltproc main.xsl source.xml").says(0, ""), "ab<\nc\n");
    let trace = "Loaded URL=\"main.xsl\" ID=\"(null)\"\nLoaded URL=\"source.xml\" ID=\"(null)\"\n";
    folder.run("xslc xsltproc --load-trace main.xsl source.xml").says(0, trace);
    folder.run("xslc xsltproc --timing main.xsl source.xml").says(0, "Parsing document source.xml took ");
    with_habit("| <xsl:copy-of select=\"document('gone.xml')\"/>")
        .run("xslc xsltproc main.xsl source.xml")
        .says(0, "warning[FODC0002]: cannot read gone.xml");
}

#[test]
fn a_failed_run_writes_nothing() {
    let folder = with_habit("| <exsl:document href='a.xml'><a/></exsl:document><b/><xsl:message terminate='yes'/>");
    assert_eq!(outcome(&folder, "main.xsl source.xml"), "10 \"\"\n");
}

#[test]
fn the_sandbox_narrows_its_access() {
    let folder = Folder::of("xsltproc/files");
    folder.run("xslc xsltproc --sandbox show.xsl lib/entity.xml").says(9, "XSLC0006");
    folder.write("far.xsl", folder.read("chunks.xsl").replace("two.txt", "../two.txt"));
    folder.run("xslc xsltproc --sandbox -o lib/ far.xsl a.xml").says(11, "XSLC0006");
    folder.run("xslc xsltproc -o lib/ far.xsl a.xml").output();
    assert_eq!(folder.read("two.txt"), "2");
}

#[test]
fn a_result_may_nest_deeply() {
    let folder = Folder::of("xsltproc/files");
    let nested = "<a>".repeat(20_000) + "x" + &"</a>".repeat(20_000);
    assert!(folder.write("deep.xml", &nested).run("xslc xsltproc show.xsl deep.xml").output().contains(&nested));
}

#[test]
fn any_version_may_be_run_as_version_1() {
    let folder = with_habit(
        "<xsl:output method='text'/><xsl:function name='s:f'/>
         | <xsl:value-of select='//w' separator='+'/><xsl:sequence select='1'><xsl:fallback>,</xsl:fallback></xsl:sequence>
           <xsl:value-of select='1e0 div 0'/>",
    );
    folder.write("main.xsl", folder.read("main.xsl").replace("version=\"1.0\"", "version=\"2.0\""));
    assert_eq!(folder.run("xslc xsltproc main.xsl source.xml").output(), "b+A+a+B+é+10+9+z1INF");
    assert_eq!(folder.run("xslc xsltproc --as-xslt-1 main.xsl source.xml").output(), "b,Infinity");
    assert_eq!(folder.run("env XSLC_AS_XSLT_1=1 xslc xsltproc main.xsl source.xml").output(), "b,Infinity");
    with_habit("| <xsl:sequence select='1'/>").run("xslc xsltproc main.xsl source.xml").says(0, "is left out");
}

#[test]
fn a_sort_follows_its_language() {
    let sorted = |attributes: &str| {
        let folder = with_habit(&format!(
            "<xsl:output method='text'/>
             | <xsl:for-each select='//w'><xsl:sort {attributes}/><xsl:value-of select='.'/></xsl:for-each>"
        ));
        folder.write("source.xml", "<r><w>z</w><w>ä</w><w>-c</w><w>B</w><w>b</w></r>");
        folder.run("xslc xsltproc main.xsl source.xml").output()
    };
    assert_eq!(sorted("lang='de'"), "äbB-cz");
    assert_eq!(sorted("lang='de-AT' case-order='upper-first'"), "äBb-cz");
    assert_eq!(sorted("lang='sv'"), "bB-czä");
    assert_eq!(sorted("lang='{/none}'"), "-cBbzä");
}

#[test]
fn a_parameter_has_the_numbers_of_libxslt() {
    let folder = with_habit("<xsl:output method='text'/><xsl:param name='p'/> | <xsl:value-of select='$p'/>");
    let run = folder.run("xslc xsltproc --param p \"concat(1 div 0, '+1' + 1)\" main.xsl source.xml");
    assert_eq!(run.output(), "InfinityNaN");
}
