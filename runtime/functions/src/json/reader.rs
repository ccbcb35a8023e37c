//! Reads JSON (RFC 7159).
//!
//! The libraries refuse unpaired surrogates and forget how a number was written, and XPath needs both.

use crate::Call;
use std::borrow::Cow;
use xslc_model::{Error, Item, Result, Sequence, error, lexical};

const MAX_DEPTH: usize = 100_000;

/// The two-character escapes: each letter and what it stands for.
pub(super) const SHORT_ESCAPES: [(char, char); 8] =
    [('"', '"'), ('\\', '\\'), ('/', '/'), ('b', '\u{8}'), ('f', '\u{C}'), ('n', '\n'), ('r', '\r'), ('t', '\t')];

/// What becomes of the special characters in strings.
#[derive(Clone, Copy)]
pub(super) enum Specials<'a> {
    /// Those that XML forbids become U+FFFD.
    Replace,
    /// Those that XML forbids go through this function.
    Fallback(&'a Call<'a>, &'a Item),
    Escape,
}

pub(super) enum Token<'a> {
    Null,
    Boolean(bool),
    Number(&'a str),
    String(Cow<'a, str>),
    /// Read its members with [`Reader::members`].
    Array,
    /// Read its entries with [`Reader::entries`].
    Object,
}

pub(super) struct Reader<'a> {
    text: &'a str,
    rest: &'a str,
    specials: Specials<'a>,
    depth: usize,
}

/// The UTF-16 code unit of the escape at the start of a text, and the length of the escape.
pub(super) fn escape_at(text: &str) -> Option<(u16, usize)> {
    match text.strip_prefix('\\')?.chars().next()? {
        'u' => {
            let digits = text.get(2..6).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
            Some((u16::from_str_radix(digits, 16).ok()?, 6))
        }
        letter => SHORT_ESCAPES.iter().find(|(known, _)| *known == letter).map(|(_, meant)| (*meant as u16, 2)),
    }
}

/// The shortest escape for a code point below U+10000.
pub(super) fn escaped(code: u32) -> String {
    let short = SHORT_ESCAPES.iter().find(|(_, meant)| u32::from(*meant) == code);
    short.map_or_else(|| format!("\\u{code:04X}"), |(letter, _)| format!("\\{letter}"))
}

impl<'a> Reader<'a> {
    /// Reads a whole text, whose one value `read` must take.
    pub fn read<T>(text: &'a str, specials: Specials<'a>, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
        let mut reader = Reader { text, rest: text, specials, depth: 0 };
        let value = read(&mut reader)?;
        reader.skip_space();
        if reader.rest.is_empty() { Ok(value) } else { Err(reader.expected("the end")) }
    }

    fn place(&self) -> String {
        let before = &self.text[..self.text.len() - self.rest.len()];
        let column = before.chars().rev().take_while(|c| *c != '\n').count() + 1;
        format!("line {}, column {column}", before.matches('\n').count() + 1)
    }

    #[cold]
    fn expected(&self, what: &str) -> Error {
        let found = self.rest.chars().next().map_or("the end".into(), |c| format!("`{}`", c.escape_debug()));
        error!("FOJS0001", "the JSON is invalid at {}: expected {what}, but found {found}", self.place())
    }

    #[cold]
    pub fn duplicate(&self, key: &str) -> Error {
        error!("FOJS0003", "a JSON object has the key \"{key}\" a second time, at {}", self.place())
    }

    #[inline]
    fn skip_space(&mut self) {
        let is_space = |byte: &u8| matches!(byte, b' ' | b'\t' | b'\n' | b'\r');
        self.rest = &self.rest[self.rest.bytes().take_while(is_space).count()..];
    }

    #[inline]
    fn eat(&mut self, token: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(token) else { return false };
        self.rest = rest;
        true
    }

    #[inline]
    fn eat_after_space(&mut self, token: &str) -> bool {
        self.skip_space();
        self.eat(token)
    }

    pub fn token(&mut self) -> Result<Token<'a>> {
        self.skip_space();
        if self.eat("\"") {
            Ok(Token::String(self.string()?))
        } else if self.eat("{") {
            Ok(Token::Object)
        } else if self.eat("[") {
            Ok(Token::Array)
        } else if self.eat("true") {
            Ok(Token::Boolean(true))
        } else if self.eat("false") {
            Ok(Token::Boolean(false))
        } else if self.eat("null") {
            Ok(Token::Null)
        } else if self.rest.starts_with(|c: char| c == '-' || c.is_ascii_digit()) {
            Ok(Token::Number(self.number()?))
        } else {
            Err(self.expected("a value"))
        }
    }

    /// `member` must take one value.
    pub fn members(&mut self, member: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.list("]", member)
    }

    /// `entry` is given a key, and must take one value.
    pub fn entries(&mut self, mut entry: impl FnMut(&mut Self, Cow<'a, str>) -> Result<()>) -> Result<()> {
        self.list("}", |reader| {
            if !reader.eat_after_space("\"") {
                return Err(reader.expected("a key in double quotes"));
            }
            let key = reader.string()?;
            if reader.eat_after_space(":") { entry(reader, key) } else { Err(reader.expected("`:`")) }
        })
    }

    pub fn skip_value(&mut self) -> Result<()> {
        match self.token()? {
            Token::Array => self.members(Self::skip_value),
            Token::Object => self.entries(|reader, _| reader.skip_value()),
            _ => Ok(()),
        }
    }

    fn list(&mut self, closing: &str, mut element: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        if self.depth == MAX_DEPTH {
            return Err(Error::limit(format!("JSON is nested deeper than the limit of {MAX_DEPTH}")));
        }
        self.depth += 1;
        let mut is_first = true;
        while !self.eat_after_space(closing) {
            if !is_first && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{closing}`")));
            }
            is_first = false;
            xslc_model::with_stack(|| element(self))?;
        }
        self.depth -= 1;
        Ok(())
    }

    fn number(&mut self) -> Result<&'a str> {
        let start = self.rest;
        self.eat("-");
        if !self.eat("0") {
            self.digits()?;
        }
        if self.eat(".") {
            self.digits()?;
        }
        if self.eat("e") || self.eat("E") {
            self.rest = self.rest.strip_prefix(['+', '-']).unwrap_or(self.rest);
            self.digits()?;
        }
        Ok(&start[..start.len() - self.rest.len()])
    }

    fn digits(&mut self) -> Result<()> {
        let length = self.rest.bytes().take_while(u8::is_ascii_digit).count();
        self.rest = &self.rest[length..];
        if length > 0 { Ok(()) } else { Err(self.expected("a digit")) }
    }

    /// Starts after the opening quote.
    fn string(&mut self) -> Result<Cow<'a, str>> {
        let mut value = String::new();
        loop {
            // The last two start the characters U+0080 to U+009F, and U+FFFE and U+FFFF.
            let is_plain = |byte: &u8| !matches!(byte, ..0x20 | b'"' | b'\\' | 0x7F | 0xC2 | 0xEF);
            let (plain, rest) = self.rest.split_at(self.rest.bytes().take_while(is_plain).count());
            self.rest = rest;
            if self.eat("\"") {
                return Ok(if value.is_empty() { plain.into() } else { (value + plain).into() });
            }
            value.push_str(plain);
            let start = self.rest;
            let code = self.code_point()?;
            self.append(code, &start[..start.len() - self.rest.len()], &mut value)?;
        }
    }

    /// Reads a character or an escape. The result may be an unpaired surrogate.
    fn code_point(&mut self) -> Result<u32> {
        match self.rest.chars().next() {
            None | Some(..'\u{20}') => Err(self.expected("`\"`, or a character that a string may hold")),
            Some('\\') => self.escape(),
            Some(c) => {
                self.rest = &self.rest[c.len_utf8()..];
                Ok(c.into())
            }
        }
    }

    /// Reads one escape, or the two that make a surrogate pair.
    fn escape(&mut self) -> Result<u32> {
        let (unit, length) = escape_at(self.rest).ok_or_else(|| self.expected("a valid escape"))?;
        self.rest = &self.rest[length..];
        if (0xD800..0xDC00).contains(&unit)
            && let Some((low @ 0xDC00..0xE000, length)) = escape_at(self.rest)
        {
            self.rest = &self.rest[length..];
            return Ok(0x10000 + (u32::from(unit - 0xD800) << 10) + u32::from(low - 0xDC00));
        }
        Ok(unit.into())
    }

    fn append(&self, code: u32, written: &str, value: &mut String) -> Result<()> {
        match (char::from_u32(code).filter(|c| lexical::is_char(*c)), self.specials) {
            (None | Some(..'\u{20}' | '\\' | '\u{7F}'..='\u{9F}'), Specials::Escape) => value.push_str(&escaped(code)),
            (Some(c), _) => value.push(c),
            (None, Specials::Replace) => value.push(char::REPLACEMENT_CHARACTER),
            (None, Specials::Fallback(call, function)) => {
                let escape = if written.starts_with('\\') { written.into() } else { escaped(code) };
                for item in call.apply(function, [Sequence::one(escape)])?.iter() {
                    value.push_str(&item.string_value()?);
                }
            }
        }
        Ok(())
    }
}
