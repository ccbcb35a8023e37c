//! Content, namespaces, steps and whitespace stripping.

use crate::*;
use std::io::Read;
use xslc_model::QName;
use xslc_xml::Stripper;

#[test]
fn reads_each_kind_of_content() {
    let xml = "<?xml version='1.0'?>\n<!--c--><a b = 'x\ny&#10;&lt;'>&#x41;&amp;<![CDATA[<]]]><?p  d ?><é/></a >\n";
    assert_eq!(plain(parse(xml).unwrap()), "<!--c--><a b=\"x y&#xA;&lt;\">A&amp;&lt;]<?p d ?><é/></a>");
}

#[test]
fn a_name_follows_the_namespaces_in_scope() {
    let xml = "<r xmlns:p='urn:1'><p:a p:b=''/><p:a p:b='' xmlns:p='urn:2'/><p:a p:b=''/><a xmlns='urn:3' b=''/></r>";
    let root = parse(xml).unwrap().children().next().unwrap();
    let uris = |it: Node| format!("{} {}", it.name().unwrap().uri(), it.attributes().next().unwrap().name.uri());
    assert_eq!(root.children().map(uris).collect::<Vec<_>>(), ["urn:1 urn:1", "urn:2 urn:2", "urn:1 urn:1", "urn:3 "]);
}

#[test]
fn names_that_share_their_start_stay_apart() {
    let names = (0..20_000).map(|n| format!("{}{n}", "n".repeat(1 + n % 23)));
    let xml = format!("<r>{}</r>", names.map(|name| format!("<{name} {name}=\"1\">t</{name}>")).collect::<String>());
    assert!(plain(parse(&xml).unwrap()) == xml);
}

#[test]
fn a_step_reads_only_a_little_of_an_endless_source() {
    let endless = Box::new("<a><b/>".as_bytes().chain(std::io::repeat(b'x')));
    let mut bytes = Vec::new();
    let mut out = xslc_xml::serializer(&parameters(""), Box::new(&mut bytes)).unwrap();
    let mut parser = Parser::new(endless, None, &ClosedHost, &ParseOptions::default());
    for _ in 0..10 {
        assert!(parser.step(&mut *out).unwrap());
    }
    drop(out);
    assert!(bytes.starts_with(b"<a><b/>xxx") && bytes.len() < 1 << 20);
}

#[test]
fn a_fragment_may_have_text_and_several_elements() {
    assert_eq!(plain(fragment("<?xml encoding='UTF-16'?>a<b/>c<d/>")), "a<b/>c<d/>");
    assert_eq!(plain(fragment("")), "");
}

#[test]
fn stripping_drops_whole_blank_nodes_and_heeds_xml_space() {
    let xml = "<a> <a> &#32;x</a><b> </b><a xml:space='preserve'> <a> </a><a xml:space='default'> </a></a></a>";
    let mut stripper = Stripper::new(TreeBuilder::new(None), |name: &QName| name.local() == "a");
    Parser::from_text(xml, None, &ClosedHost, &ParseOptions::default()).run(&mut stripper).unwrap();
    assert_eq!(
        plain(stripper.into_inner().build().unwrap()),
        r#"<a><a>  x</a><b> </b><a xml:space="preserve"> <a> </a><a xml:space="default"/></a></a>"#
    );
}
