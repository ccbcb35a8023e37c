//! The encoding of a page.

use xslc_model::Result;
use xslc_xml::TextReader;

/// The name after `key=`, with or without quotes.
fn value_after<'t>(tag: &'t str, key: &str) -> Option<&'t str> {
    let value = tag.split_once(key)?.1.trim_start().strip_prefix('=')?.trim_start().trim_start_matches(['"', '\'']);
    value.split(['"', '\'', ';', '/', '?', ' ', '\t', '\r', '\n']).next().filter(|name| !name.is_empty())
}

/// What the first `meta` element to name an encoding names, or else an XML declaration.
fn declared(bytes: &[u8]) -> Option<String> {
    let page = String::from_utf8_lossy(bytes).to_ascii_lowercase();
    let mut pieces = page.split("<!--");
    let before_comments = pieces.next().into_iter();
    let outside_comments = before_comments.chain(pieces.filter_map(|piece| Some(piece.split_once("-->")?.1)));
    let mut tags = outside_comments.flat_map(|text| text.split("<meta").skip(1)).filter_map(|it| it.split('>').next());
    let in_declaration = || value_after(page.strip_prefix("<?xml")?.split('>').next()?, "encoding");
    tags.find_map(|tag| value_after(tag, "charset")).or_else(in_declaration).map(String::from)
}

/// A byte-order mark decides; else `given`, else the page, else it is ISO-8859-1 as in HTML 4.
pub fn decode(bytes: &[u8], given: Option<&str>) -> Result<String> {
    // A page whose `meta` can be read as ASCII is not in UTF-16.
    let declared = declared(bytes).map(|name| if name.starts_with("utf-16") { "UTF-8".into() } else { name });
    let encoding = given.or(declared.as_deref()).unwrap_or("ISO-8859-1");
    TextReader::new(Box::new(bytes), Some(encoding)).following_iconv(true).read_to_end()
}
