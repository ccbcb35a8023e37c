//! The last phase: buffering and encoding.

use super::parameters::OutputParameters;
use crate::charset::Charset;
use crate::input::is_encoding_name;
use encoding_rs::{Encoder, EncoderResult, Encoding};
use std::io::Write;
use xslc_model::receiver::Note;
use xslc_model::{Error, Result, error};

const FLUSH_AT: usize = 60 << 10;

/// The characters that an encoding can write.
#[derive(Clone)]
pub(super) enum Repertoire {
    Unicode,
    /// Those below a code point.
    Below(u32),
    /// ASCII and these, which are sorted.
    Listed(Vec<char>),
    MultiByte(&'static Encoding),
}

impl Repertoire {
    pub fn has(&self, c: char) -> bool {
        match self {
            Repertoire::Unicode => true,
            _ if c.is_ascii() => true,
            Repertoire::Below(bound) => (c as u32) < *bound,
            Repertoire::Listed(characters) => characters.binary_search(&c).is_ok(),
            // Some encoders write a look-alike, so the character must come back as itself.
            Repertoire::MultiByte(encoding) => {
                let mut room = [0; 4];
                let text: &str = c.encode_utf8(&mut room);
                let (bytes, _, is_lossy) = encoding.encode(text);
                !is_lossy && encoding.decode_without_bom_handling(&bytes).0 == text
            }
        }
    }
}

/// The output encoding, and its characters.
pub(super) fn output_charset(parameters: &OutputParameters) -> Result<(Charset, Repertoire)> {
    let name = parameters.encoding();
    let charset = Charset::named(name)
        .filter(|_| is_encoding_name(name))
        .ok_or_else(|| error!("SESU0007", "the output encoding \"{name}\" is not supported").with_hint("use UTF-8"))?;
    let repertoire = match charset {
        Charset::Utf8 | Charset::Utf16 { .. } => Repertoire::Unicode,
        Charset::Latin1 => Repertoire::Below(0x100),
        Charset::Ascii => Repertoire::Below(0x80),
        Charset::Legacy(encoding) if encoding.is_single_byte() => {
            // encoding_rs serves some ISO encodings with a Windows one, which has more characters below 0xA0.
            let is_windows = name.to_ascii_lowercase().contains("windows") || name.contains("125");
            let first = if encoding.name().starts_with("windows") && !is_windows { 0xA0 } else { 0x80 };
            let bytes: Vec<u8> = (first..=0xFF).collect();
            let text = encoding.decode_without_bom_handling(&bytes).0;
            let mut characters: Vec<char> = text.chars().filter(|c| !c.is_control() && *c != '\u{FFFD}').collect();
            characters.sort_unstable();
            Repertoire::Listed(characters)
        }
        Charset::Legacy(encoding) => Repertoire::MultiByte(encoding),
    };
    Ok((charset, repertoire))
}

/// Where the result goes.
pub(super) struct Destination<'a> {
    pub writer: Box<dyn Write + 'a>,
    /// The result is wanted as a string: it is written as UTF-8, whatever encoding it declares.
    pub is_string: bool,
}

/// Takes text whose characters are all in the repertoire.
pub(super) struct Sink<'a> {
    pub buffer: String,
    writer: Box<dyn Write + 'a>,
    charset: Charset,
    encoder: Option<Encoder>,
    encoded: Vec<u8>,
}

impl<'a> Sink<'a> {
    pub fn new(parameters: &OutputParameters, charset: Charset, destination: Destination<'a>) -> Self {
        let mut buffer = String::with_capacity(if destination.is_string { 256 } else { 8 << 10 });
        let has_mark = parameters.flag("byte-order-mark", parameters.encoding().eq_ignore_ascii_case("UTF-16"));
        if has_mark && !destination.is_string && matches!(charset, Charset::Utf8 | Charset::Utf16 { .. }) {
            buffer.push('\u{FEFF}');
        }
        let charset = if destination.is_string { Charset::Utf8 } else { charset };
        let encoder = if let Charset::Legacy(encoding) = charset { Some(encoding.new_encoder()) } else { None };
        Sink { buffer, writer: destination.writer, charset, encoder, encoded: Vec::new() }
    }

    #[inline]
    pub fn write_if_full(&mut self) -> Result<()> {
        if self.buffer.len() < FLUSH_AT { Ok(()) } else { self.write(false) }
    }

    #[inline(never)]
    fn write(&mut self, is_last: bool) -> Result<()> {
        let Sink { buffer, encoded, .. } = self;
        encoded.clear();
        match (&mut self.encoder, self.charset) {
            (Some(encoder), _) => {
                let room = encoder.max_buffer_length_from_utf8_without_replacement(buffer.len());
                encoded.reserve(room.unwrap_or_default());
                let (outcome, _) = encoder.encode_from_utf8_to_vec_without_replacement(buffer, encoded, is_last);
                if outcome != EncoderResult::InputEmpty {
                    return Err(error!("SERE0008", "the result cannot be written in {}", self.charset.name()));
                }
            }
            (None, Charset::Utf16 { big_endian }) => {
                let order = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                encoded.extend(buffer.encode_utf16().flat_map(order));
            }
            (None, Charset::Latin1) if !buffer.is_ascii() => {
                encoded.extend_from_slice(&encoding_rs::mem::encode_latin1_lossy(buffer));
            }
            _ => {}
        }
        self.writer.write_all(if encoded.is_empty() { buffer.as_bytes() } else { encoded }).map_err(Error::write)?;
        buffer.clear();
        Ok(())
    }

    pub fn note(&mut self, note: Note) -> Result<()> {
        let Note::Waiting = note else { return Ok(()) };
        self.write(false)?;
        self.writer.flush().map_err(Error::write)
    }

    pub fn finish(&mut self) -> Result<()> {
        self.write(true)?;
        self.writer.flush().map_err(Error::write)
    }
}
