//! The DOCTYPE and its two subsets: declarations, comments and conditional sections (XML 1.0 §2.8 and §3.4).

use super::Dtd;
use super::scanner::{Frame, Scanner};
use crate::input::entities::{Fetcher, Growth};
use crate::input::syntax;
use crate::input::syntax::fault::{Place, Scan, malformed};
use memchr::memmem;
use xslc_model::{Result, Str};

/// Reads a document type declaration that starts at `place`, and all that it refers to.
pub(in crate::input) fn read(
    doctype: &str,
    place: Place,
    fetcher: &Fetcher,
    dtd: &mut Dtd,
    growth: &mut Growth,
) -> Result<()> {
    let frame = Frame {
        text: doctype.into(),
        at: "<!DOCTYPE".len(),
        name: Str::new(),
        place: Some(place),
        is_external: false,
        catalogued_by: None,
        sections: Some(0),
    };
    let mut scanner = Scanner {
        frame,
        outer: Vec::new(),
        parameters: Default::default(),
        groups: Default::default(),
        in_content_model: false,
        scratch: String::new(),
        abbreviations: Default::default(),
        fetcher,
        dtd,
        growth,
    };
    scanner.doctype().map_err(|fault| scanner.locate(fault))
}

impl Scanner<'_, '_> {
    fn doctype(&mut self) -> Scan<()> {
        self.require_space()?;
        self.skip_name()?;
        let has_id = self.space()? && matches!(self.peek(), Some(b'S' | b'P'));
        let start = self.frame.at;
        let external = if has_id { Some(self.external_id(false)?) } else { None };
        self.space()?;
        if self.eat("[") {
            self.declarations()?;
            self.expect("]")?;
            self.space()?;
        }
        self.expect(">")?;
        if self.peek().is_some() {
            return Err(self.expected("nothing more"));
        }
        if let Some(id) = external {
            self.enter_external("[dtd]".into(), &id, start, Some(0))?;
            self.declarations()?;
        }
        Ok(())
    }

    /// Reads up to the `]` of the internal subset, or the end of the outermost frame.
    fn declarations(&mut self) -> Scan<()> {
        let dashes = memmem::Finder::new("--");
        loop {
            self.frame.at = syntax::skip_space(self.frame.text.as_bytes(), self.frame.at);
            match self.rest() {
                [] | [b']', ..] if self.outer.is_empty() => return Ok(()),
                [] if self.frame.sections.is_some_and(|open| open > 0) => return Err(self.expected("`]]>`")),
                [] => self.leave(),
                [b'%', ..] => self.enter(Some(0))?,
                [b'<', b'!', b'-', b'-', rest @ ..] => {
                    let Some(length) = dashes.find(rest) else {
                        return Err(malformed(self.frame.at, "this comment is never closed"));
                    };
                    self.frame.at += 4 + length;
                    if !self.eat("-->") {
                        return Err(malformed(self.frame.at, "a comment cannot contain `--`"));
                    }
                }
                [b'<', b'?', rest @ ..] => {
                    let start = self.frame.at;
                    let Some(length) = memmem::find(rest, b"?>") else {
                        return Err(malformed(start, "this processing instruction is never closed"));
                    };
                    self.frame.at += length + 4;
                    syntax::instruction(&self.frame.text, start, self.frame.at)?;
                }
                [b'<', b'!', b'[', ..] if !self.outer.is_empty() => self.conditional_section()?,
                [b']', b']', b'>', ..] => {
                    match self.open_sections() {
                        Some(open) if *open > 0 => *open -= 1,
                        _ => return Err(malformed(self.frame.at, "this `]]>` closes no conditional section")),
                    }
                    self.frame.at += 3;
                }
                _ => self.declaration()?,
            }
        }
    }

    fn declaration(&mut self) -> Scan<()> {
        if self.eat("<!ENTITY") {
            self.entity_declaration()?;
        } else if self.eat("<!ATTLIST") {
            self.attribute_list()?;
        } else if self.eat("<!ELEMENT") {
            self.element_declaration()?;
        } else if self.eat("<!NOTATION") {
            self.require_space()?;
            self.name_without_colon()?;
            self.require_space()?;
            self.external_id(true)?;
        } else {
            return Err(self.expected("an ELEMENT, ATTLIST, ENTITY or NOTATION declaration"));
        }
        self.space()?;
        self.expect(">")
    }

    fn open_sections(&mut self) -> Option<&mut usize> {
        self.outer.iter_mut().chain([&mut self.frame]).rev().find_map(|frame| frame.sections.as_mut())
    }

    fn conditional_section(&mut self) -> Scan<()> {
        self.frame.at += "<![".len();
        self.space()?;
        let includes = self.eat("INCLUDE");
        if !includes && !self.eat("IGNORE") {
            return Err(self.expected("INCLUDE or IGNORE"));
        }
        self.space()?;
        self.expect("[")?;
        if !includes {
            return self.skip_ignored_section();
        }
        if let Some(open) = self.open_sections() {
            *open += 1;
        }
        Ok(())
    }

    fn skip_ignored_section(&mut self) -> Scan<()> {
        let mut depth = 1usize;
        while depth > 0 {
            match memchr::memchr2(b'<', b']', self.rest()) {
                Some(length) => self.frame.at += length,
                None if self.frame.sections.is_none() => {
                    self.leave();
                    continue;
                }
                None => return Err(malformed(self.frame.at, "an ignored section is never closed")),
            }
            if self.eat("<![") {
                depth += 1;
            } else if self.eat("]]>") {
                depth -= 1;
            } else {
                self.frame.at += 1;
            }
        }
        Ok(())
    }
}
