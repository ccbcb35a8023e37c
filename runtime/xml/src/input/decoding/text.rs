//! Text resources, as `fn:unparsed-text` and its relatives read them (Functions 3.1 §14.6.5).

use super::source::find_irregular;
use super::transcoder::{Bytes, Transcoder, Undecodable};
use crate::charset::Charset;
use xslc_model::{Error, Result, bail, error};

/// Decodes text as it is asked for. A byte-order mark decides the encoding; else the one given, else an XML
/// declaration, else it is UTF-8.
pub struct TextReader<'a> {
    transcoder: Transcoder<'a>,
    encoding: Option<String>,
    /// Whether the encoding is known and not just assumed; `None` before the first read.
    is_certain: Option<bool>,
    buffer: String,
    taken: usize,
    after_return: bool,
}

fn check_characters(text: &str) -> Result<()> {
    let mut rest = text;
    while let Some(found) = find_irregular(rest.as_bytes()) {
        let Some(next) = rest[found..].strip_prefix('\r') else {
            let code = rest[found..].chars().next().map_or(0, u32::from);
            bail!("FOUT1190", "the text has the character U+{code:04X}, which XML does not allow");
        };
        rest = next;
    }
    Ok(())
}

fn failure(cause: Undecodable, is_certain: bool) -> Error {
    match cause {
        Undecodable::Io(error) if !error.is_catchable() => error,
        Undecodable::Io(_) => error!("FOUT1170", "{cause}"),
        Undecodable::Bytes(_) if !is_certain => error!("FOUT1200", "{cause}").with_hint("name its encoding"),
        _ => error!("FOUT1190", "{cause}"),
    }
}

impl<'a> TextReader<'a> {
    pub fn new(reader: Bytes<'a>, encoding: Option<&str>) -> Self {
        TextReader {
            transcoder: Transcoder::new(reader),
            encoding: encoding.map(String::from),
            is_certain: None,
            buffer: String::new(),
            taken: 0,
            after_return: false,
        }
    }

    /// Reads as libxml2 does the few codes on which iconv and Java disagree.
    pub fn following_iconv(mut self, follows_iconv: bool) -> Self {
        self.transcoder.follows_iconv = follows_iconv;
        self
    }

    /// All that is left, with any characters that XML forbids.
    pub fn read_to_end(mut self) -> Result<String> {
        let mut text = String::new();
        while self.next_unchecked(&mut text)? {}
        Ok(text)
    }

    fn choose_charset(&mut self) -> Result<bool, Undecodable> {
        let named = |name: &str| Charset::named(name).ok_or_else(|| Undecodable::Unsupported(format!("`{name}`")));
        let given = self.encoding.as_deref().map(named).transpose()?;
        let charset = match self.transcoder.signature()?.or(given) {
            None => self.transcoder.declared_charset()?,
            known => known,
        };
        self.transcoder.set_charset(charset.unwrap_or(Charset::Utf8));
        Ok(charset.is_some())
    }

    /// Settles the encoding, and gives whether it is certain.
    pub(crate) fn begin(&mut self) -> Result<bool> {
        let is_certain = match self.is_certain {
            Some(known) => known,
            None => self.choose_charset().map_err(|cause| failure(cause, true))?,
        };
        self.is_certain = Some(is_certain);
        Ok(is_certain)
    }

    fn next_unchecked(&mut self, buffer: &mut String) -> Result<bool> {
        let is_certain = self.begin()?;
        let piece = self.transcoder.next_piece().map_err(|cause| failure(cause, is_certain))?;
        buffer.push_str(piece.unwrap_or_default());
        Ok(piece.is_some())
    }

    /// Replaces the content of `piece` with what one read gives. False at the end.
    pub(crate) fn next_piece(&mut self, piece: &mut String) -> Result<bool> {
        piece.clear();
        let more = self.next_unchecked(piece)?;
        check_characters(piece)?;
        Ok(more)
    }

    /// The next line, without its LF, CR or CRLF. A line end at the very end starts no further line.
    pub fn next_line(&mut self) -> Result<Option<String>> {
        let mut line = String::new();
        loop {
            let mut rest = &self.buffer[self.taken..];
            if !rest.is_empty() && self.after_return {
                self.after_return = false;
                rest = rest.strip_prefix('\n').unwrap_or(rest);
            }
            if let Some(end) = memchr::memchr2(b'\n', b'\r', rest.as_bytes()) {
                line.push_str(&rest[..end]);
                self.after_return = rest.as_bytes()[end] == b'\r';
                self.taken = self.buffer.len() - rest.len() + end + 1;
                check_characters(&line)?;
                return Ok(Some(line));
            }
            line.push_str(rest);
            let mut buffer = std::mem::take(&mut self.buffer);
            buffer.clear();
            self.taken = 0;
            if !self.next_unchecked(&mut buffer)? {
                check_characters(&line)?;
                return Ok(if line.is_empty() { None } else { Some(line) });
            }
            self.buffer = buffer;
        }
    }
}

/// The result of `fn:unparsed-text`. Line ends stay as they are.
pub fn decode_text(bytes: &[u8], encoding: Option<&str>) -> Result<String> {
    let text = decode_any_text(bytes, encoding)?;
    check_characters(&text)?;
    Ok(text)
}

/// As [`decode_text`], but it lets through characters that XML forbids, as `fn:json-doc` must.
pub fn decode_any_text(bytes: &[u8], encoding: Option<&str>) -> Result<String> {
    TextReader::new(Box::new(bytes), encoding).read_to_end()
}
