//! Files as people save them.

use crate::folder::{Folder, main_template};

const READS_ALL: &str = "{a, a/@b}|{unparsed-text-lines('a.txt')}|{json-doc('a.json')?a}|ö\nö";
const EXPECTED: &str = "é\né é é|ü ü|ß|ö\nö";

fn utf_16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(order).collect()
}

fn result(place: &str, save: impl Fn(&str) -> Vec<u8>) -> String {
    let folder = Folder::new();
    for (name, text) in [
        ("main.xsl", &*main_template(READS_ALL)),
        ("a.xml", "<a b='é\né'>é\né</a>\n"),
        ("a.txt", "ü\nü\n"),
        ("a.json", "{\n\"a\": \"ß\"}\n"),
    ] {
        folder.write(&format!("{place}/{name}"), save(text));
    }
    let outputs = ["", &format!("--embed '{place}'")].map(|options| {
        folder.run(&format!("xslc build '{place}/main.xsl' {options}")).output();
        folder.run(&format!("xslrun '{place}/main.xslp' '{place}/a.xml' -o '{place}/out/result'")).output();
        folder.read(&format!("{place}/out/result"))
    });
    assert_eq!(outputs[0], outputs[1]);
    outputs[0].clone()
}

#[test]
fn marks_encodings_and_line_ends_change_nothing() {
    let as_latin_1 =
        |text: &str| format!("<?xml version='1.0' encoding='ISO-8859-1'?>{text}").chars().map(|c| c as u8).collect();
    assert_eq!(result("in", |text| format!("\u{feff}{text}").into()), EXPECTED);
    assert_eq!(result("in", |text| utf_16(text, u16::to_le_bytes)), EXPECTED);
    assert_eq!(result("in", |text| utf_16(text, u16::to_be_bytes)), EXPECTED);
    assert_eq!(result("in", |text| text.replace('\n', "\r\n").into()), EXPECTED);
    assert_eq!(result("in", |text| text.replace('\n', "\r").into()), EXPECTED);
    assert_eq!(result("in", |text| if text.starts_with('<') { as_latin_1(text) } else { text.into() }), EXPECTED);
}

#[test]
fn paths_may_hold_any_character() {
    for place in ["my files", "100%", "50%25", "no#1", "größe"] {
        assert_eq!(result(place, |text| text.into()), EXPECTED, "{place}");
    }
}

#[test]
fn what_xml_forbids_is_told_with_its_cure() {
    let folder = Folder::built(&main_template("{.}"));
    let documents: [&[u8]; 4] =
        [b"<a>caf\xe9</a>", b"\n<?xml version='1.0'?><a/>", b"<a>10&nbsp;kg</a>", b"<a>fish & chips</a>"];
    let messages = documents.map(|bytes| folder.write("a.xml", bytes).run("xslrun main.xslp a.xml").says(1, "help:"));
    insta::assert_snapshot!(messages.concat());
}
