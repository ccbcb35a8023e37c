//! Between text and the bytes of an encoding, a piece at a time.

use super::Charset;
use super::iso_2022_jp::Shift;
use super::table::{Step, bytes_of};
use encoding_rs::Encoding;

/// How far a piece was decoded.
pub(crate) struct Decoded {
    /// In bytes. If the piece is valid, what follows is the start of a character.
    pub length: usize,
    pub is_valid: bool,
}

pub(crate) struct Decoder {
    charset: Charset,
    shift: Shift,
}

/// Repeats `step`, which decodes the start of the bytes that it is given.
fn decode_by_steps(bytes: &[u8], mut step: impl FnMut(&[u8]) -> Step) -> Decoded {
    let mut length = 0;
    while length < bytes.len() {
        match step(&bytes[length..]) {
            Step::Decoded(taken) => length += taken,
            Step::Incomplete => break,
            Step::Invalid => return Decoded { length, is_valid: false },
        }
    }
    Decoded { length, is_valid: true }
}

fn copy_ascii(bytes: &[u8], out: &mut String) -> Step {
    let length = Encoding::ascii_valid_up_to(bytes);
    out.push_str(simdutf8::basic::from_utf8(&bytes[..length]).unwrap_or_default());
    if length == 0 { Step::Invalid } else { Step::Decoded(length) }
}

fn decode_utf16(bytes: &[u8], big_endian: bool, out: &mut String) -> Decoded {
    let high_byte = usize::from(!big_endian);
    let mut units = bytes.as_chunks::<2>().0;
    // The first half of a surrogate pair waits for the second.
    if let [whole @ .., last] = units
        && (0xD8..=0xDB).contains(&last[high_byte])
    {
        units = whole;
    }
    let whole = units.as_flattened();
    let encoding = if big_endian { encoding_rs::UTF_16BE } else { encoding_rs::UTF_16LE };
    out.reserve(whole.len() * 2 + 16);
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let (outcome, length) = decoder.decode_to_string_without_replacement(whole, out, true);
    Decoded { length, is_valid: outcome == encoding_rs::DecoderResult::InputEmpty }
}

fn decode_one_utf32(bytes: &[u8], big_endian: bool, out: &mut String) -> Step {
    let Some(unit) = bytes.first_chunk() else { return Step::Incomplete };
    let code = if big_endian { u32::from_be_bytes(*unit) } else { u32::from_le_bytes(*unit) };
    let Some(character) = char::from_u32(code) else { return Step::Invalid };
    out.push(character);
    Step::Decoded(4)
}

impl Decoder {
    /// `None` for UTF-8, which needs only to be checked.
    pub fn new(charset: Charset) -> Option<Decoder> {
        (!matches!(charset, Charset::Utf8)).then_some(Decoder { charset, shift: Shift::Ascii })
    }

    /// Appends the whole characters of `bytes`.
    pub fn decode(&mut self, bytes: &[u8], out: &mut String) -> Decoded {
        match self.charset {
            Charset::Utf8 | Charset::Ascii => decode_by_steps(bytes, |rest| copy_ascii(rest, out)),
            Charset::Latin1 => {
                out.push_str(&encoding_rs::mem::decode_latin1(bytes));
                Decoded { length: bytes.len(), is_valid: true }
            }
            Charset::Utf16 { big_endian } | Charset::Ucs2 { big_endian } => decode_utf16(bytes, big_endian, out),
            Charset::Utf32 { big_endian } => decode_by_steps(bytes, |rest| decode_one_utf32(rest, big_endian, out)),
            Charset::Iso2022Jp => decode_by_steps(bytes, |rest| self.shift.decode_one(rest, out)),
            Charset::Tabled { definition, follows_iconv } => {
                let table = definition.table(follows_iconv);
                decode_by_steps(bytes, |rest| {
                    if rest[0].is_ascii() && table.keeps_ascii() {
                        copy_ascii(rest, out)
                    } else {
                        table.decode_one(rest, out)
                    }
                })
            }
        }
    }
}

pub(crate) struct Encoder {
    charset: Charset,
    shift: Shift,
    bytes: Vec<u8>,
}

impl Encoder {
    pub fn new(charset: Charset) -> Encoder {
        Encoder { charset, shift: Shift::Ascii, bytes: Vec::new() }
    }

    pub fn charset(&self) -> Charset {
        self.charset
    }

    /// `None` if the encoding lacks a character of `text`.
    pub fn encode<'t>(&'t mut self, text: &'t str, is_last: bool) -> Option<&'t [u8]> {
        let out = &mut self.bytes;
        out.clear();
        match self.charset {
            Charset::Utf8 => return Some(text.as_bytes()),
            Charset::Ascii | Charset::Latin1 | Charset::Tabled { .. } if text.is_ascii() => {
                return Some(text.as_bytes());
            }
            Charset::Ascii => return None,
            Charset::Latin1 if !encoding_rs::mem::is_str_latin1(text) => return None,
            Charset::Latin1 => out.extend_from_slice(&encoding_rs::mem::encode_latin1_lossy(text)),
            Charset::Utf16 { big_endian } | Charset::Ucs2 { big_endian } => {
                let order = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                out.extend(text.encode_utf16().flat_map(order));
            }
            Charset::Utf32 { big_endian } => {
                let order = if big_endian { u32::to_be_bytes } else { u32::to_le_bytes };
                out.extend(text.chars().map(u32::from).flat_map(order));
            }
            Charset::Iso2022Jp => {
                for character in text.chars() {
                    self.shift.encode_one(character, out)?;
                }
                if is_last {
                    self.shift.change_to(Shift::Ascii, out);
                }
            }
            Charset::Tabled { definition, follows_iconv } => {
                let table = definition.table(follows_iconv);
                for character in text.chars() {
                    if character.is_ascii() {
                        out.push(character as u8);
                    } else {
                        out.extend(bytes_of(table.code_of(character)?));
                    }
                }
            }
        }
        Some(out)
    }
}
