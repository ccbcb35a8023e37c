//! The small productions that content and DTD share (XML 1.0 §2.3, §2.6 and §4.1).

pub mod declaration;
pub mod fault;

use crate::block;
use fault::{Scan, expected, malformed, over_limit};
use xslc_model::lexical;

#[inline]
pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\t' | b'\r')
}

#[inline]
pub(super) fn skip_space(bytes: &[u8], mut at: usize) -> usize {
    while at < bytes.len() && is_space(bytes[at]) {
        at += 1;
    }
    at
}

#[inline]
pub(super) fn ascii_name_end(bytes: &[u8], at: usize) -> usize {
    let is_name = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b':' | b'-' | b'.');
    block::find(bytes, at, |block| !block.is_name())
        .unwrap_or_else(|last| last + bytes.iter().skip(last).take_while(is_name).count())
}

#[inline]
pub(super) fn check_name_length(length: usize, offset: usize, longest: usize) -> Scan<()> {
    if length > longest { Err(over_limit(offset, "the length of a name", longest)) } else { Ok(()) }
}

/// The end of the run of NameChars that starts here.
#[inline(always)]
pub(super) fn token_end(text: &str, start: usize) -> usize {
    let at = ascii_name_end(text.as_bytes(), start);
    if text.as_bytes().get(at).is_none_or(u8::is_ascii) {
        return at;
    }
    unicode_token_end(text, at)
}

#[cold]
fn unicode_token_end(text: &str, at: usize) -> usize {
    text[at..].find(|c| c != ':' && !lexical::is_name_char(c)).map_or(text.len(), |length| at + length)
}

#[inline]
pub(super) fn starts_name(text: &str, at: usize) -> bool {
    match text.as_bytes().get(at) {
        Some(byte @ ..0x80) => byte.is_ascii_alphabetic() || matches!(byte, b'_' | b':'),
        _ => text.get(at..).is_some_and(|rest| rest.starts_with(lexical::is_name_start)),
    }
}

/// The end of the Name that must start here.
#[inline]
pub(super) fn name_end(text: &str, start: usize, what: &str) -> Scan<usize> {
    if starts_name(text, start) { Ok(token_end(text, start)) } else { Err(expected(what, text, start)) }
}

pub(super) enum Reference<'t> {
    Character(char),
    Entity(&'t str),
}

/// Reads the reference whose `&` is at `start`, and gives its end.
pub(super) fn reference(text: &str, start: usize) -> Scan<(Reference<'_>, usize)> {
    let bytes = text.as_bytes();
    if bytes.get(start + 1) != Some(&b'#') {
        let end = token_end(text, start + 1);
        if !starts_name(text, start + 1) || bytes.get(end) != Some(&b';') {
            let fault = malformed(start, "this `&` does not start a reference such as `&name;`");
            return Err(fault.with_hint("write `&amp;` for an ampersand"));
        }
        return Ok((Reference::Entity(&text[start + 1..end]), end + 1));
    }
    let is_hexadecimal = bytes.get(start + 2) == Some(&b'x');
    let radix = if is_hexadecimal { 16 } else { 10 };
    let digits = start + 2 + usize::from(is_hexadecimal);
    let end = digits + bytes[digits..].iter().take_while(|byte| (**byte as char).is_digit(radix)).count();
    if end == digits || bytes.get(end) != Some(&b';') {
        return Err(malformed(start, "a character reference has the form `&#169;` or `&#xA9;`"));
    }
    match u32::from_str_radix(&text[digits..end], radix).ok().and_then(char::from_u32) {
        Some(c) if lexical::is_char(c) => Ok((Reference::Character(c), end + 1)),
        _ => Err(malformed(start, format!("`{}` is not a character that XML 1.0 allows", &text[start..=end]))),
    }
}

/// The text of the predefined entity that `rest` starts with a reference to, and the length of the reference.
#[inline]
pub(super) fn predefined(rest: &[u8]) -> Option<(&'static str, usize)> {
    match rest {
        [b'&', b'a', b'm', b'p', b';', ..] => Some(("&", 5)),
        [b'&', b'l', b't', b';', ..] => Some(("<", 4)),
        [b'&', b'g', b't', b';', ..] => Some((">", 4)),
        [b'&', b'q', b'u', b'o', b't', b';', ..] => Some(("\"", 6)),
        [b'&', b'a', b'p', b'o', b's', b';', ..] => Some(("'", 6)),
        _ => None,
    }
}

/// The target and data of the processing instruction from `start` (its `<?`) to `end` (after its `?>`).
pub(super) fn instruction(text: &str, start: usize, end: usize) -> Scan<(&str, &str)> {
    let target_end = name_end(text, start + 2, "the target of a processing instruction")?;
    let target = &text[start + 2..target_end];
    if target.eq_ignore_ascii_case("xml") {
        let fault = malformed(start, "an XML declaration is allowed only at the very start, in lower case");
        return Err(fault.with_hint("remove whatever comes before `<?xml`, blank lines and spaces too"));
    }
    if target.contains(':') {
        return Err(malformed(start + 2, "the target of a processing instruction cannot have a colon"));
    }
    let data = skip_space(text.as_bytes(), target_end);
    if data == target_end && data != end - 2 {
        return Err(expected("whitespace after the target", text, data));
    }
    Ok((target, &text[data..end - 2]))
}

/// Joins the space-separated words with single spaces, as for an attribute whose type is not CDATA.
pub(super) fn collapse_spaces(value: &mut String) {
    if value.starts_with(' ') || value.ends_with(' ') || value.contains("  ") {
        *value = value.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    }
}

pub(crate) fn is_public_id_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(c)
}
