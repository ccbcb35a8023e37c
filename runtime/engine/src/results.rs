//! Where results go: to a writer and the host, into memory, or on as events.

use crate::collector::Collector;
use crate::output::Output;
use crate::package::Loaded;
use crate::profile::Statistics;
use crate::transformation::Settings;
use std::cell::{Cell, RefCell, RefMut};
use std::io::Write;
use xslc_model::receiver::Note;
use xslc_model::{
    Item, QName, Receiver, Result, Sequence, SequenceBuilder, StartTag, Str, TreeBuilder, bail, error, lexical,
};
use xslc_xml::{Normalizer, OutputParameters, serializer};

/// The form of a result that stays in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Delivery {
    /// A string.
    Serialized,
    /// A document node.
    Tree,
    /// The sequence as the stylesheet made it.
    Raw,
    /// A tree, unless the stylesheet asks for none with `build-tree` or its output method.
    Declared,
}

#[non_exhaustive]
pub enum Destination<'a> {
    /// The principal result is serialized here, and secondary ones through the host.
    Writer(Box<dyn Write + 'a>),
    /// All results are returned in the [`Outcome`].
    Memory(Delivery),
    /// The principal result is returned in the [`Outcome`], and secondary ones are serialized through the host.
    PrincipalInMemory(Delivery),
    /// The principal result is sent here as one document, and secondary ones are serialized through the host.
    #[doc(hidden)]
    Events(&'a mut dyn Receiver),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ResultValue {
    pub uri: Option<String>,
    pub value: Sequence,
    /// How the stylesheet would have it serialized.
    pub parameters: OutputParameters,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// With [`Destination::Memory`], unless the run made only secondary results.
    pub principal: Option<ResultValue>,
    pub secondary: Vec<ResultValue>,
    pub statistics: Statistics,
}

/// An output definition.
#[derive(Clone, Default)]
pub(crate) struct Format {
    pub parameters: OutputParameters,
    build_tree: Option<bool>,
    /// Whether the result goes after what its file holds.
    pub appends: bool,
}

impl Format {
    pub fn declared(package: &Loaded, library: u32, name: Option<&QName>) -> Result<Option<Format>> {
        let mut format = Format::default();
        format.parameters.default_html4 = package.manifest.backwards_compatible;
        let Some(declared) = package.declarations(library)?.outputs.iter().find(|output| output.name.as_ref() == name)
        else {
            return Ok(name.is_none().then_some(format));
        };
        format.map_characters(&declared.character_map);
        declared.properties.iter().try_for_each(|(name, value)| format.set(name, value))?;
        Ok(Some(format))
    }

    pub fn map_characters(&mut self, map: &[(Str, Str)]) {
        map.iter().for_each(|(from, to)| from.chars().for_each(|c| self.parameters.map_character(c, to)));
    }

    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        match (name, lexical::trim(value)) {
            ("build-tree", "yes" | "true" | "1") => self.build_tree = Some(true),
            ("build-tree", "no" | "false" | "0") => self.build_tree = Some(false),
            ("build-tree", _) => bail!("SEPM0016", "`build-tree` takes yes or no, not \"{value}\""),
            ("item-separator", "#absent") => self.parameters.unset(name),
            _ => self.parameters.set(name, value)?,
        }
        Ok(())
    }

    fn takes_items(&self) -> bool {
        matches!(self.parameters.get("method").as_deref(), Some("json" | "adaptive"))
    }

    fn builds_tree(&self) -> bool {
        self.build_tree.unwrap_or_else(|| !self.takes_items())
    }

    fn normalizer<R: Receiver>(&self, next: R) -> Normalizer<R> {
        Normalizer::new(next, self.parameters.get("item-separator").as_deref())
    }

    fn serializer<'a>(&self, writer: Box<dyn Write + 'a>) -> Result<Box<dyn Receiver + 'a>> {
        let next = serializer(&self.parameters, writer)?;
        Ok(if self.takes_items() && self.builds_tree() { Box::new(self.normalizer(next)) } else { next })
    }

    fn apply_settings(&mut self, settings: &Settings, is_principal: bool) -> Result<()> {
        if settings.writes_plain_xml {
            *self = Format::default();
            self.set("method", "xml")?;
            self.set("omit-xml-declaration", "yes")?;
        } else {
            self.parameters.libxslt_habits = settings.libxslt_habits;
        }
        if is_principal {
            self.map_characters(&settings.output_characters);
            for (name, value) in &settings.output_properties {
                match value {
                    // These two lists add up, as they do across `xsl:output` declarations.
                    Some(more) if matches!(name.as_str(), "cdata-section-elements" | "suppress-indentation") => {
                        self.set(name, &format!("{} {more}", self.parameters.get(name).unwrap_or_default()))?;
                    }
                    Some(value) => self.set(name, value)?,
                    None => self.parameters.unset(name),
                }
            }
        }
        Ok(())
    }
}

pub(crate) struct Target {
    /// `None` for the principal result.
    pub uri: Option<Str>,
    pub format: Format,
    /// Whether it is the result of the entry point, which does not exist if it is empty and others were written.
    pub is_implicit: bool,
}

pub(crate) type Content<'c> = &'c mut dyn FnMut(&mut Output) -> Result<()>;

pub(crate) trait Results {
    fn write(&self, settings: &Settings, target: Target, content: Content) -> Result<()>;

    /// Hands over what there is of the principal result.
    fn flush(&self) -> Result<()>;
}

/// The receiver of a result, once it has been opened.
type Opened<'a> = RefCell<Option<Box<dyn Receiver + 'a>>>;

pub(crate) struct Delivered<'a> {
    /// Until the principal result starts.
    destination: RefCell<Option<Destination<'a>>>,
    /// Here it can be flushed while the run waits for input.
    principal: Opened<'a>,
    delivery: Option<Delivery>,
    keeps_secondary: bool,
    has_explicit: Cell<bool>,
    pub outcome: RefCell<Outcome>,
}

/// Opens its receiver at the first event.
struct Unopened<'s, 'a, F> {
    open: F,
    next: &'s Opened<'a>,
}

impl<'s, 'a, F: FnMut() -> Result<Box<dyn Receiver + 'a>>> Unopened<'s, 'a, F> {
    #[inline(always)]
    fn next(&mut self) -> Result<RefMut<'s, Box<dyn Receiver + 'a>>> {
        RefMut::filter_map(self.next.borrow_mut(), Option::as_mut).or_else(|none| self.open_into(none))
    }

    #[cold]
    fn open_into(
        &mut self,
        none: RefMut<'s, Option<Box<dyn Receiver + 'a>>>,
    ) -> Result<RefMut<'s, Box<dyn Receiver + 'a>>> {
        let opened = (self.open)()?;
        Ok(RefMut::map(none, |none| none.insert(opened)))
    }
}

impl<'a, F: FnMut() -> Result<Box<dyn Receiver + 'a>>> Receiver for Unopened<'_, 'a, F> {
    fn start_document(&mut self) -> Result<()> {
        self.next()?.start_document()
    }
    fn end_document(&mut self) -> Result<()> {
        self.next()?.end_document()
    }
    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        self.next()?.start_element(tag)
    }
    fn end_element(&mut self) -> Result<()> {
        self.next()?.end_element()
    }
    // An empty text node must not make an implicit result exist.
    fn text(&mut self, text: &str) -> Result<()> {
        if text.is_empty() && self.next.borrow().is_none() { Ok(()) } else { self.next()?.text(text) }
    }
    fn unescaped_text(&mut self, text: &str) -> Result<()> {
        self.next()?.unescaped_text(text)
    }
    fn comment(&mut self, text: &str) -> Result<()> {
        self.next()?.comment(text)
    }
    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.next()?.processing_instruction(target, data)
    }
    fn item(&mut self, item: &Item) -> Result<()> {
        self.next()?.item(item)
    }
    fn note(&mut self, note: Note) -> Result<()> {
        self.next()?.note(note)
    }
    fn finish(&mut self) -> Result<()> {
        self.next()?.finish()
    }
}

impl<'a> Delivered<'a> {
    pub fn new(destination: Destination<'a>) -> Self {
        let delivery = match destination {
            Destination::Memory(delivery) | Destination::PrincipalInMemory(delivery) => Some(delivery),
            _ => None,
        };
        Delivered {
            keeps_secondary: matches!(destination, Destination::Memory(_)),
            destination: RefCell::new(Some(destination)),
            principal: Opened::default(),
            delivery,
            has_explicit: Cell::new(false),
            outcome: RefCell::default(),
        }
    }

    fn take_principal(&self) -> Result<Destination<'a>> {
        let taken = || error!("XTDE1490", "two results are written to the principal output");
        self.destination
            .take()
            .ok_or_else(|| taken().with_hint("give `xsl:result-document` an `href`, or write nothing outside it"))
    }

    /// Sends the content to the receiver that `open` makes. Gives whether the result exists.
    fn send<'r>(
        &self,
        target: &Target,
        builds_items: bool,
        content: Content,
        next: &Opened<'r>,
        mut open: impl FnMut(Option<Destination<'a>>) -> Result<Box<dyn Receiver + 'r>>,
    ) -> Result<bool> {
        let open = || open(target.uri.is_none().then(|| self.take_principal()).transpose()?);
        let mut receiver = Unopened { open, next };
        if !target.is_implicit {
            self.has_explicit.set(true);
            receiver.next()?;
        }
        let mut out = Output::new(&mut receiver);
        out.builds_items = builds_items;
        content(&mut out)?;
        drop(out);
        let exists = next.borrow().is_some() || !self.has_explicit.get();
        if exists { receiver.finish().map(|()| true) } else { Ok(false) }
    }

    fn in_memory(
        &self,
        delivery: Delivery,
        target: &Target,
        uri: Option<&Str>,
        content: Content,
    ) -> Result<Option<Sequence>> {
        let format = &target.format;
        Ok(match delivery {
            Delivery::Serialized => {
                let mut bytes = Vec::new();
                let mut writer = Some(&mut bytes);
                let exists = self.send(target, false, content, &Opened::default(), |_| {
                    format.serializer(Box::new(once(&mut writer)?))
                })?;
                let text =
                    exists.then(|| xslc_xml::decode_any_text(&bytes, format.parameters.get("encoding").as_deref()));
                text.transpose()?.map(Sequence::one)
            }
            Delivery::Tree | Delivery::Declared if delivery == Delivery::Tree || format.builds_tree() => {
                let mut builder = TreeBuilder::new(uri.cloned());
                let mut receiver = Some(&mut builder);
                let exists = self.send(target, false, content, &Opened::default(), |_| {
                    Ok(Box::new(format.normalizer(once(&mut receiver)?)))
                })?;
                exists.then(|| builder.build()).transpose()?.map(Sequence::one)
            }
            _ => {
                let mut items = SequenceBuilder::default();
                let mut receiver = Some(Collector::new(|item| items.push(item).map(drop)));
                let exists =
                    self.send(target, true, content, &Opened::default(), |_| Ok(Box::new(once(&mut receiver)?)))?;
                drop(receiver);
                exists.then(|| items.finish())
            }
        })
    }
}

fn once<T>(value: &mut Option<T>) -> Result<T> {
    value.take().ok_or_else(|| error!("XSLC0009", "internal error: a result was opened twice"))
}

impl Results for Delivered<'_> {
    fn flush(&self) -> Result<()> {
        self.principal.borrow_mut().as_mut().map_or(Ok(()), |next| next.note(Note::Waiting))
    }

    fn write(&self, settings: &Settings, mut target: Target, content: Content) -> Result<()> {
        target.format.apply_settings(settings, target.uri.is_none())?;
        let Some(delivery) = self.delivery.filter(|_| target.uri.is_none() || self.keeps_secondary) else {
            let open = |destination| match destination {
                Some(Destination::Writer(writer)) => target.format.serializer(writer),
                Some(Destination::Events(next)) => Ok(Box::new(target.format.normalizer(next)) as Box<dyn Receiver>),
                _ if target.format.appends => {
                    target.format.serializer(settings.host.append(target.uri.as_deref().unwrap_or_default())?)
                }
                _ => target.format.serializer(settings.host.create(target.uri.as_deref().unwrap_or_default())?),
            };
            let own = Opened::default();
            let next = if target.is_implicit { &self.principal } else { &own };
            let sent = self.send(&target, false, content, next, open);
            next.take();
            return sent.map(drop);
        };
        if target.format.appends {
            bail!("XTDE0030", "a result that stays in memory cannot be appended to");
        }
        let uri = target.uri.as_ref().or(settings.base_output_uri.as_ref());
        if let Some(value) = self.in_memory(delivery, &target, uri, content)? {
            let result =
                ResultValue { uri: uri.map(ToString::to_string), value, parameters: target.format.parameters.clone() };
            let mut outcome = self.outcome.borrow_mut();
            if target.uri.is_none() { outcome.principal = Some(result) } else { outcome.secondary.push(result) }
        }
        Ok(())
    }
}
