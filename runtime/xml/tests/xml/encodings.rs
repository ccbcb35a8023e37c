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
            let parser =
                Parser::new(Box::new(Trickle { bytes: &bytes, size }), None, &ClosedHost, &ParseOptions::default());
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
        let mut reader = TextReader::new(Box::new(Trickle { bytes: "a\r\n\ré\nb\r\n".as_bytes(), size }), None);
        assert_eq!(std::iter::from_fn(|| reader.next_line().unwrap()).collect::<Vec<_>>(), ["a", "", "é", "b"]);
    }
}

fn read_as(encoding: &str, content: &[u8]) -> Option<String> {
    let bytes = [b"<?xml version='1.0' encoding='", encoding.as_bytes(), b"'?><a>", content, b"</a>"].concat();
    let parser = Parser::new(Box::new(Trickle { bytes: &bytes, size: 1 }), None, &ClosedHost, &ParseOptions::default());
    build(parser).ok().map(|document| document.string_value().to_string())
}

fn written_as(encoding: &str, text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = xslc_xml::serializer(&parameters(&format!("encoding={encoding}")), Box::new(&mut bytes)).unwrap();
    writer.item(&fragment(text).into()).unwrap();
    writer.finish().unwrap();
    drop(writer);
    bytes
}

#[test]
fn an_encoding_is_what_iana_registers_under_any_of_its_names() {
    let check = |names: &[&str], bytes: &[u8], text: &str| {
        for name in names {
            assert_eq!(read_as(name, bytes).as_deref(), Some(text), "{name}");
            assert_eq!(written_as(name, text), bytes, "{name}");
        }
    };
    check(&["Shift_JIS", "SJIS", "MS_Kanji"], b"\\\x81\x60\x81\x91", "\\\u{301C}¢");
    check(&["Windows-31J", "cp932", "MS932"], b"\x81\x60\x87\x41\xFA\x5C", "\u{FF5E}②纊");
    check(&["EUC-JP", "eucjp", "EUC_JP"], b"\xA1\xDD\x8E\xB1\x8F\xB0\xA1", "\u{2212}ｱ丂");
    check(&["ISO-2022-JP", "csISO2022JP"], b"\x1B$B!A\x1B(J\\\x1B(B", "\u{301C}¥");
    check(&["GB2312", "EUC_CN"], b"\xA1\xA4", "\u{30FB}");
    check(&["GBK", "MS936"], b"\xA1\xA4\x81\x40", "·丂");
    check(&["GB18030"], b"\x95\x32\x82\x36", "\u{20000}");
    check(&["CP949", "UHC"], b"\x81\x41", "갂");
    check(&["Big5", "BIG-FIVE"], b"\xA4\x51", "十");
    check(&["ISO-8859-9", "latin5", "ISO8859_9"], b"\xFD", "ı");
    check(&["IBM437", "cp437"], b"\x9B\xC9", "¢╔");
    check(&["IBM850", "Cp850"], b"\x9B", "ø");
    check(&["KOI8-U"], b"\xAE", "╝");
}

#[test]
fn what_only_a_related_encoding_has_is_neither_read_nor_written() {
    let cases: [(&str, &[u8], &str); 6] = [
        ("Shift_JIS", b"\x87\x41", "&#x2461;"),
        ("EUC-JP", b"\xAD\xA2", "&#x2461;"),
        ("GB2312", b"\x81\x40", "&#x4E02;"),
        ("EUC-KR", b"\xB1\x41", "&#xCF02;"),
        ("Big5", b"\x87\x40", "&#x43F0;"),
        ("TIS-620", b"\x80", "&#x20AC;"),
    ];
    for (name, bytes, reference) in cases {
        assert_eq!(read_as(name, bytes), None, "{name}");
        assert_eq!(written_as(name, reference), reference.as_bytes(), "{name}");
    }
    assert!(decode_text(b"\x93", Some("Shift_JIS")).is_err());
}

#[test]
fn utf32_is_read_and_written_in_both_orders() {
    let text = "<?xml version='1.0' encoding='UTF-32'?><a>é𝄞</a>";
    for (name, order) in [("UTF-32BE", u32::to_be_bytes as fn(u32) -> [u8; 4]), ("UTF-32LE", u32::to_le_bytes)] {
        let encode = |text: &str| Vec::from_iter(text.chars().map(u32::from).flat_map(order));
        for bytes in [encode(text), encode(&format!("\u{FEFF}{text}"))] {
            let parser =
                Parser::new(Box::new(Trickle { bytes: &bytes, size: 3 }), None, &ClosedHost, &ParseOptions::default());
            assert_eq!(build(parser).unwrap().string_value(), "é𝄞");
        }
        assert_eq!(written_as(name, "é𝄞"), encode("é𝄞"));
    }
}
