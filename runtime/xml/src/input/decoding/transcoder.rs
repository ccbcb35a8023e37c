//! Turns a stream of bytes into pieces of text.

use crate::charset::{Charset, Decoded, Decoder};
use crate::input::syntax::fault::read_failure;
use std::io::{ErrorKind, Read};
use xslc_model::Error;

const FIRST_READ: usize = 8 << 10;
pub(crate) const LARGEST_READ: usize = 64 << 10;
/// No XML declaration in real use comes near this length.
const LONGEST_DECLARATION: usize = 4 << 10;

pub(crate) type Bytes<'a> = Box<dyn Read + Send + 'a>;

#[derive(Clone)]
pub(crate) enum Undecodable {
    Io(Error),
    Bytes(Charset),
    Unsupported(String),
}

impl std::fmt::Display for Undecodable {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Undecodable::Io(error) => f.write_str(&error.message),
            Undecodable::Bytes(charset) => write!(f, "the input has bytes that are not valid {}", charset.name()),
            Undecodable::Unsupported(name) => write!(f, "the encoding {name} is not supported"),
        }
    }
}

pub(crate) struct Transcoder<'a> {
    reader: Bytes<'a>,
    /// Starts small, so that a small file does not pay for zeroing a large buffer.
    raw: Vec<u8>,
    taken: usize,
    filled: usize,
    /// Whether `raw` has bytes that no attempt was made to decode.
    fresh: bool,
    at_end: bool,
    finished: bool,
    charset: Charset,
    /// Reads as libxml2 does where iconv and Java disagree.
    pub follows_iconv: bool,
    decoder: Option<Decoder>,
    decoded: String,
    /// Reported once the text before it has been given out.
    failure: Option<Undecodable>,
}

impl<'a> Transcoder<'a> {
    pub fn new(reader: Bytes<'a>) -> Self {
        Transcoder {
            reader,
            raw: Vec::new(),
            taken: 0,
            filled: 0,
            fresh: false,
            at_end: false,
            finished: false,
            charset: Charset::Utf8,
            follows_iconv: false,
            decoder: None,
            decoded: String::new(),
            failure: None,
        }
    }

    pub fn charset(&self) -> Charset {
        self.charset
    }

    pub fn set_charset(&mut self, charset: Charset) {
        self.charset = charset;
        self.decoder = Decoder::new(if self.follows_iconv { charset.following_iconv() } else { charset });
    }

    /// Skips a byte-order mark, and gives the encoding that it or the first characters of a declaration show.
    pub fn signature(&mut self) -> Result<Option<Charset>, Undecodable> {
        while self.filled < 4 && !self.at_end {
            self.read()?;
        }
        let (charset, mark) = match &self.raw[..self.filled] {
            [0, 0, 0xFE, 0xFF, ..] => (Charset::Utf32 { big_endian: true }, 4),
            [0xFF, 0xFE, 0, 0, ..] => (Charset::Utf32 { big_endian: false }, 4),
            [0, 0, 0, b'<', ..] => (Charset::Utf32 { big_endian: true }, 0),
            [b'<', 0, 0, 0, ..] => (Charset::Utf32 { big_endian: false }, 0),
            [0x4C, 0x6F, 0xA7, 0x94, ..] => return Err(Undecodable::Unsupported("EBCDIC".into())),
            [0xEF, 0xBB, 0xBF, ..] => (Charset::Utf8, 3),
            [0xFE, 0xFF, ..] => (Charset::Utf16 { big_endian: true }, 2),
            [0xFF, 0xFE, ..] => (Charset::Utf16 { big_endian: false }, 2),
            [0, b'<', 0, _, ..] => (Charset::Utf16 { big_endian: true }, 0),
            [b'<', 0, _, 0, ..] => (Charset::Utf16 { big_endian: false }, 0),
            _ => return Ok(None),
        };
        self.taken = mark;
        Ok(Some(charset))
    }

    /// The encoding that an XML declaration names, if the input starts with one in ASCII.
    pub fn declared_charset(&mut self) -> Result<Option<Charset>, Undecodable> {
        let declaration = loop {
            let start = &self.raw[..self.filled];
            if !start.starts_with(b"<?xm") {
                return Ok(None);
            }
            match memchr::memchr(b'>', start) {
                Some(end) => break String::from_utf8_lossy(&start[..end]),
                None if self.at_end || self.filled > LONGEST_DECLARATION => return Ok(None),
                None => self.read()?,
            }
        };
        let named = declaration.strip_prefix("<?xml").filter(|rest| rest.starts_with([' ', '\t', '\r', '\n']));
        let Some(name) = named.and_then(|rest| rest.split_once("encoding")?.1.split(['"', '\'']).nth(1)) else {
            return Ok(None);
        };
        match Charset::named(name) {
            // These bytes are not UTF-16 or UTF-32, whatever they say.
            Some(charset) if charset.is_wide() => Ok(None),
            None => Err(Undecodable::Unsupported(format!("`{name}`"))),
            charset => Ok(charset),
        }
    }

    fn read(&mut self) -> Result<(), Undecodable> {
        let was_full = self.filled == self.raw.len();
        self.raw.copy_within(self.taken..self.filled, 0);
        self.filled -= self.taken;
        self.taken = 0;
        if was_full && self.raw.len() < LARGEST_READ {
            self.raw.resize((self.raw.len() * 2).max(FIRST_READ), 0);
        }
        let count = loop {
            match self.reader.read(&mut self.raw[self.filled..]) {
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                outcome => break outcome.map_err(|cause| Undecodable::Io(read_failure("the input", &cause)))?,
            }
        };
        self.filled += count;
        self.at_end = count == 0;
        self.fresh = true;
        Ok(())
    }

    /// The next piece, which may be empty, from at most one read.
    pub fn next_piece(&mut self) -> Result<Option<&str>, Undecodable> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        if self.finished {
            return Ok(None);
        }
        if !self.fresh {
            self.read()?;
        }
        let bytes = &self.raw[self.taken..self.filled];
        self.fresh = false;
        self.finished = self.at_end;
        self.decoded.clear();
        let text;
        let decoded;
        match &mut self.decoder {
            Some(decoder) => {
                decoded = decoder.decode(bytes, &mut self.decoded);
                text = self.decoded.as_str();
            }
            None => {
                let (valid, may_go_on) = valid_prefix(bytes);
                decoded = Decoded { length: valid.len(), is_valid: may_go_on };
                text = valid;
            }
        }
        self.taken += decoded.length;
        let is_cut_short = self.at_end && decoded.length < bytes.len();
        if !decoded.is_valid || is_cut_short {
            self.failure = Some(Undecodable::Bytes(self.charset));
        }
        Ok(Some(text))
    }
}

/// As much as is UTF-8, and whether the rest may be the start of a character.
fn valid_prefix(bytes: &[u8]) -> (&str, bool) {
    match simdutf8::compat::from_utf8(bytes) {
        Ok(text) => (text, true),
        Err(cut) => {
            (simdutf8::basic::from_utf8(&bytes[..cut.valid_up_to()]).unwrap_or_default(), cut.error_len().is_none())
        }
    }
}
