//! Many sources in one process.

use crate::folder::{Folder, stylesheet};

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
