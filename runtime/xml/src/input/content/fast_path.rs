//! Scans plain tags and text in one pass. Whatever is unusual, wrong or cut short is left to `markup`.

use super::start_tag::{Tag, WrittenAttribute};
use crate::block;
use crate::input::syntax::{ascii_name_end, skip_space};

/// The offset of the next `<`, `&` or `]`, or else the end.
#[inline(always)]
pub(crate) fn text_end(bytes: &[u8], at: usize) -> usize {
    block::find(bytes, at, |block| block.is(b'<') | block.is(b'&') | block.is(b']')).unwrap_or_else(|last| {
        last + bytes[last..].iter().take_while(|byte| !matches!(byte, b'<' | b'&' | b']')).count()
    })
}

/// The offset of the closing quote, if the value before it needs no normalizing.
#[inline(always)]
pub(crate) fn plain_value_end(bytes: &[u8], at: usize, quote: u8) -> Option<usize> {
    let end = block::find(bytes, at, |it| it.is(quote) | it.is(b'<') | it.is(b'&') | it.is_between(0, 0x1F)).ok()?;
    (bytes[end] == quote).then_some(end)
}

/// The offset of the closing quote, and whether the value before it is known to be plain.
#[inline]
fn value_end(bytes: &[u8], at: usize, quote: u8) -> Option<(usize, bool)> {
    plain_value_end(bytes, at, quote).map(|end| (end, true)).or_else(|| {
        let end = at + memchr::memchr2(quote, b'<', &bytes[at..])?;
        (bytes[end] == quote).then_some((end, false))
    })
}

#[inline]
fn name_end(bytes: &[u8], start: usize) -> Option<usize> {
    let first = *bytes.get(start)?;
    (first.is_ascii_alphabetic() || first == b'_').then(|| ascii_name_end(bytes, start + 1))
}

/// Scans a start tag with ASCII names and no space around `=`.
#[inline]
pub(crate) fn start_tag(
    bytes: &[u8],
    start: usize,
    attributes: &mut Vec<WrittenAttribute>,
    most: usize,
) -> Option<Tag> {
    let tag_name_end = name_end(bytes, start + 1)?;
    let mut tag = Tag { start, name_end: tag_name_end, end: tag_name_end, is_empty: false, may_declare: false };
    attributes.clear();
    loop {
        let at = skip_space(bytes, tag.end);
        match *bytes.get(at)? {
            b'>' => return Some(Tag { end: at + 1, ..tag }),
            b'/' => return (*bytes.get(at + 1)? == b'>').then_some(Tag { end: at + 2, is_empty: true, ..tag }),
            _ if at == tag.end || attributes.len() == most => return None,
            first => tag.may_declare |= first == b'x',
        }
        let equals = name_end(bytes, at)?;
        let [b'=', quote @ (b'"' | b'\''), ..] = bytes[equals..] else { return None };
        let (end, is_plain) = value_end(bytes, equals + 2, quote)?;
        attributes.push(WrittenAttribute { name: at..equals, value: equals + 2..end, is_plain });
        tag.end = end + 1;
    }
}

/// The end of the end tag at `start`, if it is exactly `</name>`.
#[inline]
pub(crate) fn end_tag(bytes: &[u8], start: usize, name: &[u8]) -> Option<usize> {
    let close = start + 2 + name.len();
    (*bytes.get(close)? == b'>' && &bytes[start + 2..close] == name).then_some(close + 1)
}
