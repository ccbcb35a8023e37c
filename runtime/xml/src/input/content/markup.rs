//! Markup of any form: quick-xml finds where it ends, and the checks here say what is wrong with it.

use super::start_tag::{Tag, WrittenAttribute};
use super::{Content, Pause, Progress, Window};
use crate::catalog::instruction;
use crate::input::syntax::fault::{Scan, expected, malformed, over_limit};
use crate::input::syntax::{self, name_end, skip_space};
use std::ops::ControlFlow::{Break, Continue};
use xslc_model::Receiver;

const CDATA: &str = "<![CDATA[";
const DOCTYPE: &str = "<!DOCTYPE";

/// The length of the token that `rest` starts with, or `None` if it does not end there.
fn token_length(rest: &str) -> Option<usize> {
    let mut reader = quick_xml::Reader::from_str(rest);
    let config = reader.config_mut();
    config.check_end_names = false;
    config.allow_unmatched_ends = true;
    match reader.read_event() {
        Err(quick_xml::Error::Syntax(_)) => None,
        _ => Some(reader.buffer_position() as usize),
    }
}

impl Content {
    /// Handles whatever starts with the `<` at `start`.
    #[inline(never)]
    pub(crate) fn markup(&mut self, window: &Window, start: usize, out: &mut dyn Receiver) -> Progress {
        let rest = &window.text[start..];
        if rest.starts_with(CDATA) {
            if self.is_outside_root() {
                return Err(malformed(start, "a CDATA section is allowed only inside an element"));
            }
            self.in_cdata = true;
            return Ok(Continue(start + CDATA.len()));
        }
        if !window.complete && [CDATA, DOCTYPE, "<!--"].iter().any(|opening| opening.starts_with(rest)) {
            return Ok(Break(Pause::Drained));
        }
        let kind = match rest.as_bytes() {
            [_, b'/', ..] => "end tag",
            [_, b'?', ..] => "processing instruction",
            [_, b'!', b'-', b'-', ..] => "comment",
            _ if rest.starts_with(DOCTYPE) => "document type declaration",
            [_, b'!', ..] => return Err(malformed(start, "expected `<!--`, `<![CDATA[` or `<!DOCTYPE`")),
            _ if syntax::starts_name(rest, 1) => "start tag",
            _ => return Err(malformed(start, "this `<` does not start a tag").with_hint("write `&lt;` for less-than")),
        };
        let length = token_length(rest);
        if length.is_none() && !window.complete {
            return Ok(Break(Pause::Drained));
        }
        // Without an end, the checks still run: an earlier mistake is the likelier cause.
        let end = start + length.unwrap_or(rest.len());
        let text = &window.text[..end];
        match (rest.as_bytes()[1], length) {
            (b'/', _) => self.end_tag(text, start, window.floor, out)?,
            (b'!', _) if rest.starts_with(DOCTYPE) => return Ok(Break(Pause::Doctype(start..end))),
            (b'?' | b'!', None) => return Err(malformed(start, format!("this {kind} is never closed"))),
            (b'?', _) => self.processing_instruction(window, start, end, out)?,
            (b'!', _) => self.comment(window, start, end, out)?,
            _ => {
                let tag = self.start_tag(text, start)?;
                return self.start_element(window, tag, out);
            }
        }
        Ok(Continue(end))
    }

    fn processing_instruction(
        &mut self,
        window: &Window,
        start: usize,
        end: usize,
        out: &mut dyn Receiver,
    ) -> Scan<()> {
        let (target, data) = syntax::instruction(&window.text[..end], start, end)?;
        syntax::check_name_length(target.len(), start, self.growth.limits.name_length)?;
        let names_catalog = self.options.libxml2_habits && !self.has_root && target == instruction::TARGET;
        if names_catalog && let Some(reference) = instruction::reference_in(data) {
            self.catalogs.push(reference.into());
        }
        self.end_text();
        self.send_base(window, out)?;
        self.send_line(window, end, out)?;
        Ok(out.processing_instruction(target, data)?)
    }

    fn comment(&mut self, window: &Window, start: usize, end: usize, out: &mut dyn Receiver) -> Scan<()> {
        let content = start + "<!--".len();
        let dashes = window.text[content..end].find("--").map(|length| content + length);
        if dashes != Some(end - "-->".len()) {
            return Err(malformed(dashes.unwrap_or(content), "a comment cannot contain `--`"));
        }
        self.end_text();
        self.send_line(window, end, out)?;
        Ok(out.comment(&window.text[content..end - "-->".len()])?)
    }

    fn start_tag(&mut self, text: &str, start: usize) -> Scan<Tag> {
        let bytes = text.as_bytes();
        let tag_name_end = name_end(text, start + 1, "the name of an element")?;
        let mut tag = Tag { start, name_end: tag_name_end, end: tag_name_end, is_empty: false, may_declare: true };
        self.written.clear();
        loop {
            let at = skip_space(bytes, tag.end);
            match bytes[at..] {
                [b'>', ..] => return Ok(Tag { end: at + 1, ..tag }),
                [b'/', b'>', ..] => return Ok(Tag { end: at + 2, is_empty: true, ..tag }),
                _ if at == tag.end => return Err(expected("whitespace, `>` or `/>` in this tag", text, at)),
                _ => {}
            }
            let name = at..name_end(text, at, "the name of an attribute, `>` or `/>`")?;
            let equals = skip_space(bytes, name.end);
            if bytes.get(equals) != Some(&b'=') {
                return Err(expected(&format!("`=` after the attribute `{}`", &text[name]), text, equals));
            }
            let open = skip_space(bytes, equals + 1);
            let Some(quote @ (b'"' | b'\'')) = bytes.get(open) else {
                return Err(expected("a value in quotes", text, open).with_hint("put `\"` around the value"));
            };
            let close = match memchr::memchr2(*quote, b'<', &bytes[open + 1..]).map(|length| open + 1 + length) {
                Some(close) if bytes[close] == *quote => close,
                Some(angle) => {
                    let fault = malformed(angle, "an attribute value cannot contain `<`");
                    return Err(fault.with_hint("write `&lt;`, or look for a missing quote"));
                }
                None => return Err(malformed(open, "this attribute value has no closing quote")),
            };
            if self.written.len() == self.growth.limits.attributes {
                return Err(over_limit(at, "the number of attributes of an element", self.written.len()));
            }
            self.written.push(WrittenAttribute { name, value: open + 1..close, is_plain: false });
            tag.end = close + 1;
        }
    }

    fn end_tag(&mut self, text: &str, start: usize, floor: usize, out: &mut dyn Receiver) -> Scan<()> {
        let end = name_end(text, start + 2, "the name of an element")?;
        let name = &text[start + 2..end];
        let close = skip_space(text.as_bytes(), end);
        if text.as_bytes().get(close) != Some(&b'>') {
            return Err(expected("`>` to close the end tag", text, close));
        }
        if self.open.len() <= floor {
            let scope = if floor == 0 { "" } else { " in the same entity" };
            return Err(malformed(start, format!("the end tag `</{name}>` has no start tag{scope}")));
        }
        if name.as_bytes() != self.open_name() {
            let open = String::from_utf8_lossy(self.open_name());
            let fault = malformed(start, format!("the end tag `</{name}>` does not match the start tag `<{open}>`"));
            return Err(fault.with_hint(format!("close `{open}` first, or write `<{open}/>` if it is empty")));
        }
        self.end_element(out)
    }
}
