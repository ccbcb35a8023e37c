//! Cuts the events of a document into windows, on a thread of its own.

use crate::documents::Stripping;
use crate::projection::Projector;
use crate::source::Opened;
use std::sync::Arc;
use std::sync::mpsc::{self, SyncSender};
use xslc_format::projection::Projection;
use xslc_model::receiver::Note;
use xslc_model::tree::first_window_serial;
use xslc_model::{Error, Host, Item, Node, Receiver, Result, StartTag, TreeBuilder, error};
use xslc_xml::ParseOptions;

/// How many deliveries the parser may be ahead of its reader.
const QUEUED: usize = 4;

/// One step of a stream.
#[derive(Clone)]
pub(super) struct Piece {
    /// One more than that of the piece before. A window's tree has it too.
    pub serial: u64,
    /// The first node of a window, or a node of an earlier window that ends here.
    pub node: Node,
    pub is_end: bool,
}

impl Piece {
    pub fn ends(&self, node: &Node) -> bool {
        self.is_end && self.node == *node
    }

    pub fn window(&self) -> Option<&Node> {
        (!self.is_end).then_some(&self.node)
    }
}

pub(super) type Feed = mpsc::Receiver<Result<Vec<Piece>>>;

struct Cutter {
    builder: TreeBuilder,
    limit: usize,
    /// The nodes of earlier windows that have not ended, outermost first.
    open: Vec<Node>,
    serial: u64,
    /// A window does not end with a start tag, nor before the document element. So the window of a node always shows
    /// whether it has children, and the first one shows the name of the document element.
    may_cut: bool,
    has_element: bool,
    ready: Vec<Piece>,
    channel: SyncSender<Result<Vec<Piece>>>,
}

impl Cutter {
    fn add(&mut self, node: Node, is_end: bool) {
        self.ready.push(Piece { serial: self.serial, node, is_end });
        self.serial += 1;
    }

    fn cut(&mut self) {
        if self.builder.size() > 0 {
            let (window, known) = (self.builder.cut_window(self.serial, self.open.last().cloned()), self.open.len());
            self.open.extend(window.unfinished_nodes());
            self.open[known..].reverse();
            self.add(window, false);
        }
    }

    /// Even an empty delivery shows whether anything still reads the stream.
    fn deliver(&mut self) -> Result<()> {
        self.channel
            .send(Ok(std::mem::take(&mut self.ready)))
            .map_err(|_| Error::limit("nothing reads the stream any more"))
    }

    /// Called before markup, where any text node is whole.
    #[inline]
    fn cut_if_full(&mut self) -> Result<()> {
        if self.builder.bytes() < self.limit || !(self.may_cut && self.has_element) {
            return Ok(());
        }
        self.cut();
        self.deliver()
    }

    /// Hands over what is whole, because the next read may block.
    fn flush(&mut self, ends_in_text: bool) -> Result<()> {
        if self.has_element && self.may_cut && !ends_in_text {
            self.cut();
        } else if self.has_element
            && self.may_cut
            && let Some(unfinished) = self.builder.take_last_text()
        {
            self.cut();
            self.builder.text(&unfinished)?;
        }
        self.deliver()
    }

    fn end(&mut self) -> Result<()> {
        self.cut_if_full()?;
        self.may_cut = true;
        if self.builder.has_open_node() {
            return self.builder.end_element();
        }
        self.cut();
        if let Some(node) = self.open.pop() {
            self.add(node, true);
        }
        Ok(())
    }
}

/// Tracks what the last text event means for a cut.
struct Events {
    cutter: Cutter,
    in_text: bool,
}

impl Events {
    /// Whole text is a child, after which a window may end.
    #[inline]
    fn before_markup(&mut self) -> &mut Cutter {
        self.cutter.may_cut |= std::mem::take(&mut self.in_text);
        &mut self.cutter
    }
}

impl Receiver for Events {
    fn start_document(&mut self) -> Result<()> {
        self.cutter.builder.start_document()
    }

    /// The document ends only when all of it is known to be good.
    fn end_document(&mut self) -> Result<()> {
        Ok(())
    }

    #[inline]
    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        let cutter = self.before_markup();
        cutter.cut_if_full()?;
        (cutter.may_cut, cutter.has_element) = (false, true);
        cutter.builder.start_element(tag)
    }

    #[inline]
    fn end_element(&mut self) -> Result<()> {
        self.before_markup().end()
    }

    #[inline]
    fn text(&mut self, text: &str) -> Result<()> {
        self.in_text = true;
        self.cutter.builder.text(text)
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        let cutter = self.before_markup();
        cutter.cut_if_full()?;
        cutter.may_cut = true;
        cutter.builder.comment(text)
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        let cutter = self.before_markup();
        cutter.cut_if_full()?;
        cutter.may_cut = true;
        cutter.builder.processing_instruction(target, data)
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        Err(error!("XSLC0009", "internal error: {} reached a stream", item.describe()))
    }

    fn note(&mut self, note: Note) -> Result<()> {
        match note {
            Note::Waiting => return self.cutter.flush(self.in_text),
            Note::Omission => self.cutter.may_cut = true,
            // It belongs in one window with the node that follows.
            Note::BaseUri(_) => {
                self.before_markup().cut_if_full()?;
                self.cutter.may_cut = false;
            }
            _ => {}
        }
        self.cutter.builder.note(note)
    }
}

/// Reads a source on a new thread, which ends when the feed is dropped. It is not joined: it may be waiting for
/// input that never comes.
pub(super) fn spawn(
    source: Opened,
    host: Arc<dyn Host>,
    options: ParseOptions,
    stripping: Arc<Stripping>,
    projection: Option<Projection>,
    limit: usize,
) -> Result<Feed> {
    xslc_allocator::expect_steady_heap();
    let (channel, feed) = mpsc::sync_channel(QUEUED);
    let (builder, serial) = (source.builder(&options), first_window_serial());
    let produce = move || {
        let cutter = Cutter {
            builder,
            limit,
            open: Vec::new(),
            serial,
            may_cut: false,
            has_element: false,
            ready: Vec::new(),
            channel,
        };
        let mut events = Events { cutter, in_text: false };
        let send = |out: &mut dyn Receiver| source.send(&*host, &options, out, &mut |out| out.note(Note::Waiting));
        let sent = match &projection {
            Some(projection) => stripping.filter(&mut Projector::new(projection, &mut events), send),
            None => stripping.filter(&mut events, send),
        };
        let Events { mut cutter, in_text } = events;
        let ended = sent.and_then(|()| cutter.end());
        if ended.is_err() && in_text {
            cutter.builder.take_last_text().map(drop).unwrap_or_else(|| cutter.builder = TreeBuilder::new(None));
        }
        if ended.is_ok() || cutter.has_element {
            cutter.cut();
        }
        if let (Ok(()), Err(error)) = (cutter.deliver(), ended) {
            cutter.channel.send(Err(error)).ok();
        }
    };
    let spawned = std::thread::Builder::new().spawn(produce);
    spawned.map(|_| feed).map_err(|cause| Error::limit(format!("cannot start a thread to read a stream: {cause}")))
}
