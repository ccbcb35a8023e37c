//! Reads one document: its declaration, its DTD, and the stack of entities that are open (XML 1.0 §2.1 and §4.4).

use super::content::{Content, Pause, Window};
use super::dtd;
use super::entities::{Definition, Fetcher};
use crate::input::decoding::source::Source;
use crate::input::decoding::transcoder::{Bytes, LARGEST_READ};
use crate::input::syntax::fault::{Fault, Scan, malformed, over_limit};
use std::ops::Range;
use xslc_model::receiver::Note;
use xslc_model::{Error, Location, Receiver, Result, Str};

/// An entity that is being read.
struct Cursor {
    /// Empty for the document.
    name: Str,
    position: usize,
    /// How many elements were open when it began.
    floor: usize,
}

struct Internal {
    text: Str,
    cursor: Cursor,
}

struct External<'a> {
    source: Source<'a>,
    cursor: Cursor,
    is_repeated: bool,
    /// The internal entities that are open within it.
    internal: Vec<Internal>,
    /// The reference or inclusion at which the source last paused.
    paused_at: Range<usize>,
}

#[derive(PartialEq)]
enum Stage {
    New,
    BeforeDoctype,
    Reading,
    Done,
}

pub(super) struct Reader<'a> {
    fetcher: Fetcher<'a>,
    pub content: Content,
    current: External<'a>,
    outer: Vec<External<'a>>,
    stage: Stage,
    is_version_1_1: bool,
}

impl<'a> External<'a> {
    fn new(source: Source<'a>, cursor: Cursor, is_repeated: bool) -> Self {
        External { source, cursor, is_repeated, internal: Vec::new(), paused_at: 0..0 }
    }

    fn innermost(&mut self) -> &mut Cursor {
        self.internal.last_mut().map_or(&mut self.cursor, |entity| &mut entity.cursor)
    }

    /// Goes on after some markup.
    fn pass(&mut self, markup: Range<usize>) {
        self.innermost().position = markup.end;
        if self.internal.is_empty() {
            self.paused_at = markup;
        }
    }
}

impl<'a> Reader<'a> {
    pub fn new(bytes: Bytes<'a>, is_decoded: bool, fetcher: Fetcher<'a>) -> Self {
        let uri = fetcher.document.clone().or(fetcher.options.base_uri.as_deref().map(Str::from));
        let source =
            Source::new(bytes, uri.unwrap_or_default(), is_decoded).following_iconv(fetcher.options.libxml2_habits);
        Reader {
            content: Content::new(fetcher.options.clone()),
            fetcher,
            current: External::new(source, Cursor { name: Str::new(), position: 0, floor: 0 }, false),
            outer: Vec::new(),
            stage: Stage::New,
            is_version_1_1: false,
        }
    }

    /// Empty if there is none.
    pub fn base_uri(&self) -> &Str {
        &self.outer.first().unwrap_or(&self.current).source.place.uri
    }

    /// Fails if the input cannot be read at all, or is in an encoding that is not supported.
    pub fn check_readable(&mut self) -> Result<()> {
        self.current.source.choose_charset()?;
        Ok(())
    }

    /// The place of the inclusion at which the last step ended.
    pub fn location(&self) -> Location {
        let External { source, internal, paused_at, .. } = &self.current;
        let refused = self.content.refused_tag.filter(|_| internal.is_empty());
        source.place.locate(&source.text, refused.unwrap_or(paused_at.start))
    }

    /// Sends the events of about one read, or up to the next XInclude element. False once the document has ended.
    pub fn step(&mut self, out: &mut dyn Receiver) -> Result<bool> {
        if self.stage == Stage::Done {
            return Ok(false);
        }
        match self.advance(out) {
            Ok(goes_on) => Ok(goes_on),
            Err(fault) => {
                self.stage = Stage::Done;
                Err(self.locate(fault))
            }
        }
    }

    fn locate(&self, fault: Fault) -> Error {
        let Fault { mut error, offset: Some(mut offset) } = fault else { return fault.error };
        if let Some(Internal { cursor, .. }) = self.current.internal.last() {
            error.message += &format!(" (in the entity `&{};`)", cursor.name);
            offset = self.current.paused_at.start;
        }
        self.current.source.error_at(offset, error)
    }

    fn advance(&mut self, out: &mut dyn Receiver) -> Scan<bool> {
        if self.stage == Stage::New {
            let declaration = self.current.source.begin(!self.content.options.fragment)?;
            self.current.cursor.position = declaration.length;
            self.content.dtd.entities.standalone = declaration.standalone;
            self.content.growth.read += self.current.source.text.len() as u64;
            self.is_version_1_1 = declaration.is_version_1_1;
            self.stage = Stage::BeforeDoctype;
            out.start_document()?;
        }
        let mut has_progressed = false;
        let added = self.content.growth.added;
        while self.content.growth.added - added < LARGEST_READ as u64 {
            let start = self.current.innermost().position;
            let pause = self.scan(out)?;
            self.fetcher.catalogs.append(&mut self.content.catalogs);
            has_progressed |= self.current.innermost().position != start;
            match pause {
                Pause::Drained if self.current.source.complete || !self.current.internal.is_empty() => {
                    if !self.leave_entity(out)? {
                        return Ok(false);
                    }
                }
                // The next read may block, so the caller gets its turn first.
                Pause::Drained if has_progressed => break,
                Pause::Drained => self.refill()?,
                Pause::Entity(name, definition, reference) => self.enter_entity(name, definition, reference)?,
                Pause::Doctype(markup) => self.read_doctype(markup, out)?,
                Pause::Inclusion(tag) => {
                    self.current.pass(tag);
                    break;
                }
            }
        }
        Ok(true)
    }

    fn scan(&mut self, out: &mut dyn Receiver) -> Scan<Pause> {
        let External { source, cursor, internal, paused_at, .. } = &mut self.current;
        let mut window = Window {
            text: &source.text,
            complete: source.complete,
            floor: cursor.floor,
            uri: &source.place.uri,
            base_floor: (!self.outer.is_empty()).then_some(cursor.floor),
            offset: source.place.offset,
            line: source.place.line,
            reference: None,
        };
        let Some(Internal { text, cursor }) = internal.last_mut() else {
            return self.content.scan(&window, &mut cursor.position, out);
        };
        window.reference = Some(window.span(paused_at.clone()));
        self.content.scan(&Window { text, complete: true, floor: cursor.floor, ..window }, &mut cursor.position, out)
    }

    fn refill(&mut self) -> Scan<()> {
        let External { source, cursor, is_repeated, .. } = &mut self.current;
        source.discard(std::mem::take(&mut cursor.position));
        let pending = source.text.len();
        let longest = self.content.growth.limits.markup_length;
        if pending > longest {
            return Err(over_limit(0, "the length in bytes of a tag, comment or declaration", longest));
        }
        source.fill()?;
        // A long token is scanned again after each refill, so the window must grow by a factor.
        while pending > LARGEST_READ && source.text.len() < pending + pending / 2 && !source.complete {
            source.fill()?;
        }
        self.content.growth.count(source.text.len() - pending, *is_repeated, 0)
    }

    fn enter_entity(&mut self, name: Str, definition: Definition, reference: Range<usize>) -> Scan<()> {
        let growth = &mut self.content.growth;
        let offset = reference.start;
        let open = self.outer.iter().chain([&self.current]).flat_map(|external| {
            let internal = external.internal.iter().map(|entity| &entity.cursor);
            internal.chain([&external.cursor]).map(|cursor| cursor.name.as_str())
        });
        growth.check_nesting(&name, open, offset)?;
        self.current.pass(reference);
        let mut cursor = Cursor { name, position: 0, floor: self.content.open.len() };
        match definition {
            Definition::Internal(text) => {
                growth.add(text.len(), offset)?;
                self.current.internal.push(Internal { text, cursor });
            }
            Definition::External(id) => {
                let resource = self.fetcher.open(&id, false).map_err(|error| Fault::at(offset, error))?;
                let is_repeated = growth.reopens(&resource.uri, offset)?;
                let mut source = Source::new(resource.reader, resource.uri.into(), false)
                    .following_iconv(self.fetcher.options.libxml2_habits);
                let declaration = source.begin(false)?;
                if declaration.is_version_1_1 && !self.is_version_1_1 {
                    return Err(malformed(offset, "an XML 1.0 document cannot use an XML 1.1 entity"));
                }
                cursor.position = declaration.length;
                growth.count(source.text.len(), is_repeated, offset)?;
                self.outer.push(std::mem::replace(&mut self.current, External::new(source, cursor, is_repeated)));
            }
            Definition::Unparsed => return Err(malformed(offset, "an unparsed entity cannot be referred to")),
        }
        Ok(())
    }

    /// False if it was the document that ended.
    fn leave_entity(&mut self, out: &mut dyn Receiver) -> Scan<bool> {
        let Cursor { position: end, floor, .. } = *self.current.innermost();
        if self.content.in_cdata {
            return Err(malformed(end, "a CDATA section is never closed"));
        }
        if self.content.open.len() > floor {
            let name = String::from_utf8_lossy(self.content.open_name());
            let fault = malformed(end, format!("the text ends before the element `{name}` is closed"));
            return Err(fault.with_hint(format!("add `</{name}>`, or check whether the file was cut short")));
        }
        if self.current.internal.pop().is_some() {
            return Ok(true);
        }
        if let Some(outer) = self.outer.pop() {
            self.current = outer;
            return Ok(true);
        }
        if !self.content.has_root && !self.content.options.fragment {
            let is_empty = self.current.source.place.offset == 0 && end == 0;
            return Err(malformed(end, if is_empty { "the document is empty" } else { "there is no root element" }));
        }
        self.stage = Stage::Done;
        out.end_document()?;
        Ok(false)
    }

    fn read_doctype(&mut self, markup: Range<usize>, out: &mut dyn Receiver) -> Scan<()> {
        let content = &mut self.content;
        if self.stage != Stage::BeforeDoctype || content.has_root || content.options.fragment {
            return Err(malformed(markup.start, "a DOCTYPE is allowed only once, before the root element"));
        }
        self.stage = Stage::Reading;
        let source = &self.current.source;
        let mut place = source.place.clone();
        place.advance(&source.text[..markup.start]);
        dtd::read(&source.text[markup.clone()], place, &self.fetcher, &mut content.dtd, &mut content.growth)?;
        for (name, id) in std::mem::take(&mut content.dtd.unparsed) {
            out.note(Note::UnparsedEntity { name: &name, system_id: &id.uri, public_id: id.public_id.as_deref() })?;
        }
        self.current.pass(markup);
        Ok(())
    }
}
