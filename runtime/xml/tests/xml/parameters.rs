//! Setting parameters, directly and from a document.

use crate::*;

fn read(content: &str) -> Result<OutputParameters> {
    let namespaces = "xmlns:o='http://www.w3.org/2010/xslt-xquery-serialization' xmlns:p='urn:p'";
    let xml = format!("<o:serialization-parameters {namespaces}>{content}</o:serialization-parameters>");
    OutputParameters::read_parameter_document(&fragment(&xml))
}

#[test]
fn values_are_checked_and_made_canonical() {
    let set = parameters("indent= 1 ;method=Q{}json");
    assert_eq!((set.get("indent").as_deref(), set.get("encoding"), set.file_extension()), (Some("yes"), None, "json"));
    for (name, value) in [
        ("indent", "maybe"),
        ("standalone", ""),
        ("method", "yaml"),
        ("json-node-output-method", "json"),
        ("html-version", "five"),
        ("cdata-section-elements", "1a"),
        ("doctype-public", "é"),
        ("doctype-system", "'\""),
        ("colour", "red"),
    ] {
        assert_eq!(OutputParameters::default().set(name, value).unwrap_err().display_code(), "SEPM0016", "{name}");
    }
    check_output("method=Q{urn:p}own", "<a/>", "SEPM0016");
}

#[test]
fn a_parameter_document_is_read() {
    let parameters = read(
        "<o:cdata-section-elements value='p:a b'/> <p:extension value='1'/>
        <o:use-character-maps><o:character-map character='x' map-string='y'/></o:use-character-maps>",
    )
    .unwrap();
    assert_eq!(parameters.entries(), [("cdata-section-elements".into(), "Q{urn:p}a b".into())]);
    assert_eq!(parameters.character_map(), [('x', "y".into())]);
}

#[test]
fn a_wrong_parameter_document_is_refused() {
    let mapping = "<o:character-map character='x' map-string=''/>";
    for (content, code) in [
        ("<o:indent value='maybe'/>", "SEPM0017"),
        ("<o:indent/>", "SEPM0017"),
        ("<o:colour value='red'/>", "SEPM0017"),
        ("<indent value='yes'/>", "SEPM0017"),
        (&format!("<o:use-character-maps>{mapping}{mapping}</o:use-character-maps>"), "SEPM0018"),
        ("<o:indent value='yes'/><o:indent value='yes'/>", "SEPM0019"),
    ] {
        assert_eq!(read(content).unwrap_err().display_code(), code, "{content}");
    }
}
