//! Saxon's command line.

use crate::folder::{Folder, main_template, stylesheet};

fn with(declarations: &str) -> Folder {
    let folder = Folder::new();
    folder.write("main.xsl", stylesheet(declarations)).write("a.xml", "<a> <b>1</b> </a>");
    folder
}

#[test]
fn files_are_named_by_options_or_by_their_places() {
    let folder = with("<xsl:template match='/'>{a/b}</xsl:template>");
    for files in ["-s:a.xml -xsl:main.xsl", "a.xml main.xsl", "-s:a.xml main.xsl", "-xsl:main.xsl a.xml"] {
        assert_eq!(folder.run(&format!("xslc saxon {files}")).output(), "1", "{files}");
    }
    assert_eq!(folder.run_with_input("xslc saxon -s:- -xsl:main.xsl", "<a><b>2</b></a>").output(), "2");
    folder.write("named.xml", "<?xml-stylesheet type='text/xsl' href='main.xsl'?><a><b>3</b></a>");
    assert_eq!(folder.run("xslc saxon -a named.xml").output(), "3");
    folder.write("in/x.xml", "<a><b>4</b></a>").write("in/y.xml", "<a><b>5</b></a>");
    folder.run("xslc saxon -s:in -xsl:main.xsl -o:out -threads:2").output();
    assert_eq!([folder.read("out/x.xml"), folder.read("out/y.xml")], ["4", "5"]);
}

#[test]
fn each_kind_of_parameter_is_taken() {
    let folder = with(
        "<xsl:param name='text'/><xsl:param name='f:sum'/><xsl:param name='tree'/>
        <xsl:param name='fixed' static='yes' required='yes'/>
        <xsl:template name='xsl:initial-template'>
          <r xsl:use-when=\"$fixed = 'on'\">{$text, $f:sum + 1, $tree/a/b}</r>
        </xsl:template>",
    );
    let line = "xslc saxon -it -xsl:main.xsl text=a=b ?{urn:f}sum=1+1 +tree=a.xml fixed=on !method=text";
    assert_eq!(folder.run(line).output(), "a=b 3 1");
}

#[test]
fn a_new_value_of_a_parameter_needs_no_new_entry_in_the_cache() {
    let folder = with("<xsl:param name='n'/><xsl:template match='/'>{$n}</xsl:template>");
    for value in ["1", "2"] {
        let line = format!("env XSLC_CACHE=cache xslc saxon a.xml main.xsl n={value} unknown={value}");
        assert_eq!(folder.run(&line).output(), value);
    }
    assert_eq!(folder.list("cache").len(), 1);
}

#[test]
fn entry_points_and_ways_of_reading_are_chosen() {
    let folder = with(
        "<xsl:template name='main'>{current-dateTime()}</xsl:template>
        <xsl:template match='/' mode='f:m'>{count(//text())} {//@unit} {doc('outer.xml')}</xsl:template>",
    );
    folder.write("outer.xml", "<o xmlns:xi='http://www.w3.org/2001/XInclude'><xi:include href='a.xml'/></o>");
    folder.write("d.xml", "<!DOCTYPE a [<!ELEMENT a (b)><!ATTLIST b unit CDATA 'kg'>]><a> <b> </b></a>");
    let run = |options: &str| folder.run(&format!("xslc saxon -xsl:main.xsl {options}")).output();
    assert_eq!(run("-it:main -now:2020-02-03T04:05:06+01:00"), "2020-02-03T04:05:06+01:00");
    assert_eq!(run("-s:d.xml -im:{urn:f}m"), "1 kg ");
    assert_eq!(run("-s:d.xml -im:{urn:f}m -strip:none -expand:off"), "2  ");
    assert_eq!(run("-s:d.xml -im:{urn:f}m -strip:all -xi"), "0 kg 1");
}

#[test]
fn results_go_anywhere_and_catalogs_apply() {
    let folder = Folder::new();
    let body = "<xsl:result-document href='../up.txt'>{doc('http://example.invalid/a')}</xsl:result-document>";
    let entry = "<uri name='http://example.invalid/a' uri='a.xml'/>";
    folder.write("main.xsl", main_template(body)).write("a.xml", "<a>mapped</a>");
    folder.write("c.xml", format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entry}</catalog>"));
    let line = "xslc saxon -it -xsl:main.xsl -o:out/a -catalog:c.xml -r:org.apache.xml.resolver.tools.CatalogResolver";
    folder.run(&format!("{line} -ext:off")).says(2, "not allowed");
    folder.run(line).output();
    assert_eq!(folder.read("up.txt"), "mapped");
}

#[test]
fn a_package_is_exported_and_reports_are_written() {
    let folder = with("<xsl:template match='/'>{a/b}</xsl:template>");
    folder.run("xslc saxon -xsl:main.xsl -export:main.sef -nogo -explain:tree.txt").output();
    assert!(folder.read("tree.txt").contains("as compiled"));
    assert_eq!(folder.run("xslc saxon -xsl:main.sef -s:a.xml -repeat:2 -TP:profile.txt").output(), "11");
    assert!(folder.read("profile.txt").contains(" 2  template match=\"/\""));
}

#[test]
fn what_cannot_stream_runs_with_a_warning() {
    let folder = with("<xsl:mode streamable='yes'/><xsl:template match='b'>{count(../*)}</xsl:template>");
    let run = folder.run("xslc saxon a.xml main.xsl");
    assert_eq!(run.stdout, " 1 ");
    run.says(0, "held in memory");
}

#[test]
fn every_failure_has_status_two() {
    let folder = with("<xsl:template match='/'>{error()}</xsl:template>");
    folder.write("wrong.xsl", main_template("{1 +}"));
    for (words, cause) in [
        ("a.xml main.xsl", "FOER0000"),
        ("a.xml wrong.xsl", "XPST0003"),
        ("none.xml main.xsl", "none.xml"),
        ("-s:a.xml", "there is no stylesheet"),
        ("a.xml main.xsl -val:strict", "does not validate"),
        ("a.xml main.xsl -x:my.Parser", "Java class"),
        ("a.xml main.xsl -xi:maybe", "on or off"),
        ("a.xml main.xsl -nonsense", "no option -nonsense"),
        ("a.xml main.xsl extra", "neither an option"),
    ] {
        folder.run(&format!("xslc saxon {words}")).says(2, cause);
    }
}
