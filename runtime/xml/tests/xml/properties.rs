//! Seeded properties: the ways of reading agree, and parsing undoes serializing.

use crate::*;
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use std::collections::BTreeMap;
use xslc_model::receiver::AttributeRole;
use xslc_model::{Attributes, Namespaces, NodeKind, QName, Receiver, StartTag};

#[derive(Clone, Debug)]
enum Content {
    Text(String),
    Comment(String),
    Element { name: &'static str, uri: &'static str, values: BTreeMap<&'static str, String>, children: Vec<Content> },
}

const NAMES: &[&str] = &[
    "a",
    "b",
    "p:a",
    "x-y.z",
    "xmlish",
    "eight888",
    "a_name_of_sixteen",
    "a_name_of_exactly_thirty_one_by",
    "p:a_name_of_exactly_thirty_two_b",
];

fn element() -> impl Strategy<Value = Content> {
    let text = || "([a-z ]{1,20}|[<>&\"'\t\n\r]|\\]\\]>?|[é€😀\u{85}\u{A0}\u{2028}\u{FFFD}]){1,6}";
    let element = move |children: BoxedStrategy<Vec<Content>>| {
        (select(NAMES), select(&["", "urn:1", "urn:2"][..]), btree_map(select(NAMES), text(), 0..4), children)
            .prop_map(|(name, uri, values, children)| Content::Element { name, uri, values, children })
    };
    let leaf = prop_oneof![4 => text().prop_map(Content::Text), 1 => "[a<&>]{0,4}".prop_map(Content::Comment)];
    element(vec(leaf.prop_recursive(3, 20, 4, move |inner| element(vec(inner, 0..4).boxed())), 0..5).boxed())
}

fn send(content: &Content, out: &mut dyn Receiver) -> Result<()> {
    match content {
        Content::Text(text) => out.text(text),
        Content::Comment(text) => out.comment(text),
        Content::Element { name, uri, values, children } => {
            let bound = format!("{uri}:p");
            let expand = |name: &str, default| match name.strip_prefix("p:") {
                Some(local) => QName::new("p", &bound, local),
                None => QName::new("", default, name),
            };
            let mut attributes = Attributes::new();
            for (name, value) in values {
                attributes.push(expand(name, ""), value, AttributeRole::Plain);
            }
            let namespaces = Namespaces::from_iter([("", *uri), ("p", &bound)]);
            out.start_element(&StartTag::new(&expand(name, uri), &namespaces, &attributes))?;
            for child in children {
                send(child, out)?;
            }
            out.end_element()
        }
    }
}

fn serialize(content: &Content, settings: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut out = xslc_xml::serializer(&parameters(settings), Box::new(&mut bytes)).unwrap();
    send(content, &mut *out).and_then(|()| out.finish()).unwrap();
    drop(out);
    bytes
}

/// Every node, written without the serializer.
fn describe(root: Node) -> Vec<String> {
    let line = |node: Node| {
        let mut namespaces: Vec<_> = node.namespaces().iter().filter(|_| node.kind() == NodeKind::Element).collect();
        namespaces.sort();
        let depth = node.ancestors_or_self().count();
        let name = node.name().map(QName::expanded);
        format!("{depth} {:?} {} {name:?} {namespaces:?} {:?}", node.kind(), node.lexical_name(), node.string_value())
    };
    (0..root.subtree_end()).map(|index| line(root.at(index))).collect()
}

fn outcome(parser: Parser) -> Result<Vec<String>, String> {
    build(parser).map(describe).map_err(|error| error.to_string())
}

const DAMAGE: &[&str] =
    &["", " ", "\n", "<", ">", "/", "=", "'", "\"", "&", ":", "é", "]]>", "<![CDATA[", " a=''", "1"];

/// The inner loop takes only names that it has seen, away from the end of the text. So a clean copy goes first.
#[test]
fn the_inner_loop_agrees_with_the_general_path_on_every_single_edit() {
    let clean = "<a b='1' p:b=\"2\" q:c='' ab='3'>t]&lt;<ab /><p:a_name_of_sixteen_up a=''/><b></b></a>";
    for (start, length) in (0..clean.len() - 1).flat_map(|start| [(start, 0), (start, 1)]) {
        for damage in DAMAGE.iter().chain(&["b"]) {
            let before = &clean[..start];
            let after = &clean[start + length..];
            let xml = format!("<r xmlns:p='u' xmlns:q='u'>{clean}{before}{damage}{after}{:40}</r>", "");
            let parser = || Parser::from_text(&xml, None, &ClosedHost, &ParseOptions::default());
            assert_eq!(outcome(parser()), outcome(parser().without_fast_path()), "{xml}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 600,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn parsing_undoes_serializing(
        content in element(),
        encoding in select(&["UTF-8", "UTF-16", "ISO-8859-1", "US-ASCII", "windows-1252", "EUC-JP"][..]),
        cdata in select(&["", "a b Q{urn:1}a"][..]),
    ) {
        let mut builder = TreeBuilder::new(None);
        builder.start_document().and(send(&content, &mut builder)).and(builder.end_document()).unwrap();
        let settings = format!("omit-xml-declaration=no;encoding={encoding};cdata-section-elements={cdata}");
        prop_assert_eq!(describe(parse(serialize(&content, &settings)).unwrap()), describe(builder.build().unwrap()));
    }

    #[test]
    fn neither_the_fast_path_nor_the_size_of_reads_changes_the_outcome(
        content in element(),
        edits in vec((any::<Index>(), 0..3usize, select(DAMAGE)), 0..3),
        size in 1..40usize,
    ) {
        let mut xml = String::from_utf8(serialize(&content, "cdata-section-elements=b")).unwrap();
        for (place, length, damage) in edits {
            let start = xml.floor_char_boundary(place.index(xml.len()));
            xml.replace_range(start..xml.ceil_char_boundary((start + length).min(xml.len())), damage);
        }
        let parser = |size| {
            let reader = Trickle { bytes: xml.as_bytes(), size };
            Parser::new(Box::new(reader), None, &ClosedHost, &Default::default())
        };
        let general = outcome(parser(usize::MAX).without_fast_path());
        prop_assert_eq!(&outcome(parser(usize::MAX)), &general, "{}", xml);
        prop_assert_eq!(&outcome(parser(size)), &general, "{}", xml);
    }
}
