//! Many sources in one process.

use crate::folder::{Folder, main_template, stylesheet};

fn with_sources() -> Folder {
    let folder =
        Folder::built(&stylesheet("<xsl:output method='text'/><xsl:template match='/'>{. * 2}</xsl:template>"));
    folder.write("a.xml", "<n>1</n>").write("b.xml", "<n>2</n>").write("more/a.xml", "<n>3</n>");
    folder
}

#[test]
fn each_result_takes_its_stem_and_the_extension_of_the_method() {
    let folder = with_sources();
    for threads in ["1", "2"] {
        folder.run(&format!("xslrun main.xslp a.xml b.xml --out-dir out/{threads} -j {threads}")).output();
        assert_eq!(["a", "b"].map(|stem| folder.read(&format!("out/{threads}/{stem}.txt"))), ["2", "4"]);
    }
}

#[test]
fn a_bad_source_is_reported_and_the_rest_go_on() {
    let folder = with_sources();
    folder.write("bad.xml", "<n>many</n>");
    folder.run("xslrun main.xslp a.xml bad.xml b.xml --out-dir out -j 1").says(1, "bad.xml");
    assert_eq!(folder.list("out"), ["a.txt", "b.txt"]);
}

#[test]
fn two_results_of_one_name_are_wrong_usage() {
    let folder = with_sources();
    folder.run("xslrun main.xslp a.xml more/a.xml --out-dir out").says(2, "would both be written to a.txt");
    assert!(!folder.path("out").exists());
}

fn with_documents(body: &str) -> Folder {
    let folder = Folder::built(&main_template(body));
    folder.write("in/a.xml", "<n>1</n>").write("in/b.xml", "<n>2</n>");
    folder
}

#[test]
fn sources_are_replaced_only_in_place() {
    let folder = with_documents("<m>{.}</m>");
    folder.run("ln -s in alias").output();
    for out in ["in", "./in/", "alias", "in/../in"] {
        folder.run(&format!("xslrun main.xslp in/a.xml in/b.xml --out-dir {out}")).says(2, "--in-place");
    }
    assert_eq!(folder.read("in/a.xml"), "<n>1</n>");
    folder.run("xslrun main.xslp in/a.xml in/b.xml --out-dir in --in-place").output();
    assert_eq!([folder.read("in/a.xml"), folder.read("in/b.xml")], ["<m>1</m>", "<m>2</m>"]);
}

#[test]
fn two_sources_share_a_secondary_result_only_if_it_is_the_same() {
    let line = "xslrun main.xslp in/a.xml in/b.xml --out-dir out -j 1";
    let folder = with_documents("<m/><xsl:result-document href='style.css' method='text'>same</xsl:result-document>");
    folder.run(line).output();
    assert_eq!(folder.list("out"), ["a.xml", "b.xml", "style.css"]);

    let folder = with_documents("<m/><xsl:result-document href='index.txt' method='text'>{.}</xsl:result-document>");
    folder.run(line).says(1, "is also a result of in/a.xml");
    assert_eq!(folder.list("out"), ["a.xml", "index.txt"]);
    assert_eq!(folder.read("out/index.txt"), "1");
}

#[test]
fn a_secondary_result_replaces_neither_a_source_nor_another_principal_result() {
    let writing =
        |href: &str| with_documents(&format!("<m/><xsl:if test='. = 1'><xsl:result-document href='{href}'/></xsl:if>"));
    let line = "xslrun main.xslp in/a.xml in/b.xml --out-dir out --allow-write in";
    let folder = writing("../in/b.xml");
    folder.run(line).says(1, "would replace a source");
    assert_eq!(folder.read("in/b.xml"), "<n>2</n>");
    writing("b.xml").run(line).says(1, "is also a result of in/b.xml");
}
