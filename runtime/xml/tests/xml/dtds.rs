//! What a DTD adds to a document.

use crate::*;

const DTD: &str = r#"<!ENTITY % on "INCLUDE"><!ENTITY % common "id ID #IMPLIED">
    <![%on;[<!ELEMENT a (b*)>]]><![IGNORE[<!ELEMENT b (c)><![ ]]>]]>
    <!ATTLIST b %common; kind NMTOKENS " x  y "><!ENTITY word "outer"><!ENTITY part SYSTEM "sub/part.xml">"#;

fn read(xml: &str, options: ParseOptions) -> Node {
    let host = MemoryHost::with(&[("a.dtd", DTD), ("sub/part.xml", "<?xml encoding='UTF-8'?><b>&word;</b>")]);
    parse_with(xml, &host, &options).unwrap()
}

#[test]
fn supplies_defaults_identifiers_and_entities() {
    let xml = "<!DOCTYPE a SYSTEM 'a.dtd' [<!ENTITY word 'inner'>]><a> <b id=' i ' kind='z'> </b> &part; </a>";
    let document = read(xml, ParseOptions::default());
    assert_eq!(plain(document.clone()), r#"<a><b id="i" kind="z"> </b><b kind="x y">inner</b></a>"#);
    assert_eq!(document.element_with_id("i").unwrap().local_name(), "b");
    let part = document.children().next().unwrap().children().last().unwrap();
    assert_eq!(part.base_uri().unwrap(), "file:///docs/sub/part.xml");
}

#[test]
fn options_turn_each_effect_off() {
    let with = |options| plain(read("<!DOCTYPE a SYSTEM 'a.dtd'><a> <b/></a>", options));
    let default = ParseOptions::default;
    assert_eq!(with(ParseOptions { load_dtd: false, ..default() }), "<a> <b/></a>");
    assert_eq!(with(ParseOptions { default_attributes: false, ..default() }), "<a><b/></a>");
    assert_eq!(with(ParseOptions { keep_ignorable_whitespace: true, ..default() }), r#"<a> <b kind="x y"/></a>"#);
}

#[test]
fn elements_that_share_attribute_declarations_keep_their_own() {
    let dtd = r#"<!ENTITY % shared "x CDATA '1' y NMTOKEN #IMPLIED"><!ENTITY % open "z CDATA">
        <!ATTLIST a %shared; %open; '3'><!ATTLIST b x CDATA '2' %shared; %open; '4'>
        <!ATTLIST c %shared; y CDATA '5'><!ATTLIST d y CDATA #IMPLIED><!ATTLIST d %shared;>"#;
    let xml = "<!DOCTYPE a SYSTEM 'a.dtd'><a y=' k '><b/><c/><d y=' k '/></a>";
    let document = parse_with(xml, &MemoryHost::with(&[("a.dtd", dtd)]), &ParseOptions::default()).unwrap();
    assert_eq!(plain(document), r#"<a y="k" x="1" z="3"><b x="2" z="4"/><c x="1"/><d y=" k " x="1"/></a>"#);
}

#[test]
fn a_content_model_from_an_entity_is_still_checked() {
    let read = |choices: &str, model: &str| {
        let host = MemoryHost::with(&[("a.dtd", &format!("<!ENTITY % c '{choices:40}'><!ELEMENT a {model}>"))]);
        parse_with("<!DOCTYPE a SYSTEM 'a.dtd'><a> </a>", &host, &ParseOptions::default()).map(plain).ok()
    };
    assert_eq!(read("a | b|c |d", "((%c;), (%c;|e))").unwrap(), "<a/>");
    assert_eq!(read("#PCDATA|a|b|c", "(%c;)*").unwrap(), "<a> </a>");
    for choices in ["a|b|1|c", "a|b||c", "a|b c|d", "a|b|c,d", "a|b|c|"] {
        assert_eq!(read(choices, "(%c;)"), None, "{choices}");
    }
}

#[test]
fn a_default_can_declare_a_namespace() {
    let document = parse("<!DOCTYPE a [<!ATTLIST a xmlns CDATA #FIXED 'urn:a'>]><a/>").unwrap();
    assert_eq!(plain(document), r#"<a xmlns="urn:a"/>"#);
}

#[test]
fn unparsed_entities_are_reported() {
    let document = parse("<!DOCTYPE a [<!ENTITY logo SYSTEM 'l.png' NDATA png>]><a/>").unwrap();
    assert_eq!(document.unparsed_entities()[0].system_id, "file:///docs/l.png");
}

#[test]
fn a_remote_dtd_is_skipped_until_an_entity_from_it_is_used() {
    let host = MemoryHost::default();
    let options = ParseOptions::default();
    let doctype = "<!DOCTYPE a SYSTEM 'http://example.org/a.dtd'>";
    assert_eq!(plain(parse_with(format!("{doctype}<a/>"), &host, &options).unwrap()), "<a/>");
    assert!(host.warnings.lock().unwrap()[0].contains("the DTD is skipped"));
    let error = parse_with(format!("{doctype}<a>&e;</a>"), &host, &options).unwrap_err();
    assert!(error.hint.as_ref().unwrap().contains("--catalog"));
    assert!(parse("<!DOCTYPE a SYSTEM 'missing.dtd'><a/>").is_err());
}
