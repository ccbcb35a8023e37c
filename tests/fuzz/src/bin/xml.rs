//! The XML reader. What it accepts must survive being written and read again.
#![no_main]

use std::io::Cursor;
use xslc_engine::Source;
use xslc_model::{Node, Sequence};
use xslc_xml::{ClosedHost, OutputParameters, serialize_to_string};

fn written(document: Node) -> String {
    serialize_to_string(&OutputParameters::default(), &Sequence::one(document)).unwrap()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let expands_xinclude = bytes.len().is_multiple_of(2);
    let source = Source::from_reader(Cursor::new(bytes.to_vec()), Some("file:///source.xml"));
    if let (Ok(document), false) = (source.parse(&ClosedHost, expands_xinclude), expands_xinclude) {
        let text = written(document);
        assert_eq!(written(Source::from_text(&text, None).parse(&ClosedHost, false).unwrap()), text);
    }
});
