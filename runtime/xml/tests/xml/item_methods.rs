//! The json and adaptive methods.

use crate::*;
use std::sync::Arc;
use xslc_model::{Atomic, AtomicType, Function, FunctionType, Item, QName, SequenceType, ns};

fn array(members: Vec<Item>) -> Item {
    Item::Array(members.into_iter().map(Sequence::from).collect())
}

fn map(entries: Vec<(Atomic, Sequence)>) -> Item {
    Item::Map(entries.into_iter().collect())
}

fn function(name: Option<QName>) -> Item {
    let signature = Arc::new(FunctionType { parameters: Vec::new(), result: SequenceType::ANY });
    Item::Function(Function::native(name, signature, |_, _| Ok(Sequence::EMPTY)))
}

fn json(settings: &str, item: Item) -> String {
    write(&parameters(&format!("method=json;{settings}")), item.into())
}

#[test]
fn json_values() {
    let value = array(vec![1i64.into(), true.into(), map(vec![("k".into(), Sequence::EMPTY)]), array(vec![])]);
    assert_eq!(json("", value.clone()), r#"[1,true,{"k":null},[]]"#);
    assert_eq!(json("indent=yes", value), "[\n  1,\n  true,\n  {\n    \"k\": null\n  },\n  []\n]");
    assert_eq!(json("", "\"\\/\n\u{7F}é".into()), r#""\"\\\/\n\u007Fé""#);
    assert_eq!(json("encoding=US-ASCII", "😀".into()), r#""\uD83D\uDE00""#);
    assert_eq!(write(&parameters("method=json"), Sequence::EMPTY), "null");
}

#[test]
fn json_nodes() {
    assert_eq!(json("", fragment("<br/>x").into()), r#""<br\/>x""#);
    assert_eq!(json("json-node-output-method=html", fragment("<br/>x").into()), r#""<br>x""#);
    assert_eq!(json("json-node-output-method=text", fragment("<br/>x").into()), r#""x""#);
}

#[test]
fn json_errors() {
    assert_eq!(json("", f64::NAN.into()), "SERE0020");
    assert_eq!(json("", function(None)), "SERE0021");
    let twice = map(vec![("1".into(), Sequence::EMPTY), (1i64.into(), Sequence::EMPTY)]);
    assert_eq!(json("", twice.clone()), "SERE0022");
    assert_eq!(json("allow-duplicate-names=yes", twice), r#"{"1":null,"1":null}"#);
    let pair = Sequence::range(1, 2).unwrap();
    assert_eq!(json("", map(vec![("k".into(), pair.clone())])), "SERE0023");
    assert_eq!(write(&parameters("method=json"), pair), "SERE0023");
}

#[test]
fn adaptive_writes_any_item() {
    let items = vec![
        "a\"".into(),
        false.into(),
        1500f64.into(),
        Atomic::parse("P1D", AtomicType::DayTimeDuration).unwrap().into(),
        QName::new("p", "urn:p", "n").into(),
        fragment("<a b='&lt;'/>").into(),
        fragment("<a b='&lt;'/>").at(2).into(),
        map(vec![(1i64.into(), Sequence::range(1, 2).unwrap())]),
        array(vec![function(None), function(Some(QName::new("", ns::MATH, "pi")))]),
    ];
    assert_eq!(
        write(&parameters("method=adaptive;item-separator= "), items.into()),
        r#""a""" false() 1.5e3 xs:duration("P1D") Q{urn:p}n <a b="&lt;"/> b="&lt;" map{1:(1,2)} [(anonymous-function)#0,math:pi#0]"#
    );
    assert_eq!(write(&parameters("method=adaptive"), Sequence::range(1, 2).unwrap()), "1\n2");
}

#[test]
fn json_numbers_have_an_exponent_only_where_javascript_has_one() {
    for (number, text) in [
        (2e6, "2000000"),
        (-9876543.25, "-9876543.25"),
        (1e20, "100000000000000000000"),
        (1e21, "1e+21"),
        (1e-6, "0.000001"),
        (2.5e-7, "2.5e-7"),
        (0.0, "0"),
    ] {
        assert_eq!(write(&parameters("method=json"), Sequence::one(xslc_model::Atomic::Double(number))), text);
    }
}
