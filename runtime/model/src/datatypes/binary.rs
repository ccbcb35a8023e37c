//! The lexical forms of `xs:hexBinary` and `xs:base64Binary` (XML Schema 1.1 Part 2 §3.3.15 and §3.3.16).

use crate::lexical;
use std::fmt::{self, Write};

const ALPHABET: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

pub fn decode_hex(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let byte = |pair: &[u8]| match *pair {
        [high, low] => Some((digit(high)? << 4 | digit(low)?) as u8),
        _ => None,
    };
    text.as_bytes().chunks(2).map(byte).collect()
}

pub(super) fn write_hex(bytes: &[u8], out: &mut impl Write) -> fmt::Result {
    for byte in bytes {
        write!(out, "{byte:02X}")?;
    }
    Ok(())
}

/// Whitespace may stand anywhere. Padding is required, and the bits that it leaves over must be zero.
pub fn decode_base64(text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(text.len() / 4 * 3);
    // The bits that are in no byte yet, and how many they are.
    let mut bits = 0_u32;
    let mut pending = 0;
    let mut padding = 0;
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
        bits = bits << 6 | u32::from(value);
        pending += 6;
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
            let symbol = if index > chunk.len() { b'=' } else { ALPHABET[bits >> (18 - 6 * index) & 63] };
            out.write_char(symbol.into())?;
        }
    }
    Ok(())
}
