//! XInclude and XPointer.

use crate::*;

const XI: &str = r#" xmlns:xi="http://www.w3.org/2001/XInclude""#;

fn expand(content: &str) -> Result<Node> {
    let main = format!("<r{XI}>{content}</r>");
    let host = MemoryHost::with(&[
        ("main.xml", &main),
        ("b.xml", "<b><s xml:id='one'><p>1</p>t<p k='v'>2</p></s><s xmlns='urn:n'><p>3</p></s></b>"),
        ("note.txt", "a < b"),
        ("bad.xml", "<b>"),
        ("sub/c.xml", &format!("<c{XI}><xi:include href='d.xml'/></c>")),
        ("sub/d.xml", "<d/>"),
        ("alien.xml", "<?xml version='1.0' encoding='Klingon'?><a/>"),
        ("figure.xml", "<!DOCTYPE f [<!NOTATION n SYSTEM 'n'><!ENTITY logo SYSTEM 'logo.gif' NDATA n>]><f><g/></f>"),
    ]);
    parse_with(&main, &host, &ParseOptions { xinclude: true, ..ParseOptions::default() })
}

#[track_caller]
fn check(content: &str, expected: &str) {
    assert_eq!(plain(expand(content).unwrap()).replace(XI, ""), format!("<r>{expected}</r>"));
}

#[test]
fn includes_documents_and_text() {
    check("[<xi:include href='sub/c.xml'/>]", r#"[<c xml:base="sub/c.xml"><d/></c>]"#);
    check("[<xi:include href='note.txt' parse='text'/>]", "[a &lt; b]");
    check("<xi:include xml:base='sub/' href='../note.txt' parse='text'/>", "a &lt; b");
}

#[test]
fn a_fallback_is_used_only_when_the_resource_is_missing() {
    let fallback = "<xi:fallback>no <xi:include href='note.txt' parse='text'/></xi:fallback>";
    check(&format!("<xi:include href='none.xml'>{fallback}</xi:include>"), "no a &lt; b");
    check(&format!("<xi:include href='b.xml' xpointer='none'>{fallback}</xi:include>"), "no a &lt; b");
    check(&format!("<xi:include href='sub/d.xml'>{fallback}</xi:include>"), r#"<d xml:base="sub/d.xml"/>"#);
    for (href, code) in [("bad.xml", "FODC0002"), ("secret.xml", "XSLC0006")] {
        let error = expand(&format!("<xi:include href='{href}'>{fallback}</xi:include>")).unwrap_err();
        assert_eq!(error.display_code(), code);
    }
}

#[test]
fn pointers_select() {
    for (pointer, text) in [
        ("one", "1t2"),
        ("element(one/2)", "2"),
        ("element(/1/2/1)", "3"),
        ("xpointer(id('one')/*)", "12"),
        ("xpointer(//s[@xml:id = 'one']/node())", "1t2"),
        ("xpointer(/b/s/p[last()] | //p[1])", "12"),
        ("xpointer(//p[@k]/text())", "2"),
        ("xmlns(n=urn:n) xpointer(//n:p)", "3"),
        ("other(x) element(none) element(one/1)", "1"),
    ] {
        let document = expand(&format!("<xi:include href='b.xml' xpointer=\"{pointer}\"/>")).unwrap();
        assert_eq!(document.string_value(), text, "{pointer}");
    }
    check("<a xml:id='a'>x</a><xi:include xpointer='xpointer(id(\"a\")/text())'/>", r#"<a xml:id="a">x</a>x"#);
}

#[test]
fn mistakes_are_placed_at_the_inclusion() {
    for (content, cause) in [
        ("<xi:include href='none.xml'/>", "no fallback"),
        ("<xi:include href='main.xml'/>", "includes itself"),
        ("<xi:include xpointer='element(/1)'/>", "includes itself"),
        ("<xi:include/>", "needs `href`"),
        ("<xi:include href='b.xml#one'/>", "fragment"),
        ("<xi:include href='b.xml' parse='json'/>", "`xml` or `text`"),
        ("<xi:include href='b.xml' xpointer='xpointer(range(/))'/>", "not supported"),
        ("<xi:include href='b.xml' xpointer='xpointer(//@k)'><xi:fallback/></xi:include>", "an attribute"),
        ("<xi:include href='note.txt' parse='text' fragid='line=1'/>", "cannot select a part"),
        ("<xi:include href='b.xml' set-xml-id='new'/>", "set-xml-id"),
        ("<xi:include href='b.xml' accept='é'/>", "printable ASCII"),
        ("<xi:fallback/>", "child of xi:include"),
    ] {
        let error = expand(&format!("\n{content}")).unwrap_err();
        assert!(error.message.contains(cause), "{error}");
        assert_eq!(error.location.as_ref().unwrap().to_string(), "/docs/main.xml:2:1", "{error}");
    }
}

#[test]
fn a_wrong_pointer_or_an_unknown_encoding_is_a_resource_error() {
    for attributes in [
        "href='b.xml' xpointer='element(one'",
        "href='b.xml' xpointer='xpointer(//p[)'",
        "href='alien.xml'",
        "href='alien.xml' xpointer='element(/1)'",
        "href='note.txt' parse='text' encoding='Klingon'",
    ] {
        check(&format!("<xi:include {attributes}><xi:fallback>instead</xi:fallback></xi:include>"), "instead");
    }
}

#[test]
fn the_spellings_of_other_editions_work() {
    check("<include xmlns='http://www.w3.org/2003/XInclude' href='note.txt' parse='text'/>", "a &lt; b");
    check("<xi:include href='b.xml' fragid='element(one/1)'/>", "<p>1</p>");
}

#[test]
fn a_selected_element_brings_the_unparsed_entities() {
    let document = expand("<xi:include href='figure.xml' xpointer='element(/1/1)'/>").unwrap();
    assert_eq!(document.unparsed_entities()[0].system_id, "file:///docs/logo.gif");
}
