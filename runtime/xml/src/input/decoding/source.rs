//! An external entity as a moving window of text: decoded, with legal characters only and line ends normalized.

use super::transcoder::{Bytes, Transcoder, Undecodable};
use crate::block::{self, Block};
use crate::charset::Charset;
use crate::input::syntax::declaration::{self, Declaration};
use crate::input::syntax::fault::{Fault, Place, unreadable};
use xslc_model::{Error, Result, Str};

pub(crate) struct Source<'a> {
    transcoder: Transcoder<'a>,
    /// The bytes come from a string, so the declared encoding says nothing about them.
    is_decoded: bool,
    /// Once the encoding is chosen, whether the first bytes showed it.
    has_signature: Option<bool>,
    after_return: bool,
    /// The character that follows `text`, if XML does not allow it.
    illegal: Option<char>,
    pub text: String,
    /// Where `text` starts.
    pub place: Place,
    /// Whether `text` reaches the end of the entity.
    pub complete: bool,
}

/// The offset of the next carriage return or character that XML forbids.
pub(crate) fn find_irregular(bytes: &[u8]) -> Option<usize> {
    // 0xEF starts U+FFFE and U+FFFF.
    let is_irregular = |at: &usize| match bytes[*at..] {
        [b'\n' | b'\t', ..] => false,
        [0..0x20, ..] | [0xEF, 0xBF, 0xBE | 0xBF, ..] => true,
        _ => false,
    };
    let suspects = |block: Block| (block.is_between(0, 0x1F) ^ block.is(b'\n') ^ block.is(b'\t')) | block.is(0xEF);
    let mut from = 0;
    loop {
        match block::find(bytes, from, suspects) {
            Ok(at) if is_irregular(&at) => return Some(at),
            Ok(at) => from = at + 1,
            Err(last) => return (last..bytes.len()).find(is_irregular),
        }
    }
}

impl<'a> Source<'a> {
    pub fn new(reader: Bytes<'a>, uri: Str, is_decoded: bool) -> Self {
        Source {
            transcoder: Transcoder::new(reader),
            is_decoded,
            has_signature: None,
            after_return: false,
            illegal: None,
            text: String::new(),
            place: Place::start_of(uri),
            complete: false,
        }
    }

    pub fn following_iconv(mut self, follows_iconv: bool) -> Self {
        self.transcoder.follows_iconv = follows_iconv;
        self
    }

    /// Settles the encoding and reads the declaration, which stays at the start of `text`.
    pub fn begin(&mut self, of_document: bool) -> Result<Declaration> {
        let has_signature = self.choose_charset()?;
        while !self.complete && "<?xml".starts_with(&self.text) {
            self.fill()?;
        }
        let mut searched = 0;
        while !self.complete && declaration::starts_declaration(&self.text) && !self.text[searched..].contains('>') {
            searched = self.text.len();
            if searched > 1 << 20 {
                return Err(self.error_at(0, unreadable("the XML declaration does not end")));
            }
            self.fill()?;
        }
        let declaration = declaration::read(&self.text, of_document).map_err(|fault| self.locate(fault))?;
        let actual = self.transcoder.charset();
        match &declaration.encoding {
            Some(name) if !self.is_decoded && Charset::named(name).map(Charset::name) != Some(actual.name()) => {
                let saved = if has_signature { actual.name() } else { "an 8-bit encoding or UTF-8" };
                let error = unreadable(format!("the declaration says {name}, but the file is saved in {saved}"));
                Err(self.error_at(0, error.with_hint(format!("declare `encoding=\"{}\"`", actual.name()))))
            }
            _ => Ok(declaration),
        }
    }

    /// Gives whether the first bytes showed the encoding.
    pub fn choose_charset(&mut self) -> Result<bool> {
        if let Some(known) = self.has_signature {
            return Ok(known);
        }
        let signature = self.transcoder.signature().map_err(|cause| self.undecodable(cause))?;
        if !self.is_decoded {
            let charset = match signature {
                None => self.transcoder.declared_charset().map_err(|cause| self.undecodable(cause))?,
                known => known,
            };
            self.transcoder.set_charset(charset.unwrap_or(Charset::Utf8));
        }
        self.has_signature = Some(signature.is_some());
        Ok(signature.is_some())
    }

    /// Appends what one read gives.
    pub fn fill(&mut self) -> Result<()> {
        if let Some(c) = self.illegal {
            let error = unreadable(format!("the character U+{:04X} is not allowed in XML", c as u32));
            let hint = if c == '\0' { "if the file is UTF-16, save it with a byte-order mark" } else { "remove it" };
            return Err(self.error_at(self.text.len(), error.with_hint(hint)));
        }
        let mut piece = match self.transcoder.next_piece() {
            Ok(Some(piece)) => piece,
            Ok(None) => {
                self.complete = true;
                return Ok(());
            }
            Err(cause) => return Err(self.undecodable(cause)),
        };
        self.text.reserve(piece.len());
        while !piece.is_empty() {
            if self.after_return {
                self.after_return = false;
                piece = piece.strip_prefix('\n').unwrap_or(piece);
            }
            let (regular, rest) = piece.split_at(find_irregular(piece.as_bytes()).unwrap_or(piece.len()));
            self.text.push_str(regular);
            let Some(next_line) = rest.strip_prefix('\r') else {
                self.illegal = rest.chars().next();
                break;
            };
            self.text.push('\n');
            self.after_return = true;
            piece = next_line;
        }
        Ok(())
    }

    /// Forgets the start of the window.
    pub fn discard(&mut self, length: usize) {
        self.place.advance(&self.text[..length]);
        self.text.drain(..length);
    }

    pub fn fill_all(&mut self, limit: usize) -> Result<()> {
        while !self.complete {
            self.fill()?;
            if self.text.len() > limit {
                return Err(self.error_at(0, Error::limit(format!("a DTD file is over the limit of {limit} bytes"))));
            }
        }
        Ok(())
    }

    pub fn error_at(&self, offset: usize, error: Error) -> Error {
        error.at(self.place.locate(&self.text, offset))
    }

    fn locate(&self, fault: Fault) -> Error {
        self.error_at(fault.offset.unwrap_or(0), fault.error)
    }

    fn undecodable(&self, cause: Undecodable) -> Error {
        let error = unreadable(cause.to_string());
        let error = match cause {
            Undecodable::Io(failure) => failure,
            Undecodable::Unsupported(_) => error.with_hint("save the file as UTF-8"),
            Undecodable::Bytes(_) => error.with_hint(
                "save the file as UTF-8, or name its real encoding in the first line, \
                 as in `<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>`",
            ),
        };
        self.error_at(self.text.len(), error)
    }
}

/// The text of an XML file that the offsets of a `SourcePosition` refer to.
pub fn decode_xml(bytes: &[u8], uri: &str) -> Result<String> {
    decode_xml_as(bytes, uri, false)
}

/// As [`decode_xml`], for a reader with or without [`libxml2_habits`](crate::ParseOptions::libxml2_habits).
pub fn decode_xml_as(bytes: &[u8], uri: &str, libxml2_habits: bool) -> Result<String> {
    let mut source = Source::new(Box::new(bytes), uri.into(), false).following_iconv(libxml2_habits);
    source.choose_charset()?;
    source.fill_all(usize::MAX)?;
    Ok(source.text)
}
