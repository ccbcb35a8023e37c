//! Cuts the events of a document into windows, on a thread of its own.

use crate::core::package::Stripping;
use crate::services::documents::{Input, Preparation};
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
pub(crate) struct Piece {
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
    window_size: usize,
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
        if self.builder.size() == 0 {
            return;
        }
        let window = self.builder.cut_window(self.serial, self.open.last().cloned());
        let open_before = self.open.len();
        self.open.extend(window.unfinished_nodes());
        self.open[open_before..].reverse();
        self.add(window, false);
    }

    /// Even an empty delivery shows whether anything still reads the stream.
    fn deliver(&mut self) -> Result<()> {
        let pieces = std::mem::take(&mut self.ready);
        self.channel.send(Ok(pieces)).map_err(|_| Error::limit("nothing reads the stream any more"))
    }

    /// Called before markup, where any text node is whole.
    #[inline]
    fn cut_if_full(&mut self) -> Result<()> {
        if self.builder.bytes() < self.window_size || !(self.may_cut && self.has_element) {
            return Ok(());
        }
        self.cut();
        self.deliver()
    }

    /// Hands over what is whole, because the next read may block.
    fn flush(&mut self, ends_in_text: bool) -> Result<()> {
        if !(self.has_element && self.may_cut) {
            return self.deliver();
        }
        if !ends_in_text {
            self.cut();
        } else if let Some(unfinished) = self.builder.take_last_text() {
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

    /// Delivers what is whole, and then the error if the document has one.
    fn finish(self, parsed: Result<()>) {
        let Events { mut cutter, in_text } = self;
        let ended = parsed.and_then(|()| cutter.end());
        if ended.is_err() && in_text {
            // The text may be incomplete. If it cannot be taken back alone, its whole window goes.
            let unfinished = cutter.builder.take_last_text();
            if unfinished.is_none() {
                cutter.builder = TreeBuilder::new(None);
            }
        }
        if ended.is_ok() || cutter.has_element {
            cutter.cut();
        }
        let is_still_read = cutter.deliver().is_ok();
        if is_still_read && let Err(error) = ended {
            cutter.channel.send(Err(error)).ok();
        }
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
        cutter.may_cut = false;
        cutter.has_element = true;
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

/// All that the thread needs.
pub(super) struct ParserThread {
    pub input: Input,
    pub host: Arc<dyn Host>,
    pub options: ParseOptions,
    pub stripping: Arc<Stripping>,
    pub projection: Option<Projection>,
    pub window_size: usize,
}

impl ParserThread {
    /// The thread ends when the feed is dropped. It is not joined: it may be waiting for input that never comes.
    pub fn spawn(self) -> Result<Feed> {
        let (channel, feed) = mpsc::sync_channel(QUEUED);
        let cutter = Cutter {
            builder: self.input.builder(&self.options),
            window_size: self.window_size,
            open: Vec::new(),
            serial: first_window_serial(),
            may_cut: false,
            has_element: false,
            ready: Vec::new(),
            channel,
        };
        match std::thread::Builder::new().spawn(move || self.parse(cutter)) {
            Ok(_) => Ok(feed),
            Err(cause) => Err(Error::limit(format!("cannot start a thread to read a stream: {cause}"))),
        }
    }

    fn parse(self, cutter: Cutter) {
        let ParserThread { input, host, options, stripping, projection, .. } = self;
        let preparation = Preparation { options: &options, stripping: &stripping, projection: projection.as_ref() };
        let mut events = Events { cutter, in_text: false };
        let send = |out: &mut dyn Receiver| input.send(&*host, &options, out, &mut |out| out.note(Note::Waiting));
        let parsed = preparation.filter(&mut events, send);
        events.finish(parsed);
    }
}
