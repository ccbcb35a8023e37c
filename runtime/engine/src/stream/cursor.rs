//! Places in a stream. Batches form a chain that lives only from the earliest cursor on, so several readers
//! are always right, and hold little while they keep together.

use super::accumulators::{NodeValues, Tracker, Values};
use super::batch::{Batch, BatchWriter, Event, LATER};
use crate::context::Context;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::{Arc, mpsc};
use xslc_model::receiver::Note;
use xslc_model::tree::StreamMark;
use xslc_model::{Attributes, Error, Node, NodeKind, NodeTest, Receiver, Result, TreeBuilder, error};

/// Streamed nodes take their tree's serial number from their stream and their ordinal.
const ORDINAL_BITS: u32 = 40;

#[derive(Default)]
pub(super) struct Link {
    pub batch: Batch,
    /// If accumulators apply: for each event, their values after its start and after its end.
    pub values: OnceCell<Vec<(Values, Values)>>,
    pub next: OnceCell<Rc<Link>>,
}

impl Drop for Link {
    fn drop(&mut self) {
        let mut next = self.next.take();
        while let Some(mut link) = next.and_then(Rc::into_inner) {
            next = link.next.take();
        }
    }
}

impl Link {
    pub fn new(batch: Batch) -> Rc<Link> {
        Rc::new(Link { batch, values: OnceCell::new(), next: OnceCell::new() })
    }
}

#[derive(Clone)]
pub(super) struct Place {
    pub link: Rc<Link>,
    /// The index of the next event.
    pub at: usize,
    /// How many nodes are open, the document included.
    pub depth: u32,
}

pub(super) struct Cursor {
    pub place: Place,
    /// The ordinal of the last event that was read.
    pub last: u64,
    /// By depth, the values of the accumulators after the last end.
    pub closed: Vec<Option<Values>>,
    pub taps: Vec<Tap>,
}

/// Trails a reader through one element, and keeps what a scan for nested matches will need of it.
pub(super) struct Tap {
    pub place: Place,
    pub floor: u32,
    pub tests: Arc<Vec<NodeTest>>,
    /// Made when the reader leaves the first batch.
    pub recording: Option<Box<Recording>>,
}

pub(super) struct Recording {
    pub writer: BatchWriter,
    pub values: Vec<(Values, Values)>,
    /// The depth of the candidate that is being kept whole.
    keeping: Option<u32>,
    attributes: Attributes,
    last_candidate: u64,
}

impl Tap {
    /// Goes on to the end of its element or of its batch.
    pub fn advance(&mut self) -> Result<()> {
        let fresh = || Recording {
            writer: BatchWriter::new(None),
            values: Vec::new(),
            keeping: None,
            attributes: Attributes::new(),
            last_candidate: 0,
        };
        let (recording, place) = (self.recording.get_or_insert_with(|| Box::new(fresh())), &mut self.place);
        let batch = &place.link.batch;
        while let Some(event) = batch.events.get(place.at).filter(|_| place.depth >= self.floor) {
            let (index, is_kept) =
                (place.at, recording.keeping.is_some() || self.tests.iter().any(|test| batch.passes(event, test)));
            place.at += 1;
            match event.kind {
                Some(NodeKind::Element) => {
                    place.depth += 1;
                    recording.keeping = recording.keeping.or(is_kept.then_some(place.depth));
                    if is_kept || self.tests.iter().any(|test| batch.has_attribute(event, test)) {
                        recording.last_candidate = event.ordinal;
                    }
                }
                None => {
                    recording.keeping.take_if(|depth| *depth == place.depth);
                    place.depth -= 1;
                    let is_needless = |start: &Event| {
                        start.kind == Some(NodeKind::Element) && start.ordinal != recording.last_candidate
                    };
                    if recording.writer.batch.events.last().is_some_and(is_needless) {
                        recording.writer.retract();
                        recording.values.pop();
                        continue;
                    }
                }
                Some(_) if !is_kept => continue,
                Some(_) => {}
            }
            recording.writer.ordinal = event.ordinal;
            batch.base_uri(index).map_or(Ok(()), |uri| recording.writer.note(Note::BaseUri(uri)))?;
            batch.send(event, &mut recording.attributes, &mut recording.writer)?;
            recording.values.extend(place.link.values.get().map(|values| values[index].clone()));
        }
        Ok(())
    }
}

impl Cursor {
    pub fn at(place: Place, last: u64) -> Cursor {
        Cursor { place, last, closed: Vec::new(), taps: Vec::new() }
    }

    /// A second reader at the same place.
    pub fn twin(&self) -> Cursor {
        Cursor { closed: self.closed.clone(), ..Cursor::at(self.place.clone(), self.last) }
    }

    /// Reads the next event of this batch.
    #[inline]
    pub fn step(&mut self) -> Option<Event> {
        let place = &mut self.place;
        let event = *place.link.batch.events.get(place.at)?;
        match event.kind {
            Some(NodeKind::Element) => place.depth += 1,
            None => {
                if let Some(values) = place.link.values.get() {
                    self.closed.resize(place.depth as usize, None);
                    self.closed.push(Some(values[place.at].1.clone()));
                }
                place.depth -= 1;
            }
            Some(_) => {}
        }
        (place.at, self.last) = (place.at + 1, event.ordinal);
        Some(event)
    }

    /// Goes on in this batch until only `depth` nodes are open. Gives whether it got there.
    #[inline]
    pub fn leave_to(&mut self, depth: u32) -> bool {
        while self.place.depth > depth {
            match self.step() {
                None => return false,
                Some(Event { close, .. }) if close != LATER => self.place.at = close as usize,
                Some(_) => {}
            }
        }
        true
    }
}

pub(super) struct Stream {
    pub id: u64,
    pub cursor: RefCell<Cursor>,
    pub tracker: Option<Tracker>,
    feed: mpsc::Receiver<Result<Batch>>,
    failure: OnceCell<Error>,
    attributes: RefCell<Attributes>,
}

impl Stream {
    pub fn new(feed: mpsc::Receiver<Result<Batch>>, tracker: Option<Tracker>) -> Stream {
        static COUNT: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(0);
        let id = 1 << 63 | COUNT.fetch_add(1, std::sync::atomic::Ordering::Relaxed) << ORDINAL_BITS;
        let cursor = RefCell::new(Cursor::at(Place { link: Rc::default(), at: 0, depth: 1 }, 0));
        Stream { id, cursor, tracker, feed, failure: OnceCell::new(), attributes: RefCell::default() }
    }

    /// The batch after `link`, from the parser if no reader has had it yet.
    pub fn after(&self, cx: &Context, link: &Link) -> Result<Rc<Link>> {
        if let Some(next) = link.next.get() {
            return Ok(next.clone());
        }
        cx.run.check_limits()?;
        let ended = || error!("XSLC0009", "internal error: a stream ended early");
        let received = self
            .failure
            .get()
            .map_or_else(|| self.feed.recv().unwrap_or_else(|_| Err(ended())), |failure| Err(failure.clone()));
        let batch = received.map_err(|error| self.failure.get_or_init(|| error).clone())?;
        Ok(link.next.get_or_init(|| Link::new(batch)).clone())
    }

    /// Moves the cursor from the end of its batch to the start of the next.
    #[cold]
    pub fn refill(&self, cx: &Context) -> Result<()> {
        if let Some(pause) = cx.state.seldom.pause {
            pause.wait(self.id)?;
        }
        let link = self.cursor.borrow().place.link.clone();
        let next = self.after(cx, &link)?;
        if let Some(tracker) = &self.tracker {
            tracker.scan(cx, self, &next)?;
        }
        let cursor = &mut *self.cursor.borrow_mut();
        for tap in cursor.taps.iter_mut().filter(|tap| tap.place.depth >= tap.floor) {
            tap.advance()?;
            (tap.place.link, tap.place.at) = (next.clone(), 0);
        }
        (cursor.place.link, cursor.place.at) = (next, 0);
        Ok(())
    }

    /// Skips what is left of the nodes that are open below `depth`.
    #[inline]
    pub fn leave_to(&self, cx: &Context, depth: u32) -> Result<()> {
        while !self.cursor.borrow_mut().leave_to(depth) {
            self.refill(cx)?;
        }
        Ok(())
    }

    /// The depth of a node whose content is still unread.
    #[inline]
    pub fn enter(&self, node: &Node) -> Result<u32> {
        let is_fresh = |mark: &&StreamMark| mark.serial == self.id + self.cursor.borrow().last;
        node.stream_mark().filter(is_fresh).map(|mark| mark.depth).ok_or_else(|| super::passed(node))
    }

    /// The node that an event starts, in the memory of `spent` if nothing else holds that.
    pub fn node(
        &self,
        link: &Link,
        index: usize,
        parent: &Node,
        spent: Option<Node>,
        values: Option<Arc<NodeValues>>,
    ) -> Result<Node> {
        let (event, mut builder) =
            (&link.batch.events[index], spent.map_or_else(|| TreeBuilder::new(None), TreeBuilder::recycling));
        link.batch.base_uri(index).map_or(Ok(()), |uri| builder.note(Note::BaseUri(uri)))?;
        link.batch.send(event, &mut self.attributes.borrow_mut(), &mut builder)?;
        if event.kind == Some(NodeKind::Element) {
            builder.end_element()?;
        }
        let depth = parent.stream_mark().map_or(0, |mark| mark.depth) + 1;
        let values = values
            .or_else(|| Some(NodeValues::known(&link.values.get()?[index], event.kind != Some(NodeKind::Element))));
        let annotation = values.map(|values| values as Arc<dyn std::any::Any + Send + Sync>);
        builder.set_mark(StreamMark {
            stream: self.id,
            serial: self.id + event.ordinal,
            depth,
            parent: Some(parent.clone()),
            annotation,
        });
        builder.build()
    }
}
