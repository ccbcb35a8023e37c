//! What is accepted has its effect, or else is refused.

use crate::folder::{Folder, main_template, stylesheet};

#[cfg(unix)]
#[test]
fn dots_after_a_link_lead_where_the_system_says() {
    let folder = Folder::built(&main_template("{.}<xsl:result-document href='second.txt'/>"));
    folder.write("a.xml", "<a>beside the link</a>").write("real/a.xml", "<a>beside its target</a>");
    folder.write("real/inner/keep", "").run("ln -s real/inner link").output();
    folder.run("xslrun main.xslp link/../a.xml -o link/../first.txt").output();
    assert_eq!(folder.read("real/first.txt"), "beside its target");
    assert_eq!(folder.list("real"), ["a.xml", "first.txt", "inner", "second.txt"]);
}

#[cfg(unix)]
#[test]
fn two_results_cannot_be_one_file_by_way_of_a_link() {
    let folder =
        Folder::built(&main_template("<xsl:result-document href='real/a'/><xsl:result-document href='link/a'/>"));
    folder.write("real/keep", "").run("ln -s real link").output();
    folder.run("xslrun main.xslp").says(1, "is the same file");
    assert_eq!(folder.list("real"), ["keep"]);
}

#[test]
fn the_name_of_a_result_is_not_cut_short() {
    let folder = Folder::built(&stylesheet(
        "<xsl:param name='href'/>
        <xsl:template name='xsl:initial-template'><xsl:result-document href='{$href}'/></xsl:template>",
    ));
    for href in ["F#.txt", "why?.txt", "#part"] {
        folder.run(&format!("xslrun main.xslp -o out/a --param 'href={href}'")).says(1, "encode-for-uri");
    }
    folder.run("xslrun main.xslp -o out/a --param href=F%23.txt").output();
    assert_eq!(folder.list("out"), ["F#.txt"]);
}

#[test]
fn a_streamed_source_is_not_replaced_by_a_secondary_result() {
    let folder = Folder::built(&stylesheet(
        "<xsl:mode streamable='yes'/>
        <xsl:template match='/'><xsl:result-document href='a.xml'><b>{.}</b></xsl:result-document></xsl:template>",
    ));
    folder.write("a.xml", "<a>1</a>").run("xslrun main.xslp a.xml").says(1, "would replace the source");
    assert_eq!(folder.read("a.xml"), "<a>1</a>");
    folder.run("xslrun main.xslp a.xml --in-place").output();
    assert_eq!(folder.read("a.xml"), "<b>1</b>");
}

#[cfg(unix)]
#[test]
fn a_local_file_has_no_query() {
    let folder = Folder::new();
    folder.write("a.xml", "<a>plain</a>").write("why?.xml", "<a>asked</a>");
    folder.run("xslc eval \"doc('a.xml?strip-space=yes')\"").says(1, "takes no query");
    assert_eq!(folder.run("xslc eval \"string(doc('why?.xml'))\"").output(), "asked\n");
}

#[test]
fn options_that_could_have_no_effect_are_wrong_usage() {
    let folder = Folder::built(&main_template(""));
    for line in [
        "xslrun main.xslp --template main --select 1",
        "xslrun main.xslp --function Q{urn:f}f --tunnel-param a=1",
        "xslrun main.xslp a.xml --info",
        "xslc build main.xsl --param a=1",
        "xslc build main.xsl --depfile main.xslp",
        "xslc build main.xsl --depfile main.xsl",
        "xslc explain main.xsl --html main.xsl",
    ] {
        folder.run(line).says(2, "XSLC0002");
    }
    assert_eq!(folder.read("main.xsl"), main_template(""));
}

#[test]
fn a_value_for_a_static_parameter_draws_a_warning() {
    let folder = Folder::built(&stylesheet(
        "<xsl:param name='level' static='yes' select='0'/><xsl:template name='xsl:initial-template'/>",
    ));
    folder.run("xslrun main.xslp --param level=1").says(0, "$level is static");
}

#[test]
fn an_output_property_applies_to_plain_xml_too() {
    let folder = Folder::built(&main_template("<a><b/></a>"));
    let output = folder.run("xslrun main.xslp --plain-xml --output-property indent=yes").output();
    assert_eq!(output, "<a>\n  <b/>\n</a>\n");
}

#[test]
fn a_time_zone_may_leave_out_its_rules() {
    let folder = Folder::new();
    let offset = folder.run("env -u SOURCE_DATE_EPOCH TZ=AAA-5BBB xslc eval implicit-timezone()").output();
    assert!(["PT5H\n", "PT6H\n"].contains(&offset.as_str()), "{offset}");
}
