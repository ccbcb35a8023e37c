//! Each limit refuses with its name and a place.

use crate::*;
use xslc_model::ErrorKind;
use xslc_xml::XmlLimits;

#[track_caller]
fn check(outcome: Result<Node>, limit: &str) {
    let error = outcome.unwrap_err();
    assert!(error.kind == ErrorKind::Limit && error.message.contains(limit) && error.location.is_some(), "{error}");
}

/// Declares entities up to `e12`, each of which is ten of the one before.
fn tenfold(marker: &str, sign: char, seed: &str) -> String {
    let level = |n: usize| format!("<!ENTITY {marker} e{n} '{}'>", format!("{sign}e{};", n - 1).repeat(10));
    format!("<!ENTITY {marker} e0 '{seed}'>{}", (1..=12).map(level).collect::<String>())
}

#[test]
fn entity_growth() {
    for (seed, root) in [("ha", "<a>&e12;</a>"), ("", "<a>&e12;</a>"), ("ha", "<a b='&e12;'/>")] {
        check(parse(format!("<!DOCTYPE a [{}]>{root}", tenfold("", '&', seed))), "entity growth limit");
    }
    let wide = format!("<!DOCTYPE a [<!ENTITY e '{}'>]><a>{}</a>", "x".repeat(50_000), "&e;".repeat(50_000));
    check(parse(wide), "entity growth limit");
    let host = MemoryHost::with(&[("a.dtd", &tenfold("%", '%', "ha"))]);
    check(parse_with("<!DOCTYPE a SYSTEM 'a.dtd'><a/>", &host, &ParseOptions::default()), "entity growth limit");
}

#[test]
fn shared_attribute_declarations_count_as_growth() {
    let shared: String = (0..5_000).map(|n| format!(" a{n} CDATA #IMPLIED")).collect();
    let lists: String = (0..5_000).map(|n| format!("<!ATTLIST e{n} %shared;>")).collect();
    let host = MemoryHost::with(&[("a.dtd", &format!("<!ENTITY % shared '{shared}'>{lists}"))]);
    check(parse_with("<!DOCTYPE a SYSTEM 'a.dtd'><a/>", &host, &ParseOptions::default()), "entity growth limit");
}

#[test]
fn many_small_entities_are_real_use() {
    let xml = format!("<!DOCTYPE a [<!ENTITY e 'word'>]><a>{}</a>", "&e;".repeat(500_000));
    assert_eq!(parse(xml).unwrap().string_value().len(), 2_000_000);
}

#[test]
fn inclusion_growth() {
    let file = |n: usize| {
        let include = format!("<xi:include href='{}.xml'/>", n + 1).repeat(if n < 12 { 10 } else { 0 });
        (format!("{n}.xml"), format!("<a xmlns:xi='http://www.w3.org/2001/XInclude'>{include}</a>"))
    };
    let files: Vec<_> = (0..=12).map(file).collect();
    let host = MemoryHost::with(&files.iter().map(|(name, text)| (&**name, &**text)).collect::<Vec<_>>());
    check(parse_with(&files[0].1, &host, &ParseOptions { xinclude: true, ..Default::default() }), "growth limit");
}

#[test]
fn depth() {
    let nested = |depth: usize| parse("<a>".repeat(depth) + &"</a>".repeat(depth));
    assert!(nested(XmlLimits::default().depth).is_ok());
    check(nested(XmlLimits::default().depth + 1), "nesting depth of elements");
    let chain: String = (0..100).map(|n| format!("<!ENTITY e{n} '&e{};'>", n + 1)).collect();
    check(parse(format!("<!DOCTYPE a [{chain}]><a>&e0;</a>")), "nesting depth of entities");
}

#[test]
fn name_length() {
    let name = "n".repeat(XmlLimits::default().name_length + 1);
    for xml in ["<N/>", "<a N=''/>", "<a xmlns='N'/>", "<!DOCTYPE N><a/>", "<a><?N?></a>", "<a>&N;</a>"] {
        check(parse(xml.replace('N', &name)), "length of a name");
    }
}

#[test]
fn attribute_count() {
    let tag =
        |name: &str, count| parse(format!("<a{}/>", String::from_iter((0..count).map(|n| format!(" {name}{n}='u'")))));
    assert!(tag("a", XmlLimits::default().attributes).is_ok());
    check(tag("a", XmlLimits::default().attributes + 1), "number of attributes");
    check(tag("xmlns:p", XmlLimits::default().namespaces + 1), "number of namespaces");
}

#[test]
fn markup_length() {
    let limits = XmlLimits { markup_length: 100_000, ..XmlLimits::default() };
    let endless = Box::new(std::io::Read::chain("<a><!--".as_bytes(), std::io::repeat(b'x')));
    check(
        build(Parser::new(endless, None, &ClosedHost, &ParseOptions { limits, ..Default::default() })),
        "a tag, comment",
    );
}
