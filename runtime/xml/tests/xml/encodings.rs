//! Files as people save them.

use crate::*;
use xslc_xml::{TextReader, decode_any_text, decode_text, decode_xml};

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn every_way_of_saving_gives_the_clean_result() {
    let clean = "<a b='é'>1\n2\né</a>";
    let declared = |name: &str| format!("<?xml version='1.0' encoding='{name}'?>{clean}");
    let latin1 = |text: String| text.chars().map(|c| c as u8).collect::<Vec<u8>>();
    for bytes in [
        format!("\u{FEFF}{clean}").into_bytes(),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        utf16(&format!("\u{FEFF}{clean}"), u16::to_le_bytes),
        utf16(&format!("\u{FEFF}{}", declared("UTF-16")), u16::to_be_bytes),
        utf16(&declared("UTF-16LE"), u16::to_le_bytes),
        latin1(declared("iso-8859-1")),
        latin1(declared("windows-1252")),
    ] {
        for size in [1, 3, 4096] {
            let parser = Parser::new(Box::new(Trickle(&bytes, size)), None, &ClosedHost, &ParseOptions::default());
            assert_eq!(plain(build(parser).unwrap()), "<a b=\"é\">1\n2\né</a>");
        }
        assert!(decode_xml(&bytes, MAIN).unwrap().ends_with(clean));
    }
}

#[test]
fn latin1_and_ascii_are_not_windows_1252() {
    let read = |name: &str| parse([b"<?xml version='1.0' encoding='", name.as_bytes(), b"'?><a>\x80</a>"].concat());
    assert_eq!(read("ISO-8859-1").unwrap().string_value(), "\u{80}");
    assert_eq!(read("windows-1252").unwrap().string_value(), "€");
    assert!(read("US-ASCII").is_err());
}

#[test]
fn text_is_decoded_by_its_mark_then_the_given_encoding() {
    assert_eq!(decode_text(&utf16("\u{FEFF}é\r\n", u16::to_le_bytes), Some("ISO-8859-1")).unwrap(), "é\r\n");
    assert_eq!(decode_text(b"\xE9", Some("ISO-8859-1")).unwrap(), "é");
    let code = |bytes: &[u8], encoding| decode_text(bytes, encoding).unwrap_err().display_code();
    assert_eq!(code(b"\xE9", None), "FOUT1200");
    assert_eq!(code(b"\xE9", Some("UTF-8")), "FOUT1190");
    assert_eq!(code(b"a", Some("no-such")), "FOUT1190");
    assert_eq!(code(b"\x01", None), "FOUT1190");
    assert_eq!(decode_any_text(b"\x01", None).unwrap(), "\u{1}");
}

#[test]
fn lines_end_in_any_way() {
    for size in [1, 100] {
        let mut reader = TextReader::new(Box::new(Trickle("a\r\n\ré\nb\r\n".as_bytes(), size)), None);
        assert_eq!(std::iter::from_fn(|| reader.next_line().unwrap()).collect::<Vec<_>>(), ["a", "", "é", "b"]);
    }
}
