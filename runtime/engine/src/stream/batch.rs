//! Batches of parser events, and the thread that makes them.

use crate::documents::Stripping;
use crate::source::Opened;
use std::sync::Arc;
use std::sync::mpsc::{self, SyncSender};
use xslc_model::receiver::{AttributeRole, Note};
use xslc_model::tree::UnparsedEntity;
use xslc_model::{Attributes, Error, Host, Item, Namespaces, NodeKind, NodeTest, QName, Receiver, Result, Str, error};
use xslc_xml::ParseOptions;

const BATCH_EVENTS: usize = 8 << 10;
const BATCH_TEXT: usize = 128 << 10;
/// How far the parser may run ahead.
const QUEUED_BATCHES: usize = 2;
const NAME_SLOTS: usize = 256;
/// In [`Event::close`], an end that is in a later batch.
pub(super) const LATER: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Event {
    /// `None` ends an element or the document.
    pub kind: Option<NodeKind>,
    pub name: u32,
    /// The attributes of an element, or else the value in the text.
    pub range: (u32, u32),
    /// The index of an element's end.
    pub close: u32,
    /// The place in the whole stream.
    pub ordinal: u64,
}

#[derive(Default)]
pub(super) struct Batch {
    pub events: Vec<Event>,
    pub names: Vec<(QName, Namespaces)>,
    attributes: Vec<(u32, (u32, u32), AttributeRole)>,
    text: String,
    /// The events that start another entity.
    pub bases: Vec<(u32, Str)>,
    pub unparsed_entities: Vec<UnparsedEntity>,
}

impl Batch {
    #[inline]
    pub fn text(&self, range: (u32, u32)) -> &str {
        &self.text[range.0 as usize..range.1 as usize]
    }

    #[inline]
    pub fn name(&self, event: &Event) -> &QName {
        &self.names[event.name as usize].0
    }

    fn attributes_of(&self, event: &Event) -> &[(u32, (u32, u32), AttributeRole)] {
        &self.attributes[event.range.0 as usize..event.range.1 as usize]
    }

    pub fn base_uri(&self, index: usize) -> Option<&Str> {
        self.bases.binary_search_by_key(&index, |base| base.0 as usize).ok().map(|found| &self.bases[found].1)
    }

    /// Whether the node that an event starts has the kind and name of a test.
    #[inline]
    pub fn passes(&self, event: &Event, test: &NodeTest) -> bool {
        match event.kind {
            Some(kind @ (NodeKind::Element | NodeKind::ProcessingInstruction)) => {
                test.kinds.contains(kind) && test.name.matches(self.name(event))
            }
            kind => kind.is_some_and(|kind| test.kinds.contains(kind)),
        }
    }

    pub fn has_attribute(&self, event: &Event, test: &NodeTest) -> bool {
        test.kinds.contains(NodeKind::Attribute)
            && event.kind == Some(NodeKind::Element)
            && self.attributes_of(event).iter().any(|(name, ..)| test.name.matches(&self.names[*name as usize].0))
    }

    #[inline]
    pub fn send<R: Receiver + ?Sized>(&self, event: &Event, attributes: &mut Attributes, out: &mut R) -> Result<()> {
        match event.kind {
            None => out.end_element(),
            Some(NodeKind::Element) => {
                attributes.clear();
                for (name, value, role) in self.attributes_of(event) {
                    attributes.push(self.names[*name as usize].0.clone(), self.text(*value), *role);
                }
                let (name, namespaces) = &self.names[event.name as usize];
                out.start_element(name, namespaces, attributes)
            }
            Some(NodeKind::Comment) => out.comment(self.text(event.range)),
            Some(NodeKind::ProcessingInstruction) => {
                out.processing_instruction(self.name(event).local(), self.text(event.range))
            }
            Some(_) => out.text(self.text(event.range)),
        }
    }
}

/// Fills batches. Without a channel it fills only one.
pub(super) struct BatchWriter {
    pub batch: Batch,
    /// The ordinal of the next event.
    pub ordinal: u64,
    /// The elements that started in this batch and are open.
    open: Vec<u32>,
    /// By digest, the name that was last used.
    recent: [u32; NAME_SLOTS],
    channel: Option<SyncSender<Result<Batch>>>,
}

impl BatchWriter {
    pub fn new(channel: Option<SyncSender<Result<Batch>>>) -> BatchWriter {
        BatchWriter { batch: Batch::default(), ordinal: 1, open: Vec::new(), recent: [u32::MAX; NAME_SLOTS], channel }
    }

    #[inline]
    fn name(&mut self, name: &QName, namespaces: &Namespaces) -> u32 {
        let slot = &mut self.recent[name.digest() as usize % NAME_SLOTS];
        let is_it = |(known, own): &(QName, Namespaces)| known.identical(name) && own.same(namespaces);
        if !self.batch.names.get(*slot as usize).is_some_and(is_it) {
            *slot = self.batch.names.len() as u32;
            self.batch.names.push((name.clone(), namespaces.clone()));
        }
        *slot
    }

    #[inline]
    fn store(&mut self, text: &str) -> Result<(u32, u32)> {
        let start = self.batch.text.len() as u32;
        self.batch.text.push_str(text);
        let end = u32::try_from(self.batch.text.len())
            .map_err(|_| Error::limit("a streamed node is over the limit of 4 GB of text"))?;
        Ok((start, end))
    }

    #[inline]
    fn add(&mut self, kind: Option<NodeKind>, name: u32, range: (u32, u32)) -> Result<()> {
        self.batch.events.push(Event { kind, name, range, close: LATER, ordinal: self.ordinal });
        self.ordinal += 1;
        let is_full = self.batch.events.len() >= BATCH_EVENTS || self.batch.text.len() >= BATCH_TEXT;
        if is_full && kind != Some(NodeKind::Text) { self.flush() } else { Ok(()) }
    }

    /// Takes back the element that was just started.
    pub fn retract(&mut self) {
        self.open.pop();
        if let Some(start) = self.batch.events.pop() {
            let first_value = self.batch.attributes.get(start.range.0 as usize).map(|(_, value, _)| value.0 as usize);
            self.batch.text.truncate(first_value.unwrap_or(usize::MAX));
            self.batch.attributes.truncate(start.range.0 as usize);
            self.batch.bases.pop_if(|base| base.0 as usize == self.batch.events.len());
        }
    }

    /// Sends what is whole. A text node may go on, so it moves to the next batch.
    #[cold]
    fn flush(&mut self) -> Result<()> {
        let is_text = |event: &Event| event.kind == Some(NodeKind::Text);
        let Some(channel) = self.channel.as_ref().filter(|_| !self.batch.events.iter().all(is_text)) else {
            return Ok(());
        };
        let (unfinished, old) = (self.batch.events.pop_if(|last| is_text(last)), &self.batch);
        let mut next = Batch {
            events: Vec::with_capacity(old.events.len() + 64),
            attributes: Vec::with_capacity(old.attributes.len() + 64),
            text: String::with_capacity(old.text.len().min(BATCH_TEXT) + 1024),
            ..Batch::default()
        };
        if let Some(text) = unfinished {
            next.text.push_str(old.text(text.range));
            next.events.push(Event { range: (0, next.text.len() as u32), ..text });
        }
        self.open.clear();
        channel
            .send(Ok(std::mem::replace(&mut self.batch, next)))
            .map_err(|_| Error::limit("nothing reads the stream any more"))
    }
}

impl Receiver for BatchWriter {
    fn start_document(&mut self) -> Result<()> {
        Ok(())
    }

    fn end_document(&mut self) -> Result<()> {
        Ok(())
    }

    #[inline]
    fn start_element(&mut self, name: &QName, namespaces: &Namespaces, attributes: &Attributes) -> Result<()> {
        let first = self.batch.attributes.len() as u32;
        for attribute in attributes.iter() {
            let entry = (self.name(attribute.name, &Namespaces::NONE), self.store(attribute.value)?, attribute.role);
            self.batch.attributes.push(entry);
        }
        self.open.push(self.batch.events.len() as u32);
        let name = self.name(name, namespaces);
        self.add(Some(NodeKind::Element), name, (first, self.batch.attributes.len() as u32))
    }

    #[inline]
    fn end_element(&mut self) -> Result<()> {
        if let Some(start) = self.open.pop() {
            self.batch.events[start as usize].close = self.batch.events.len() as u32;
        }
        self.add(None, 0, (0, 0))
    }

    #[inline]
    fn text(&mut self, text: &str) -> Result<()> {
        let range = self.store(text)?;
        match self.batch.events.last_mut() {
            Some(last) if last.kind == Some(NodeKind::Text) && last.ordinal + 1 == self.ordinal => {
                last.range.1 = range.1
            }
            _ => self.add(Some(NodeKind::Text), 0, range)?,
        }
        Ok(())
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        let range = self.store(text)?;
        self.add(Some(NodeKind::Comment), 0, range)
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        let (name, range) = (self.name(&QName::plain(target), &Namespaces::NONE), self.store(data)?);
        self.add(Some(NodeKind::ProcessingInstruction), name, range)
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        Err(error!("XSLC0009", "internal error: {} reached a stream", item.describe()))
    }

    fn note(&mut self, note: Note) -> Result<()> {
        match note {
            Note::Waiting => self.flush()?,
            Note::BaseUri(uri) => self.batch.bases.push((self.batch.events.len() as u32, uri.into())),
            Note::UnparsedEntity { name, system_id, public_id } => {
                self.batch.unparsed_entities.push(UnparsedEntity {
                    name: name.into(),
                    system_id: system_id.into(),
                    public_id: public_id.map(Str::from),
                });
            }
            _ => {}
        }
        Ok(())
    }
}

/// Reads a source on a new thread, which ends when the channel is dropped. It is not joined: it may be waiting for
/// input that never comes.
pub(super) fn spawn(
    source: Opened,
    host: Arc<dyn Host>,
    options: ParseOptions,
    stripping: Arc<Stripping>,
) -> Result<mpsc::Receiver<Result<Batch>>> {
    let (sender, receiver) = mpsc::sync_channel(QUEUED_BATCHES);
    let produce = move || {
        let mut writer = BatchWriter::new(Some(sender.clone()));
        let sent =
            stripping.filter(&mut writer, |out| source.send(&*host, &options, out, &mut |out| out.note(Note::Waiting)));
        // The document ends only when all of it is known to be good.
        let sent = sent.and_then(|()| writer.end_element());
        writer.flush().ok();
        if let Err(error) = sent {
            sender.send(Err(error)).ok();
        }
    };
    std::thread::Builder::new()
        .spawn(produce)
        .map_err(|cause| Error::limit(format!("cannot start a thread to read a stream: {cause}")))?;
    Ok(receiver)
}
