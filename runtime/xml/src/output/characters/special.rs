//! Finds the bytes that may need escaping.

use crate::block::{self, Block, WIDTH};

/// Where characters stand. Each is a bit in `SPECIAL`.
#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
pub(crate) enum Context {
    Text = 1,
    Attribute = 2,
    HtmlAttribute = 4,
    /// No reference can be written: names, comments, scripts.
    Literal = 8,
    /// Output escaping is disabled, but references are still read.
    Unescaped = 16,
    Json = 32,
    /// The text method, where only the encoding matters.
    Plain = 64,
}

/// Marks every byte outside ASCII, for encodings that lack some characters.
pub(crate) const BEYOND_ASCII: u8 = 128;

/// For each byte, the contexts in which a character that starts with it needs a closer look.
static SPECIAL: [u8; 256] = {
    const MARKUP: u8 = Context::Text as u8 | ATTRIBUTES;
    const ATTRIBUTES: u8 = Context::Attribute as u8 | Context::HtmlAttribute as u8;
    const JSON: u8 = Context::Json as u8;
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = match byte as u8 {
            b'\t' | b'\n' => ATTRIBUTES | JSON,
            b'\r' => MARKUP | JSON,
            ..b' ' | 0x7F => MARKUP | JSON | Context::Literal as u8,
            b'<' => Context::Text as u8 | Context::Attribute as u8,
            b'>' | b'&' => MARKUP,
            b'"' => ATTRIBUTES | JSON,
            b'\\' | b'/' => JSON,
            // The C1 controls and the no-break space.
            0xC2 => MARKUP | JSON | Context::Literal as u8 | BEYOND_ASCII,
            // The line separator.
            0xE2 => MARKUP | BEYOND_ASCII,
            0x80.. => BEYOND_ASCII,
            _ => 0,
        };
        byte += 1;
    }
    table
};

#[inline(always)]
fn has_special_by_table(bytes: &[u8], mask: u8) -> bool {
    bytes.iter().fold(0, |all, byte| all | SPECIAL[*byte as usize]) & mask != 0
}

/// Not for JSON, which escapes more of printable ASCII.
#[inline(always)]
fn has_special_in_block(bytes: &[u8; WIDTH], mask: u8) -> bool {
    let it = Block::new(*bytes);
    let printable = it.is_between(b' ', b'~') ^ (it.is(b'<') | it.is(b'>') | it.is(b'&') | it.is(b'"'));
    let ordinary = if mask & Context::Text as u8 != 0 { printable | it.is(b'\n') } else { printable };
    block::first(!ordinary).is_some() && has_special_by_table(bytes, mask)
}

/// A block of the first and last bytes, which is all of them if there are at most twice `N`.
#[inline(always)]
fn both_ends<const N: usize>(bytes: &[u8]) -> Option<[u8; WIDTH]> {
    let ends = [*bytes.first_chunk::<N>()?, *bytes.last_chunk::<N>()?];
    let mut block = [b' '; WIDTH];
    block[..2 * N].copy_from_slice(ends.as_flattened());
    Some(block)
}

/// Whether any byte is special in the contexts of `mask`.
#[inline(always)]
pub(crate) fn has_special(bytes: &[u8], mask: u8) -> bool {
    if mask & Context::Json as u8 != 0 {
        return has_special_by_table(bytes, mask);
    }
    if let Some(last) = bytes.last_chunk() {
        for block in bytes.as_chunks().0 {
            if has_special_in_block(block, mask) {
                return true;
            }
        }
        return has_special_in_block(last, mask);
    }
    match both_ends::<8>(bytes).or(both_ends::<4>(bytes)) {
        Some(block) => has_special_in_block(&block, mask),
        None => has_special_by_table(bytes, mask),
    }
}

/// The offset of the first byte that is special in the contexts of `mask`.
#[inline]
pub(crate) fn find_special(bytes: &[u8], mask: u8) -> Option<usize> {
    bytes.iter().position(|byte| SPECIAL[*byte as usize] & mask != 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_agree_with_the_table_for_any_byte_in_any_place() {
        for length in 1..=34 {
            for at in [0, length / 3, length / 2, length - 1] {
                for byte in 0..=255 {
                    let mut bytes = vec![b'a'; length];
                    bytes[at] = byte;
                    for mask in (0..8).map(|bit| 1 << bit) {
                        assert_eq!(has_special(&bytes, mask), find_special(&bytes, mask).is_some(), "{bytes:?} {mask}");
                    }
                }
            }
        }
    }
}
