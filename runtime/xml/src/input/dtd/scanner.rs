//! Reads the tokens of a DTD across its parameter entities.

use super::Dtd;
use super::attribute_lists::AttributeGroup;
use super::elements::abbreviate_choices;
use crate::input::decoding::source::Source;
use crate::input::entities::{Definition, ExternalId, Fetcher, Growth};
use crate::input::syntax;
use crate::input::syntax::fault::{Fault, Place, Scan, expected, malformed};
use hashbrown::HashMap;
use std::ops::Range;
use xslc_model::{Error, Str, uri};

/// A part of a content model up to this length is read faster than it is abbreviated.
const SHORT_MODEL: usize = 16;

/// The text of the DOCTYPE, the external subset or a parameter entity.
pub(super) struct Frame {
    pub text: Str,
    pub at: usize,
    pub name: Str,
    /// Where the text starts, unless it is that of an internal entity.
    pub place: Option<Place>,
    /// Whether it is in the external subset or an external entity, where the rules are freer.
    pub is_external: bool,
    /// The catalogued file that it is, or that led to it.
    pub catalogued_by: Option<Str>,
    /// For a frame that must hold whole declarations, how many conditional sections are open in it.
    pub sections: Option<usize>,
}

pub(super) struct Scanner<'s, 'a> {
    pub frame: Frame,
    pub outer: Vec<Frame>,
    pub parameters: HashMap<Str, Definition>,
    pub groups: HashMap<Str, AttributeGroup>,
    pub in_content_model: bool,
    /// The text of parameter entities as content models read it.
    pub abbreviations: HashMap<Str, Str>,
    /// Where the value of each entity is put together.
    pub scratch: String,
    pub fetcher: &'s Fetcher<'a>,
    pub dtd: &'s mut Dtd,
    pub growth: &'s mut Growth,
}

impl Scanner<'_, '_> {
    #[inline]
    pub fn rest(&self) -> &[u8] {
        &self.frame.text.as_bytes()[self.frame.at..]
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.frame.text.as_bytes().get(self.frame.at).copied()
    }

    #[inline(always)]
    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token.as_bytes());
        self.frame.at += if found { token.len() } else { 0 };
        found
    }

    pub fn expected(&self, what: &str) -> Fault {
        expected(&format!("{what} in the DTD"), &self.frame.text, self.frame.at)
    }

    #[inline(always)]
    pub fn expect(&mut self, token: &str) -> Scan<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    #[inline]
    pub fn skip_name(&mut self) -> Scan<&str> {
        let start = self.frame.at;
        self.frame.at = syntax::name_end(&self.frame.text, start, "a name in the DTD")?;
        syntax::check_name_length(self.frame.at - start, start, self.growth.limits.name_length)?;
        Ok(&self.frame.text[start..self.frame.at])
    }

    pub fn name(&mut self) -> Scan<Str> {
        self.skip_name().map(Str::from)
    }

    /// The name of an entity or notation.
    pub fn name_without_colon(&mut self) -> Scan<Str> {
        let start = self.frame.at;
        let name = self.name()?;
        if name.bytes().any(|byte| byte == b':') {
            return Err(malformed(start, format!("`{name}` cannot have a colon")));
        }
        Ok(name)
    }

    #[inline]
    pub fn at_reference(&self) -> bool {
        self.peek() == Some(b'%') && syntax::starts_name(&self.frame.text, self.frame.at + 1)
    }

    pub fn at_quote(&self) -> bool {
        matches!(self.peek(), Some(b'"' | b'\''))
    }

    /// The range between the quotes.
    pub fn literal(&mut self) -> Scan<Range<usize>> {
        let [quote @ (b'"' | b'\''), rest @ ..] = self.rest() else { return Err(self.expected("a value in quotes")) };
        let Some(length) = memchr::memchr(*quote, rest) else {
            return Err(malformed(self.frame.at, "this value has no closing quote"));
        };
        let start = self.frame.at + 1;
        self.frame.at = start + length + 1;
        Ok(start..start + length)
    }

    /// Skips whitespace within a declaration. The start and the end of a parameter entity count as whitespace.
    #[inline(always)]
    pub fn space(&mut self) -> Scan<bool> {
        let bytes = self.frame.text.as_bytes();
        let start = self.frame.at;
        self.frame.at = syntax::skip_space(bytes, start);
        let found = self.frame.at > start;
        if matches!(bytes.get(self.frame.at), None | Some(b'%')) {
            Ok(self.cross_entities()? || found)
        } else {
            Ok(found)
        }
    }

    fn cross_entities(&mut self) -> Scan<bool> {
        let mut crossed = false;
        loop {
            match self.peek() {
                None if self.frame.sections.is_none() => self.leave(),
                _ if self.at_reference() => self.enter_within_markup()?,
                _ => return Ok(crossed),
            }
            self.frame.at = syntax::skip_space(self.frame.text.as_bytes(), self.frame.at);
            crossed = true;
        }
    }

    #[inline]
    pub fn require_space(&mut self) -> Scan<()> {
        if self.space()? { Ok(()) } else { Err(self.expected("whitespace")) }
    }

    pub fn leave(&mut self) {
        if let Some(outer) = self.outer.pop() {
            self.frame = outer;
        }
    }

    /// Opens the parameter entity that is referred to here, inside a declaration.
    pub fn enter_within_markup(&mut self) -> Scan<()> {
        if !self.frame.is_external {
            let message = "in the internal subset, `%` is allowed only to refer to an entity between declarations";
            return Err(malformed(self.frame.at, message).with_hint("write `&#37;` for a percent sign"));
        }
        self.enter(None)
    }

    /// Opens the parameter entity that is referred to here. One that cannot be read is taken as empty.
    pub fn enter(&mut self, sections: Option<usize>) -> Scan<()> {
        let start = self.frame.at;
        self.frame.at += 1;
        self.skip_name()?;
        let written = &self.frame.text[start + 1..self.frame.at];
        let declared = self.parameters.get_key_value(written);
        let name = declared.map_or_else(|| written.into(), |(name, _)| name.clone());
        let definition = declared.map(|(_, definition)| definition.clone());
        self.expect(";")?;
        let open = self.outer.iter().chain([&self.frame]).map(|frame| frame.name.as_str());
        self.growth.check_nesting(&name, open, start)?;
        let text = match definition {
            Some(Definition::Internal(text)) => text,
            Some(Definition::External(id)) => return self.enter_external(name, &id, start, sections),
            _ => {
                let fault = malformed(start, format!("the parameter entity `%{name};` is not declared"));
                if self.dtd.entities.standalone && !self.frame.is_external {
                    return Err(fault);
                }
                if self.dtd.entities.skipped.is_none() {
                    self.fetcher.host.warn(&self.locate(fault));
                }
                // It is remembered, so that it is reported once.
                self.parameters.insert(name.clone(), Definition::Internal(Str::new()));
                Str::new()
            }
        };
        self.growth.add(text.len(), start)?;
        let text = if self.in_content_model && text.len() > SHORT_MODEL { self.abbreviated(&name, text) } else { text };
        let is_external = self.frame.is_external;
        self.push(Frame { text, at: 0, name, place: None, is_external, catalogued_by: None, sections });
        Ok(())
    }

    fn abbreviated(&mut self, name: &Str, text: Str) -> Str {
        // Text that closes the declaration goes on with something other than a model.
        let abbreviate = || match memchr::memchr(b'>', text.as_bytes()) {
            Some(_) => text,
            None => abbreviate_choices(&text, self.growth.limits.name_length).into(),
        };
        self.abbreviations.entry(name.clone()).or_insert_with(abbreviate).clone()
    }

    pub fn enter_external(&mut self, name: Str, id: &ExternalId, start: usize, sections: Option<usize>) -> Scan<()> {
        let mut frame =
            Frame { text: Str::new(), at: 0, name, place: None, is_external: true, catalogued_by: None, sections };
        let options = &self.fetcher.options;
        let is_remote = uri::is_absolute(&id.uri) && uri::to_path(&id.uri).is_none();
        let opened = if options.load_dtd { Some(self.fetcher.open(id, false)) } else { None };
        match opened {
            Some(Ok(resource)) => {
                let is_repeated = self.growth.reopens(&resource.uri, start)?;
                frame.catalogued_by =
                    if resource.uri == id.uri { id.catalogued_by.clone() } else { Some(Str::from(&resource.uri)) };
                let mut source = Source::new(resource.reader, resource.uri.into(), false)
                    .following_iconv(self.fetcher.options.libxml2_habits);
                frame.at = source.begin(false)?.length;
                source.fill_all(options.limits.markup_length)?;
                self.growth.count(source.text.len(), is_repeated, start)?;
                frame.text = source.text.into();
                frame.place = Some(source.place);
            }
            Some(Err(error)) if !(error.is_catchable() && (is_remote || options.skip_missing_dtd)) => {
                return Err(Fault::at(start, error));
            }
            skipped => {
                if let Some(Err(mut error)) = skipped {
                    error.message = format!("the DTD is skipped: {}", error.message);
                    self.fetcher.host.warn(&self.locate(Fault::at(start, error)));
                }
                self.parameters.insert(frame.name.clone(), Definition::Internal(Str::new()));
                self.dtd.entities.skipped.get_or_insert_with(|| id.written.clone());
            }
        }
        self.push(frame);
        Ok(())
    }

    fn push(&mut self, frame: Frame) {
        self.outer.push(std::mem::replace(&mut self.frame, frame));
    }

    /// The innermost frame that is a file, and its place.
    pub fn file(&self) -> Option<(&Frame, &Place)> {
        self.outer.iter().chain([&self.frame]).rev().find_map(|frame| Some((frame, frame.place.as_ref()?)))
    }

    pub fn locate(&self, fault: Fault) -> Error {
        let Some(mut offset) = fault.offset else { return fault.error };
        let Some((file, place)) = self.file() else { return fault.error };
        let mut error = fault.error;
        if self.frame.place.is_none() {
            error.message += &format!(" (in the entity `%{};`)", self.frame.name);
            offset = file.at;
        }
        error.at(place.locate(&file.text, offset))
    }
}
