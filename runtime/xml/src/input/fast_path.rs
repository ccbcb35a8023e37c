//! Scans plain content in one pass. Whatever is unusual, wrong or cut short is left to `markup`.

use super::start_tag::{Tag, WrittenAttribute};
use super::syntax::{ascii_name_end, skip_space};

const ONES: u64 = u64::MAX / 255;

/// Sets the high bit of the lowest byte of `word` that is below `bound`, and perhaps of later bytes.
#[inline(always)]
fn below(word: u64, bound: u8) -> u64 {
    word.wrapping_sub(ONES * bound as u64) & !word & (ONES << 7)
}

#[inline(always)]
fn equal(word: u64, byte: u8) -> u64 {
    below(word ^ (ONES * byte as u64), 1)
}

#[inline(always)]
fn word_at(bytes: &[u8], at: usize) -> Option<u64> {
    bytes.get(at..at + 8)?.try_into().ok().map(u64::from_le_bytes)
}

/// The offset of the next `<`, `&` or `]`, or else the end. Most runs end before memchr would have set up.
#[inline]
pub(super) fn text_end(bytes: &[u8], mut at: usize) -> usize {
    for _ in 0..3 {
        let Some(word) = word_at(bytes, at) else { break };
        let found = equal(word, b'<') | equal(word, b'&') | equal(word, b']');
        if found != 0 {
            return at + found.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    memchr::memchr3(b'<', b'&', b']', &bytes[at..]).map_or(bytes.len(), |length| at + length)
}

/// The offset of the closing quote, and whether the value before it needs no normalizing.
#[inline]
fn value_end(bytes: &[u8], mut at: usize, quote: u8) -> Option<(usize, bool)> {
    while let Some(word) = word_at(bytes, at) {
        let found = equal(word, quote) | equal(word, b'<') | equal(word, b'&') | below(word, b' ');
        if found != 0 {
            at += found.trailing_zeros() as usize / 8;
            if bytes[at] == quote {
                return Some((at, true));
            }
            break;
        }
        at += 8;
    }
    Some((at + memchr::memchr(quote, &bytes[at..])?, false))
}

#[inline]
fn name_end(bytes: &[u8], start: usize) -> Option<usize> {
    let first = *bytes.get(start)?;
    (first.is_ascii_alphabetic() || first == b'_').then(|| ascii_name_end(bytes, start + 1))
}

/// Scans a start tag with ASCII names and no space around `=`.
#[inline]
pub(super) fn start_tag(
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
pub(super) fn end_tag(bytes: &[u8], start: usize, name: &[u8]) -> Option<usize> {
    let close = start + 2 + name.len();
    (*bytes.get(close)? == b'>' && &bytes[start + 2..close] == name).then_some(close + 1)
}
