//! Chains, plain XML, and results that would replace their source.

use crate::{IDENTITY, package};
use std::fs;
use xslc_runtime::Source;

#[test]
fn each_package_of_a_chain_takes_the_result_of_the_one_before() {
    let wrap = |name| {
        package(&format!(
            "<xsl:param name='by'/><xsl:template match='/'><{name} by='{{$by}}'><xsl:copy-of select='*'/></{name}></xsl:template>"
        ))
    };
    let run = wrap("b").transformation().source(Source::text("<a/>")).parameter("by", "Ito");
    let result = run.then(&wrap("c")).then(&wrap("d")).run_to_string().unwrap();
    assert_eq!(result, r#"<d by="Ito"><c by="Ito"><b by="Ito"><a/></b></c></d>"#);
}

#[test]
fn plain_xml_overrides_the_output_method() {
    let as_text = package(&format!("<xsl:output method='text'/>{IDENTITY}"));
    let run = |on| as_text.transformation().source(Source::text("<a>tea</a>")).plain_xml(on).run_to_string().unwrap();
    assert_eq!(run(false), "tea");
    assert_eq!(run(true), "<a>tea</a>");
}

#[test]
fn a_run_can_be_kept_from_replacing_its_source() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("a.xml");
    fs::write(&source, "<old/>").unwrap();
    let replace = package(
        "<xsl:mode streamable='yes'/>\
         <xsl:template match='/'><xsl:result-document href='a.xml'><new/></xsl:result-document></xsl:template>",
    );
    let run = || replace.transformation().source(Source::path(&source));
    let output = folder.path().join("out.xml");

    let refusal = run().in_place(false).run_to_file(&output).unwrap_err();
    assert_eq!(refusal.code(), "XTDE1500");
    assert_eq!(refusal.hint(), Some("give `in_place` to allow that"));
    assert_eq!(fs::read_to_string(&source).unwrap(), "<old/>");

    run().run_to_file(&output).unwrap();
    assert_eq!(fs::read_to_string(&source).unwrap().trim(), "<new/>");
}
