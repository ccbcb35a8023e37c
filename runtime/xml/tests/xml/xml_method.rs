//! The xml and text methods, and sequence normalization.

use crate::*;
use xslc_model::{Array, Attributes, Item, Map, Namespaces, QName, StartTag};
use xslc_xml::serializer;

fn bytes(settings: &str, xml: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut out = serializer(&parameters(settings), Box::new(&mut bytes)).unwrap();
    out.item(&fragment(xml).into()).and_then(|()| out.finish()).unwrap();
    drop(out);
    bytes
}

#[test]
fn escapes_what_would_not_survive_parsing() {
    let xml = "<a b=\"&lt;&amp;&quot;'&#x9;&#xA;&#xD;\">&lt;&gt;&amp;\"\t\n&#xD;&#x7F;&#x85;&#x2028;€\u{A0}</a>";
    check_output("", xml, xml);
}

#[test]
fn declaration() {
    let declared = |settings: &str, expected: &str| {
        check_output(&format!("omit-xml-declaration=no;{settings}"), "<a/>", &format!("<?xml {expected}?><a/>"));
    };
    declared("", r#"version="1.0" encoding="UTF-8""#);
    declared("standalone=omit;version=1.1;encoding=utf-16", r#"version="1.1" encoding="utf-16""#);
    declared("standalone=true", r#"version="1.0" encoding="UTF-8" standalone="yes""#);
}

#[test]
fn doctype() {
    check_output("doctype-system=a.dtd", "<!--c--><a/>", "<!--c--><!DOCTYPE a SYSTEM \"a.dtd\">\n<a/>");
    check_output("doctype-system=\";doctype-public=p", "<a/>", "<!DOCTYPE a PUBLIC \"p\" '\"'>\n<a/>");
    check_output("doctype-public=p", "<a/>", "<a/>");
}

#[test]
fn encodings_and_byte_order_marks() {
    assert_eq!(bytes("encoding=ISO-8859-1", "<é>é€</é>"), b"<\xE9>\xE9&#x20AC;</\xE9>");
    assert_eq!(bytes("encoding=US-ASCII", "<a b='é'>😀</a>"), b"<a b=\"&#xE9;\">&#x1F600;</a>");
    assert_eq!(bytes("encoding=windows-1252", "€ł"), b"\x80&#x142;");
    assert_eq!(bytes("encoding=Shift_JIS", "あé"), b"\x82\xA0&#xE9;");
    assert_eq!(bytes("encoding=UTF-16", "é"), b"\xFE\xFF\0\xE9");
    assert_eq!(bytes("encoding=UTF-16;byte-order-mark=no", "é"), b"\0\xE9");
    assert_eq!(bytes("encoding=UTF-16LE", "é"), b"\xE9\0");
    assert_eq!(bytes("byte-order-mark=yes", "a"), b"\xEF\xBB\xBFa");
}

#[test]
fn cdata_sections() {
    let settings = "cdata-section-elements=Q{urn:p}b a;encoding=US-ASCII";
    let expected = "<a><![CDATA[<]]]]><![CDATA[>]]>&#xE9;<![CDATA[x]]><b>&lt;</b></a>";
    check_output(settings, "<a>&lt;]]&gt;éx<b>&lt;</b></a>", expected);
    check_output(settings, "<b xmlns='urn:p'>x</b>", "<b xmlns=\"urn:p\"><![CDATA[x]]></b>");
}

#[test]
fn indentation() {
    check_output("indent=yes", "<a> <b><c/></b><d> </d></a>", "<a>\n  <b>\n    <c/>\n  </b>\n  <d> </d>\n</a>");
    check_output("indent=yes", "<a>x<b><c/></b></a>", "<a>x<b><c/></b></a>");
    check_output("indent=yes", "<a xml:space='preserve'><b/></a>", "<a xml:space=\"preserve\"><b/></a>");
    check_output("indent=yes;suppress-indentation=b", "<a><b><c><d/></c></b></a>", "<a>\n  <b><c><d/></c></b>\n</a>");
}

#[test]
fn namespaces_are_declared_once_and_undeclared_on_request() {
    let xml = r#"<a xmlns="urn:a" xmlns:p="urn:p"><p:b xmlns=""><c xmlns:p="urn:q"/></p:b><p:b/></a>"#;
    check_output("", xml, xml);
    let narrowing = |settings: &str| {
        let mut bytes = Vec::new();
        let mut out = serializer(&parameters(settings), Box::new(&mut bytes)).unwrap();
        for namespaces in [[("p", "urn:p")].into_iter().collect(), Namespaces::NONE] {
            out.start_element(&StartTag::new(&QName::plain("a"), &namespaces, &Attributes::new())).unwrap();
        }
        out.end_element().and(out.end_element()).and(out.finish()).unwrap();
        drop(out);
        String::from_utf8(bytes).unwrap()
    };
    assert_eq!(narrowing("version=1.1"), r#"<a xmlns:p="urn:p"><a/></a>"#);
    assert_eq!(narrowing("version=1.1;undeclare-prefixes=yes"), r#"<a xmlns:p="urn:p"><a xmlns:p=""/></a>"#);
}

#[test]
fn normalization_forms() {
    for (form, expected) in [
        ("none", "e\u{301}éﬁ"),
        ("NFC", "ééﬁ"),
        ("fully-normalized", "ééﬁ"),
        ("NFD", "e\u{301}e\u{301}ﬁ"),
        ("NFKC", "ééfi"),
        ("NFKD", "e\u{301}e\u{301}fi"),
    ] {
        check_output(&format!("normalization-form={form}"), "e\u{301}éﬁ", expected);
    }
}

#[test]
fn character_maps_reach_text_and_attributes_alone() {
    let mut mapping = parameters("cdata-section-elements=c");
    mapping.map_character('x', "<%");
    let written = write(&mapping, Sequence::one(fragment("<x x='x'>x&lt;<!--x--><c>x</c></x>")));
    assert_eq!(written, "<x x=\"<%\"><%&lt;<!--x--><c><![CDATA[x]]></c></x>");
}

#[test]
fn disabled_escaping_and_text_in_pieces() {
    let mut mapping = parameters("normalization-form=NFC");
    mapping.map_character('b', "?");
    let mut bytes = Vec::new();
    let mut out = serializer(&mapping, Box::new(&mut bytes)).unwrap();
    out.start_element(&StartTag::new(&QName::plain("a"), &Namespaces::NONE, &Attributes::new())).unwrap();
    out.unescaped_text("<b>&").and(out.text("<e")).and(out.text("\u{301}")).unwrap();
    out.end_element().and(out.finish()).unwrap();
    drop(out);
    assert_eq!(String::from_utf8(bytes).unwrap(), "<a><b>&&lt;é</a>");
}

#[test]
fn the_text_method_writes_the_string_value() {
    check_output("method=text", "<a b='c'>&lt;<!--d--><e>&amp;</e></a>", "<&");
}

#[test]
fn sequence_normalization() {
    let array = Item::Array(Array::from(vec![Sequence::one(2i64), Sequence::one("")]));
    let items = || Sequence::from(vec![1i64.into(), array.clone(), fragment("<a/>").into(), "<".into()]);
    assert_eq!(write(&parameters(""), items()), "1 2 <a/>&lt;");
    assert_eq!(write(&parameters("item-separator=|"), items()), "1|2||<a/>|&lt;");
    let attribute = fragment("<a b=''/>").at(2);
    assert_eq!(write(&parameters(""), Sequence::one(attribute)), "SENR0001");
    assert_eq!(write(&parameters(""), Sequence::one(Item::Map(Map::default()))), "SENR0001");
}

#[test]
fn errors() {
    check_output("doctype-system=a", "<a/><a/>", "SEPM0004");
    check_output("standalone=no;omit-xml-declaration=no", "text", "SEPM0004");
    check_output("encoding=no-such", "<a/>", "SESU0007");
    for xml in ["<é/>", "<a é=''/>", "<!--é-->", "<?p é?>"] {
        check_output("encoding=US-ASCII", xml, "SERE0008");
    }
    check_output("encoding=US-ASCII;method=text", "é", "SERE0008");
    check_output("standalone=yes", "<a/>", "SEPM0009");
    check_output("version=1.1;doctype-system=a", "<a/>", "SEPM0009");
    check_output("undeclare-prefixes=yes", "<a/>", "SEPM0010");
    check_output("normalization-form=other", "<a/>", "SESU0011");
    check_output("normalization-form=fully-normalized", "<a>\u{301}</a>", "SERE0012");
    check_output("version=2.0", "<a/>", "SESU0013");
    check_output("version=1.1", "<!--\u{80}-->", "SERE0006");
    assert_eq!(write(&parameters(""), Sequence::one("\u{1}")), "SERE0006");
    assert_eq!(write(&parameters("version=1.1"), Sequence::one("\u{1}")), "&#x1;");
}

#[test]
fn a_failed_write_cannot_be_caught() {
    let mut room = [0; 2];
    let mut out = serializer(&parameters(""), Box::new(&mut room[..])).unwrap();
    let error = out.text("abc").and_then(|()| out.finish()).unwrap_err();
    assert_eq!(error.kind, xslc_model::ErrorKind::Write);
}
