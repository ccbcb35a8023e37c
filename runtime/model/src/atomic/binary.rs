//! The lexical forms of `xs:hexBinary` and `xs:base64Binary`.

use crate::lexical;
use std::fmt::{self, Write};

const ALPHABET: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

pub(super) fn decode_hex(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    text.as_bytes().chunks(2).map(|pair| Some((digit(&pair[0])? << 4 | digit(pair.get(1)?)?) as u8)).collect()
}

/// Whitespace may stand anywhere. Padding is required, and the bits that it leaves over must be zero.
pub fn decode_base64(text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(text.len() / 4 * 3);
    let (mut bits, mut pending, mut padding) = (0_u32, 0, 0);
    for symbol in text.bytes().filter(|byte| !lexical::is_space(char::from(*byte))) {
        let value = match symbol {
            b'=' if padding < 2 => {
                padding += 1;
                continue;
            }
            _ if padding > 0 => return None,
            b'A'..=b'Z' => symbol - b'A',
            b'a'..=b'z' => symbol - b'a' + 26,
            b'0'..=b'9' => symbol - b'0' + 52,
            b'+' => 62,
            b'/' => 63,
            _ => return None,
        };
        (bits, pending) = (bits << 6 | u32::from(value), pending + 6);
        if pending >= 8 {
            pending -= 8;
            bytes.push((bits >> pending) as u8);
            bits &= (1 << pending) - 1;
        }
    }
    (bits == 0 && pending == padding * 2).then_some(bytes)
}

pub(super) fn write_base64(bytes: &[u8], out: &mut impl Write) -> fmt::Result {
    for chunk in bytes.chunks(3) {
        let bits = chunk.iter().fold(0, |bits, byte| bits << 8 | usize::from(*byte)) << (8 * (3 - chunk.len()));
        for index in 0..4 {
            out.write_char(if index > chunk.len() { '=' } else { ALPHABET[bits >> (18 - 6 * index) & 63].into() })?;
        }
    }
    Ok(())
}
