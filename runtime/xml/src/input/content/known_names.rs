//! The inner loop for the bulk of a large document: plain text, and plain tags whose names have been seen before.
//!
//! It finds no errors. It stops before anything else, and `content` takes one token. It is not used when a DTD
//! declares elements or when positions are wanted.

use super::duplicates::NameBits;
use super::fast_path::{plain_value_end, text_end};
use super::short_name::ShortName;
use super::{Content, OpenElement, Window};
use crate::input::syntax::{predefined, skip_space};
use xslc_model::receiver::AttributeRole;
use xslc_model::{Receiver, Result, StartTag};

impl Content {
    /// Sends the events from `at` on, and gives the offset at which it stopped.
    pub(crate) fn scan_known_names(&mut self, window: &Window, mut at: usize, out: &mut dyn Receiver) -> Result<usize> {
        let text = window.text;
        let bytes = text.as_bytes();
        // The top level of an entity has rules of its own.
        while self.open.len() > window.floor {
            let end = text_end(bytes, at);
            if end > at {
                out.text(&text[at..end])?;
            }
            let Some(next) = self.known_markup(text, end, out)? else { return Ok(end) };
            at = next;
        }
        Ok(at)
    }

    /// The end of the tag or reference at `at`, unless it was left alone.
    #[inline(always)]
    fn known_markup(&mut self, text: &str, at: usize, out: &mut dyn Receiver) -> Result<Option<usize>> {
        let bytes = text.as_bytes();
        match bytes[at..] {
            [b'<', b'/', ..] => {
                let Some(end) = self.known_end_tag(bytes, at) else { return Ok(None) };
                out.end_element()?;
                Ok(Some(end))
            }
            [b'<', ..] => self.known_element(text, at, out),
            _ => {
                let Some((replacement, length)) = predefined(&bytes[at..]) else { return Ok(None) };
                out.text(replacement)?;
                Ok(Some(at + length))
            }
        }
    }

    #[inline(always)]
    fn known_end_tag(&mut self, bytes: &[u8], at: usize) -> Option<usize> {
        let element = self.open.last().filter(|element| !element.has_scope)?;
        let close = at + 2 + element.name_length;
        if ShortName::at(bytes, at + 2, element.name_length)? != element.name || bytes.get(close) != Some(&b'>') {
            return None;
        }
        self.open.pop();
        Some(close + 1)
    }

    #[inline(always)]
    fn known_element(&mut self, text: &str, at: usize, out: &mut dyn Receiver) -> Result<Option<usize>> {
        let bytes = text.as_bytes();
        let Some((name, name_length)) = ShortName::scan(bytes, at + 1) else { return Ok(None) };
        if !self.attributes.is_empty() {
            self.attributes.clear();
        }
        let mut close = at + 1 + name_length;
        if bytes[close] != b'>' {
            let Some(end) = self.known_attributes(text, close) else { return Ok(None) };
            close = end;
        }
        let element = match self.element_names.resolved(name, &self.scope) {
            Some(element) if !element.is_xinclude && self.open.len() < self.growth.limits.depth => element,
            _ => return Ok(None),
        };
        out.start_element(&StartTag::new(&element.name, &self.scope.namespaces, &self.attributes))?;
        if bytes[close] == b'/' {
            out.end_element()?;
            return Ok(Some(close + 2));
        }
        self.open.push(OpenElement { name, name_length, has_scope: false, drops_space: false });
        Ok(Some(close + 1))
    }

    /// Collects the attributes, and gives the offset of the `>` or `/>`. A namespace declaration is never known.
    #[inline(always)]
    fn known_attributes(&mut self, text: &str, mut end: usize) -> Option<usize> {
        let bytes = text.as_bytes();
        let mut name_bits = NameBits::default();
        loop {
            let at = skip_space(bytes, end);
            match bytes[at..] {
                [b'>', ..] | [b'/', b'>', ..] => {
                    return name_bits.check_distinct(&self.attributes, at).is_ok().then_some(at);
                }
                _ if at == end || self.attributes.len() == self.growth.limits.attributes => return None,
                _ => {}
            }
            let (short, length) = ShortName::scan(bytes, at)?;
            let [b'=', quote @ (b'"' | b'\''), ..] = bytes[at + length..] else { return None };
            let name = &self.attribute_names.resolved(short, &self.scope)?.name;
            let start = at + length + 2;
            let close = plain_value_end(bytes, start, quote)?;
            name_bits.add(name);
            self.attributes.push(name.clone(), &text[start..close], AttributeRole::Plain);
            end = close + 1;
        }
    }
}
