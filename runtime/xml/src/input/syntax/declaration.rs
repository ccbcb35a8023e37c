//! The XML declaration, and the text declaration of an external entity (XML 1.0 §2.8 and §4.3.1).

use super::fault::{Scan, expected, malformed};
use super::{is_space, skip_space};

#[derive(Default)]
pub(crate) struct Declaration {
    /// In bytes; 0 if there is none.
    pub length: usize,
    pub encoding: Option<String>,
    pub standalone: bool,
    pub is_version_1_1: bool,
}

pub(crate) fn starts_declaration(text: &str) -> bool {
    text.starts_with("<?xml") && text.as_bytes().get(5).is_some_and(|byte| is_space(*byte) || *byte == b'?')
}

/// Reads ` name="value"` if it comes next.
fn field<'t>(text: &'t str, at: &mut usize, name: &str, is_valid: fn(&str) -> bool) -> Scan<Option<&'t str>> {
    let bytes = text.as_bytes();
    let start = skip_space(bytes, *at);
    if start == *at || !text[start..].starts_with(name) {
        return Ok(None);
    }
    let equals = skip_space(bytes, start + name.len());
    if bytes.get(equals) != Some(&b'=') {
        return Err(expected("`=`", text, equals));
    }
    let open = skip_space(bytes, equals + 1);
    let Some(quote @ (b'"' | b'\'')) = bytes.get(open) else { return Err(expected("a quoted value", text, open)) };
    match text[open + 1..].split_once(*quote as char) {
        Some((value, _)) if is_valid(value) => {
            *at = open + value.len() + 2;
            Ok(Some(value))
        }
        _ => Err(malformed(open, format!("this is not a valid value for `{name}` in an XML declaration"))),
    }
}

fn is_version(value: &str) -> bool {
    value.strip_prefix("1.").is_some_and(|minor| !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit()))
}

pub(crate) fn is_encoding_name(value: &str) -> bool {
    value.starts_with(|c: char| c.is_ascii_alphabetic())
        && value.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'_' | b'-'))
}

pub(crate) fn read(text: &str, of_document: bool) -> Scan<Declaration> {
    if !starts_declaration(text) {
        return Ok(Declaration::default());
    }
    let mut at = "<?xml".len();
    let version = field(text, &mut at, "version", is_version)?;
    if of_document && version.is_none() {
        return Err(malformed(at, "an XML declaration must start with `version=\"1.0\"`"));
    }
    let encoding = field(text, &mut at, "encoding", is_encoding_name)?;
    if !of_document && encoding.is_none() {
        return Err(malformed(at, "the declaration of an external entity must name its encoding"));
    }
    let is_flag = |value: &str| matches!(value, "yes" | "no");
    let standalone = of_document && field(text, &mut at, "standalone", is_flag)? == Some("yes");
    let end = skip_space(text.as_bytes(), at);
    if !text[end..].starts_with("?>") {
        return Err(expected("`?>` to end the XML declaration", text, end));
    }
    let is_version_1_1 = version == Some("1.1");
    Ok(Declaration { length: end + 2, encoding: encoding.map(String::from), standalone, is_version_1_1 })
}
