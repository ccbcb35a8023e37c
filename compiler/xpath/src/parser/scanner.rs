//! Tokens (XPath 3.1 Appendix A.2). XPath has no reserved words, so the parser asks for the token that it could use
//! next.

use super::{Parse, Parser};
use crate::{Diagnostic, Span};
use xslc_model::lexical::{self, is_name_char, is_name_start};
use xslc_model::{QName, Str};

/// An EQName as written.
#[derive(Clone, Copy)]
pub(super) struct RawName<'a> {
    pub prefix: &'a str,
    pub uri: Option<&'a str>,
    pub local: &'a str,
    pub span: Span,
}

impl RawName<'_> {
    pub fn is_bare(&self) -> bool {
        self.prefix.is_empty() && self.uri.is_none()
    }
}

const IS_ASCII_NAME_CHAR: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte < 0x80 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
        byte += 1;
    }
    table
};

/// The NCName at the start of the text, or nothing.
pub(super) fn ncname(text: &str) -> &str {
    if !text.starts_with(is_name_start) {
        return "";
    }
    let ascii = text.bytes().take_while(|byte| IS_ASCII_NAME_CHAR[usize::from(*byte)]).count();
    match text.as_bytes().get(ascii) {
        Some(0x80..) => &text[..text.find(|c| !is_name_char(c)).unwrap_or(text.len())],
        _ => &text[..ascii],
    }
}

/// The text after any whitespace and complete comments at its start.
fn after_space(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(lexical::is_space);
        match text.strip_prefix("(:").and_then(after_comment) {
            Some(rest) => text = rest,
            None => return text,
        }
    }
}

/// The text after the comment that it starts inside, if that is closed. Comments nest.
fn after_comment(mut inside: &str) -> Option<&str> {
    let mut depth = 1;
    while depth > 0 {
        inside = &inside[inside.find(['(', ':'])?..];
        if let Some(rest) = inside.strip_prefix("(:") {
            depth += 1;
            inside = rest;
        } else if let Some(rest) = inside.strip_prefix(":)") {
            depth -= 1;
            inside = rest;
        } else {
            inside = &inside[1..];
        }
    }
    Some(inside)
}

impl<'a> Parser<'a> {
    pub(super) fn rest(&self) -> &'a str {
        &self.source.text[self.at..]
    }

    pub(super) fn skip_space(&mut self) {
        self.at = self.source.text.len() - after_space(self.rest()).len();
    }

    /// Takes a token of this length.
    pub(super) fn advance(&mut self, length: usize) {
        self.at += length;
        self.last_end = self.at;
        self.skip_space();
    }

    pub(super) fn sees(&self, symbol: &str) -> bool {
        self.rest().starts_with(symbol)
    }

    pub(super) fn eat(&mut self, symbol: &str) -> bool {
        let seen = self.sees(symbol);
        if seen {
            self.advance(symbol.len());
        }
        seen
    }

    pub(super) fn expect(&mut self, symbol: &str) -> Parse<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    pub(super) fn word(&self) -> &'a str {
        ncname(self.rest())
    }

    /// The text from the token after the next, which has this length.
    pub(super) fn beyond(&self, length: usize) -> &'a str {
        after_space(&self.rest()[length..])
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.word() == word && self.eat(word)
    }

    pub(super) fn expect_word(&mut self, word: &str) -> Parse<()> {
        if self.eat_word(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    /// The span of the next token, roughly.
    pub(super) fn here(&self) -> Span {
        self.source.span_of(self.at, self.at + self.next_token().len())
    }

    fn next_token(&self) -> &'a str {
        let first = self.rest().chars().next().map_or(0, char::len_utf8);
        &self.rest()[..self.word().len().max(first)]
    }

    pub(super) fn since(&self, start: usize) -> Span {
        self.source.span_of(start, self.last_end.max(start))
    }

    pub(super) fn syntax_error(&self, span: Span, message: impl Into<String>) -> Box<Diagnostic> {
        Diagnostic::error("XPST0003", span, message).into()
    }

    pub(super) fn expected(&self, what: &str) -> Box<Diagnostic> {
        let found = match self.next_token() {
            "" => "the end of the expression".to_owned(),
            _ if self.sees("(:") || self.source.text[..self.at].ends_with('(') && self.sees(":") => {
                "a comment that is not closed".to_owned()
            }
            token => format!("`{token}`"),
        };
        self.syntax_error(self.here(), format!("expected {what}, found {found}"))
    }

    /// The URI in a leading `Q{…}`, and the length of that.
    pub(super) fn braced_uri(&self) -> Option<(&'a str, usize)> {
        let (uri, _) = self.rest().strip_prefix("Q{")?.split_once('}')?;
        (!uri.contains('{')).then_some((uri, uri.len() + 3))
    }

    /// The next EQName and its length, without taking it.
    pub(super) fn peek_name(&self) -> Option<(RawName<'a>, usize)> {
        let rest = self.rest();
        let mut name = RawName { prefix: "", uri: None, local: self.word(), span: Span::default() };
        let mut local_start = 0;
        let after_colon = rest[name.local.len()..].strip_prefix(':').map_or("", ncname);
        if let Some((uri, length)) = self.braced_uri() {
            name.uri = Some(uri);
            name.local = ncname(&rest[length..]);
            local_start = length;
        } else if !name.local.is_empty() && !after_colon.is_empty() {
            name.prefix = name.local;
            name.local = after_colon;
            local_start = name.prefix.len() + 1;
        }
        let length = local_start + name.local.len();
        name.span = self.source.span_of(self.at, self.at + length);
        (!name.local.is_empty()).then_some((name, length))
    }

    pub(super) fn raw_name(&mut self) -> Parse<RawName<'a>> {
        let (name, length) = self.peek_name().ok_or_else(|| self.expected("a name"))?;
        self.advance(length);
        Ok(name)
    }

    pub(super) fn name(&mut self, default_uri: &str) -> Parse<QName> {
        let raw = self.raw_name()?;
        Ok(self.resolve(raw, default_uri))
    }

    pub(super) fn resolve(&mut self, raw: RawName, default_uri: &str) -> QName {
        match raw.uri {
            Some(uri) => QName::new("", &self.literal_uri(uri, raw.span), raw.local),
            None if raw.prefix.is_empty() => QName::new("", default_uri, raw.local),
            None => QName::new(raw.prefix, self.prefix_uri(raw.prefix, raw.span), raw.local),
        }
    }

    pub(super) fn literal_uri(&mut self, uri: &str, span: Span) -> String {
        let uri = lexical::tokens(uri).collect::<Vec<_>>().join(" ");
        if uri == xslc_model::ns::XMLNS {
            self.errors.push(Diagnostic::error("XQST0070", span, "no name is in the xmlns namespace"));
        }
        uri
    }

    pub(super) fn prefix_uri(&mut self, prefix: &str, span: Span) -> &'a str {
        if let Some(uri) = self.scope.namespaces.uri(prefix) {
            return uri;
        }
        let error = Diagnostic::error("XPST0081", span, format!("the prefix `{prefix}` is not declared"));
        let hint = format!("declare it with `xmlns:{prefix}=\"…\"`");
        let declared = self.scope.namespaces.iter().map(|(prefix, _)| prefix.to_owned());
        self.errors.push(error.with_hint(hint).with_suggestion(prefix, declared));
        ""
    }

    /// Records an error in a name, unless its prefix has one already.
    pub(super) fn name_error(&mut self, error: Diagnostic) {
        let within = |earlier: &Diagnostic| earlier.code == "XPST0081" && earlier.span.start >= error.span.start;
        if !self.errors.last().is_some_and(within) {
            self.errors.push(error);
        }
    }

    pub(super) fn string_literal(&mut self) -> Parse<Str> {
        let quote = &self.rest()[..1];
        let mut text = Str::new();
        let mut rest = &self.rest()[1..];
        loop {
            let Some((piece, after)) = rest.split_once(quote) else {
                return Err(self.syntax_error(self.here(), "this string is not closed"));
            };
            text.push_str(piece);
            // A doubled quote stands for one.
            let Some(after_doubled) = after.strip_prefix(quote) else {
                self.advance(self.rest().len() - after.len());
                return Ok(text);
            };
            text.push_str(quote);
            rest = after_doubled;
        }
    }
}
