//! The last phase: buffering and encoding.

use crate::charset::{Charset, Encoder, usual_name};
use crate::input::is_encoding_name;
use crate::output::parameters::OutputParameters;
use std::io::Write;
use xslc_model::receiver::Note;
use xslc_model::{Error, Result, error};

pub(crate) use crate::charset::Repertoire;

const FLUSH_AT: usize = 60 << 10;

/// The output encoding, and its characters.
pub(crate) fn output_charset(parameters: &OutputParameters) -> Result<(Charset, Repertoire)> {
    let name = parameters.encoding();
    let charset = Charset::named(name)
        .filter(|_| is_encoding_name(name))
        .ok_or_else(|| error!("SESU0007", "the output encoding \"{name}\" is not supported").with_hint("use UTF-8"))?;
    let charset = match usual_name(name) {
        _ if !parameters.libxslt_habits => charset,
        // iconv takes the byte order of the machine.
        Some("UTF-16") => Charset::Utf16 { big_endian: false },
        Some("UTF-32") => Charset::Utf32 { big_endian: false },
        _ => charset.following_iconv(),
    };
    Ok((charset, Repertoire::of(charset)))
}

fn has_byte_order_mark(parameters: &OutputParameters, charset: Charset) -> bool {
    let by_default = match usual_name(parameters.encoding()) {
        Some("UTF-16") => true,
        Some("UTF-32") => parameters.libxslt_habits,
        _ => false,
    };
    parameters.flag("byte-order-mark", by_default) && (charset.is_wide() || matches!(charset, Charset::Utf8))
}

/// Where the result goes.
pub(crate) struct Destination<'a> {
    pub writer: Box<dyn Write + 'a>,
    /// The result is wanted as a string: it is written as UTF-8, whatever encoding it declares.
    pub is_string: bool,
}

/// Takes text whose characters are all in the repertoire.
pub(crate) struct Sink<'a> {
    pub buffer: String,
    writer: Box<dyn Write + 'a>,
    encoder: Encoder,
}

impl<'a> Sink<'a> {
    pub fn new(parameters: &OutputParameters, charset: Charset, destination: Destination<'a>) -> Self {
        let mut buffer = String::with_capacity(if destination.is_string { 256 } else { 8 << 10 });
        if !destination.is_string && has_byte_order_mark(parameters, charset) {
            buffer.push('\u{FEFF}');
        }
        let encoder = Encoder::new(if destination.is_string { Charset::Utf8 } else { charset });
        Sink { buffer, writer: destination.writer, encoder }
    }

    #[inline]
    pub fn write_if_full(&mut self) -> Result<()> {
        if self.buffer.len() < FLUSH_AT { Ok(()) } else { self.write(false) }
    }

    #[inline(never)]
    fn write(&mut self, is_last: bool) -> Result<()> {
        let charset = self.encoder.charset();
        let Some(bytes) = self.encoder.encode(&self.buffer, is_last) else {
            return Err(error!("SERE0008", "the result cannot be written in {}", charset.name()));
        };
        self.writer.write_all(bytes).map_err(Error::write)?;
        self.buffer.clear();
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
