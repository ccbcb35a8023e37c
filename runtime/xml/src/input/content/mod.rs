//! Scans a window of text for content, and sends its events (XML 1.0 §3.1).
//!
//! There are three ways to scan. `known_names` runs through what is plain and has been seen before, `fast_path` scans
//! the other plain tags, and `markup` has quick-xml delimit the rest.

mod duplicates;
mod fast_path;
mod known_names;
mod lines;
mod markup;
pub mod names;
mod short_name;
mod start_tag;
mod window;

pub(super) use window::Window;

use super::dtd::Dtd;
use super::entities::{Definition, Growth};
use super::syntax::{self, Reference};
use crate::input::syntax::fault::{Scan, malformed};
use crate::parse_options::ParseOptions;
use lines::LineCounter;
use names::{NameCache, Scope};
use short_name::ShortName;
use start_tag::WrittenAttribute;
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;
use std::sync::Arc;
use xslc_model::receiver::{Note, SourcePosition};
use xslc_model::{Attributes, Receiver, Str, lexical};

/// Why scanning stopped. A range is that of the markup in the window.
pub(super) enum Pause {
    /// The window holds no further whole token.
    Drained,
    Entity(Str, Definition, Range<usize>),
    Doctype(Range<usize>),
    /// After the start tag of an XInclude element.
    Inclusion(Range<usize>),
}

/// The offset to go on from, or a pause.
pub(super) type Progress = Scan<ControlFlow<Pause, usize>>;

#[derive(Clone, Copy)]
pub(super) struct OpenElement {
    /// If it is `NONE`, the name is at the end of `Content::long_names`.
    pub name: ShortName,
    pub name_length: usize,
    pub has_scope: bool,
    pub drops_space: bool,
}

pub(super) struct Content {
    pub options: Arc<ParseOptions>,
    pub uses_fast_path: bool,
    pub dtd: Dtd,
    pub growth: Growth,
    pub has_root: bool,
    pub in_cdata: bool,
    pub open: Vec<OpenElement>,
    pub long_names: Vec<u8>,
    pub scope: Scope,
    pub outer_scopes: Vec<Scope>,
    pub scope_count: u64,
    pub element_names: NameCache,
    pub attribute_names: NameCache,
    pub written: Vec<WrittenAttribute>,
    pub attributes: Attributes,
    pub value: String,
    pub position: SourcePosition,
    lines: LineCounter,
    /// Whether the current text node is in element-only content and has been blank so far.
    pub is_ignorable: bool,
    /// That blank text.
    pub held: String,
    /// The offset of a start tag that the Receiver failed on.
    pub refused_tag: Option<usize>,
    /// The catalogs that instructions have named, until the reader takes them.
    pub catalogs: Vec<String>,
}

impl Content {
    pub fn new(options: Arc<ParseOptions>) -> Content {
        Content {
            growth: Growth::new(options.limits),
            options,
            uses_fast_path: true,
            dtd: Dtd::default(),
            catalogs: Vec::new(),
            has_root: false,
            in_cdata: false,
            open: Vec::new(),
            long_names: Vec::new(),
            scope: Scope::default(),
            outer_scopes: Vec::new(),
            scope_count: 0,
            element_names: NameCache::default(),
            attribute_names: NameCache::default(),
            written: Vec::new(),
            attributes: Attributes::new(),
            value: String::new(),
            position: SourcePosition::default(),
            lines: LineCounter::default(),
            is_ignorable: false,
            held: String::new(),
            refused_tag: None,
        }
    }

    /// Sends the events from `position` on, and leaves it at the start of the token that paused the scan.
    pub fn scan(&mut self, window: &Window, position: &mut usize, out: &mut dyn Receiver) -> Scan<Pause> {
        let bytes = window.text.as_bytes();
        let mut at = *position;
        let scans_known_names = self.uses_fast_path && !self.options.positions && !self.dtd.has_element_types();
        loop {
            if scans_known_names && !self.in_cdata {
                at = self.scan_known_names(window, at, out)?;
            }
            let progress = match bytes.get(at) {
                None => Break(Pause::Drained),
                Some(_) if self.in_cdata => self.cdata(window, at, out)?,
                Some(b'<') => self.tag(window, at, out)?,
                Some(_) if self.is_outside_root() => Continue(self.space_outside_root(window, at)?),
                Some(b'&') => self.reference(window, at, out)?,
                Some(_) => self.characters(window, at, out)?,
            };
            match progress {
                Continue(next) => at = next,
                Break(pause) => {
                    *position = at;
                    return Ok(pause);
                }
            }
        }
    }

    #[inline]
    pub fn is_outside_root(&self) -> bool {
        self.open.is_empty() && !self.options.fragment
    }

    /// The name of the innermost open element.
    #[inline]
    pub fn open_name(&self) -> &[u8] {
        match self.open.last() {
            None => &[],
            Some(it) if it.name == ShortName::NONE => &self.long_names[self.long_names.len() - it.name_length..],
            Some(it) => &it.name.bytes()[..it.name_length],
        }
    }

    #[inline(always)]
    fn tag(&mut self, window: &Window, at: usize, out: &mut dyn Receiver) -> Progress {
        let bytes = window.text.as_bytes();
        if self.uses_fast_path {
            if bytes.get(at + 1) != Some(&b'/') {
                if let Some(tag) = fast_path::start_tag(bytes, at, &mut self.written, self.growth.limits.attributes) {
                    return self.start_element(window, tag, out);
                }
            } else if self.open.len() > window.floor
                && let Some(end) = fast_path::end_tag(bytes, at, self.open_name())
            {
                self.end_element(out)?;
                return Ok(Continue(end));
            }
        }
        self.markup(window, at, out)
    }

    #[inline]
    pub fn end_element(&mut self, out: &mut dyn Receiver) -> Scan<()> {
        if let Some(element) = self.open.pop() {
            if element.name == ShortName::NONE {
                self.long_names.truncate(self.long_names.len() - element.name_length);
            }
            if element.has_scope {
                self.scope = self.outer_scopes.pop().unwrap_or_default();
            }
        }
        self.end_text();
        Ok(out.end_element()?)
    }

    #[inline]
    pub fn end_text(&mut self) {
        self.held.clear();
        self.is_ignorable = self.open.last().is_some_and(|element| element.drops_space);
    }

    fn space_outside_root(&self, window: &Window, at: usize) -> Scan<usize> {
        match syntax::skip_space(window.text.as_bytes(), at) {
            end if end > at => Ok(end),
            _ if self.has_root => Err(malformed(at, "there is text after the end of the root element")),
            _ => Err(malformed(at, "there is text before the root element")
                .with_hint("an XML document starts with `<`; check that this file is XML")),
        }
    }

    #[inline(always)]
    fn characters(&mut self, window: &Window, start: usize, out: &mut dyn Receiver) -> Progress {
        let bytes = window.text.as_bytes();
        let mut end = fast_path::text_end(bytes, start);
        while bytes.get(end) == Some(&b']') {
            if bytes[end..].starts_with(b"]]>") {
                return Err(malformed(end, "text cannot contain `]]>`").with_hint("write `]]&gt;`"));
            }
            if !window.complete && b"]]".starts_with(&bytes[end..]) {
                break;
            }
            end = fast_path::text_end(bytes, end + 1);
        }
        if end == start {
            return Ok(Break(Pause::Drained));
        }
        self.text(window, &window.text[start..end], start..end, out)
    }

    /// Sends as much of an open CDATA section as is at hand.
    fn cdata(&mut self, window: &Window, start: usize, out: &mut dyn Receiver) -> Progress {
        let rest = &window.text[start..];
        let close = memchr::memmem::find(rest.as_bytes(), b"]]>");
        let piece = match close {
            Some(length) => &rest[..length],
            None if window.complete => rest,
            None => rest.strip_suffix("]]").or(rest.strip_suffix(']')).unwrap_or(rest),
        };
        let end = start + piece.len();
        if !piece.is_empty() {
            let _ = self.text(window, piece, start..end, out)?;
        }
        self.in_cdata = close.is_none();
        Ok(match close {
            Some(_) => Continue(end + 3),
            None if piece.is_empty() => Break(Pause::Drained),
            None => Continue(end),
        })
    }

    fn reference(&mut self, window: &Window, start: usize, out: &mut dyn Receiver) -> Progress {
        let text = window.text;
        let bytes = text.as_bytes();
        if let Some((replacement, length)) = syntax::predefined(&bytes[start..]) {
            return self.text(window, replacement, start..start + length, out);
        }
        let after_sign = start + 1 + usize::from(bytes.get(start + 1) == Some(&b'#'));
        let name_end = syntax::token_end(text, after_sign);
        syntax::check_name_length(name_end - after_sign, start, self.growth.limits.name_length)?;
        if !window.complete && name_end == text.len() {
            return Ok(Break(Pause::Drained));
        }
        match syntax::reference(text, start)? {
            (Reference::Character(c), end) => self.text(window, c.encode_utf8(&mut [0; 4]), start..end, out),
            (Reference::Entity(name), end) => match self.dtd.entities.find(name, start)?.clone() {
                // Short plain text, as most entities are, needs no window of its own.
                Definition::Internal(plain)
                    if (1..256).contains(&plain.len()) && fast_path::text_end(plain.as_bytes(), 0) == plain.len() =>
                {
                    self.growth.add(plain.len(), start)?;
                    self.text(window, &plain, start..end, out)
                }
                definition => Ok(Break(Pause::Entity(name.into(), definition, start..end))),
            },
        }
    }

    /// Sends a piece of text that was written at `span`.
    #[inline(always)]
    fn text(&mut self, window: &Window, text: &str, span: Range<usize>, out: &mut dyn Receiver) -> Progress {
        let end = span.end;
        if !(self.is_ignorable || self.options.positions) || self.prepare_text(window, text, span, out)? {
            out.text(text)?;
        }
        Ok(Continue(end))
    }

    /// Sends what must come before a piece of text; false if the piece is held back.
    fn prepare_text(&mut self, window: &Window, text: &str, span: Range<usize>, out: &mut dyn Receiver) -> Scan<bool> {
        if self.is_ignorable && lexical::is_blank(text) {
            self.held.push_str(text);
            return Ok(false);
        }
        if self.options.positions {
            self.position.attribute_values.clear();
            self.send_position(window, span, out)?;
        }
        if self.is_ignorable {
            self.is_ignorable = false;
            if !self.held.is_empty() {
                out.text(&self.held)?;
            }
        }
        Ok(true)
    }

    /// What an internal entity holds stays on the line of the node before it.
    pub fn line_at(&mut self, window: &Window, end: usize) -> Option<u32> {
        if self.options.line_numbers && window.reference.is_none() {
            Some(self.lines.line_at(window, end))
        } else {
            None
        }
    }

    pub fn send_line(&mut self, window: &Window, end: usize, out: &mut dyn Receiver) -> Scan<()> {
        if let Some(line) = self.line_at(window, end) {
            out.note(Note::Line(line))?;
        }
        Ok(())
    }

    pub fn send_position(&mut self, window: &Window, span: Range<usize>, out: &mut dyn Receiver) -> Scan<()> {
        self.send_line(window, span.end, out)?;
        self.position.uri = window.uri.clone();
        self.position.span = window.span(span);
        Ok(out.note(Note::Position(&self.position))?)
    }

    /// Announces the base URI of an element or instruction at the top level of an external entity.
    #[inline]
    pub fn send_base(&self, window: &Window, out: &mut dyn Receiver) -> Scan<()> {
        if window.base_floor == Some(self.open.len()) {
            out.note(Note::BaseUri(window.uri))?;
        }
        Ok(())
    }
}
