//! What XML forbids gets a place, a cause and a cure.

use crate::*;

#[track_caller]
fn check(xml: impl AsRef<[u8]>, place: &str, cause: &str, cure: &str) {
    let error = parse(xml).unwrap_err();
    assert!(error.has_code("FODC0002") && error.message.contains(cause), "{error}");
    assert_eq!(error.location.as_ref().unwrap().to_string(), format!("/docs/main.xml:{place}"));
    assert!(error.hint.as_deref().unwrap_or_default().contains(cure), "{error}");
}

#[test]
fn common_mistakes() {
    check(b"<a>\ncaf\xE9 noir</a>", "2:4", "not valid UTF-8", "encoding=\"ISO-8859-1\"");
    check("\n<?xml version='1.0'?><a/>", "2:1", "only at the very start", "blank lines");
    check("<a>é&nbsp;</a>", "1:5", "`&nbsp;` is not declared", "&#160;");
    check("<a>R & D</a>", "1:6", "does not start a reference", "&amp;");
    check("<a href='?a=1&b=2'/>", "1:14", "does not start a reference", "&amp;");
    check("<a>1 < 2</a>", "1:6", "does not start a tag", "&lt;");
    check("<a b=c/>", "1:6", "a value in quotes", "around the value");
    check("<a><br></a>", "1:8", "does not match", "<br/>");
    check("<a><b>", "1:7", "`b` is closed", "cut short");
    check("<p:a/>", "1:2", "not declared", "xmlns:p");
    check("<a/><a/>", "1:5", "second root", "wrap");
    check("{}", "1:1", "text before the root", "is XML");
    check("<a>\x0C</a>", "1:4", "U+000C", "remove");
    check("<?xml version='1.0' encoding='UTF-16'?><a/>", "1:1", "says UTF-16", "encoding=\"UTF-8\"");
}

#[test]
fn an_attribute_cannot_repeat_under_any_prefix() {
    check("<a b='' b=''/>", "1:1", "`b` twice", "");
    check("<a xmlns:p='u' xmlns:q='u' p:b='' q:b=''/>", "1:1", "`q:b` twice", "");
}

#[test]
fn the_place_is_right_after_many_reads() {
    check(format!("<a>{}é&</a>", "<b>é</b>\r\n".repeat(30_000)), "30001:2", "reference", "&amp;");
}

#[test]
fn an_error_in_an_entity_names_its_file() {
    let host = MemoryHost::with(&[("part.xml", "\n<b></c>")]);
    let xml = "<!DOCTYPE a [<!ENTITY e SYSTEM 'part.xml'>]><a>&e;</a>";
    let error = parse_with(xml, &host, &ParseOptions::default()).unwrap_err();
    assert_eq!(error.location.as_ref().unwrap().to_string(), "/docs/part.xml:2:4");
}
