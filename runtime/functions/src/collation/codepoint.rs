//! Substring matching under the codepoint collation (Functions 3.1 §5.3.2).

use std::ops::Range;

/// The first occurrence, by code point.
#[inline]
pub fn find_exactly(text: &str, part: &str) -> Option<Range<usize>> {
    let text = text.as_bytes();
    let part = part.as_bytes();
    let start = match part {
        [] => Some(0),
        [only] => memchr::memchr(*only, text),
        // Setting up a vectorised search costs more than a short text does.
        [first, ..] if text.len() < 256 => memchr::memchr_iter(*first, text).find(|at| text[*at..].starts_with(part)),
        _ => memchr::memmem::find(text, part),
    };
    start.map(|start| start..start + part.len())
}
