//! XInclude 1.0. Whole documents and text stream through; a document that a pointer selects from is held as a tree.

mod filter;
mod inclusion;
mod namespaces;
mod replay;
mod simple_path;
mod xpointer;

pub use xpointer::{PathEvaluator, select_by_pointer};

use super::entities::{ExternalId, Fetcher, Growth, resolve};
use super::fault::{Fault, over_limit, unreadable};
use super::options::ParseOptions;
use super::reader::Reader;
use super::text::TextReader;
use filter::{Filter, Inclusion, Nesting};
use replay::Replay;
use std::collections::VecDeque;
use std::sync::Arc;
use xslc_model::host::Resource;
use xslc_model::{Error, Node, NodeKind, Receiver, Result, Str, TreeBuilder, uri};

/// Trees are kept for further pointers until they hold about this many bytes.
const CACHE_SIZE: usize = 32 << 20;

const WHOLE_DOCUMENT: &str = "xpointer(/)";

enum Events<'a> {
    Parsed(Box<Reader<'a>>),
    Selected(Replay),
    Text(Box<TextReader<'a>>),
}

/// A resource that is being included, or the document itself.
struct Level<'a> {
    events: Events<'a>,
    nesting: Nesting,
    fetcher: Fetcher<'a>,
    pointer: Option<String>,
    is_repeated: bool,
    /// How much of its size has been charged to `Includer::growth`.
    counted: u64,
    is_done: bool,
}

struct CachedTree {
    /// As asked for, before catalogs.
    uri: String,
    is_expanded: bool,
    root: Node,
}

pub(super) struct Includer<'a> {
    levels: Vec<Level<'a>>,
    trees: VecDeque<CachedTree>,
    growth: Growth,
    /// For included documents.
    options: Arc<ParseOptions>,
    /// How many of the levels are being built as trees.
    unfinished_trees: usize,
}

/// A resource error, which `xi:fallback` recovers from, as opposed to a fatal one.
type Acquired<T> = Result<Result<T, Error>>;

fn recoverable<T>(outcome: Result<T>) -> Acquired<T> {
    match outcome {
        Err(error) if !error.is_catchable() => Err(error),
        outcome => Ok(outcome),
    }
}

fn unplaced(fault: Fault) -> Error {
    fault.error
}

fn read_to_end(reader: &mut Reader, out: &mut dyn Receiver) -> Result<()> {
    while reader.step(out)? {}
    Ok(())
}

fn size_of_tree(node: &Node) -> usize {
    (node.subtree_end() - node.index()) as usize * 16 + node.string_value().len()
}

impl<'a> Level<'a> {
    fn new(events: Events<'a>, nesting: Nesting, fetcher: Fetcher<'a>, is_repeated: bool) -> Self {
        Level { events, nesting, fetcher, pointer: None, is_repeated, counted: 0, is_done: false }
    }

    /// Takes one step, and gives the number of bytes that it stands for.
    fn step(&mut self, out: &mut dyn Receiver) -> Result<usize> {
        let mut filter = Filter { nesting: &mut self.nesting, out };
        let (more, size) = match &mut self.events {
            Events::Parsed(reader) => {
                let more = reader.step(&mut filter)?;
                let total = reader.content.growth.read + reader.content.growth.added;
                (more, (total - std::mem::replace(&mut self.counted, total)) as usize)
            }
            Events::Selected(replay) => replay.step(&mut filter)?,
            Events::Text(reader) => {
                let mut piece = String::new();
                let more = reader.next_piece(&mut piece).map_err(|error| filter.nesting.refuse(error))?;
                if !piece.is_empty() {
                    filter.out.text(&piece)?;
                }
                (more, piece.len())
            }
        };
        self.is_done = !more;
        Ok(size)
    }
}

impl<'a> Includer<'a> {
    pub fn new(reader: Box<Reader<'a>>, fetcher: Fetcher<'a>) -> Self {
        let options = Arc::new(ParseOptions { fragment: false, base_uri: None, ..(*fetcher.options).clone() });
        let nesting = Nesting::of_document(reader.base_uri().clone(), fetcher.options.fragment, options.libxml2_habits);
        let levels = vec![Level::new(Events::Parsed(reader), nesting, fetcher, false)];
        Includer { levels, trees: VecDeque::new(), growth: Growth::new(options.limits), options, unfinished_trees: 0 }
    }

    pub fn step(&mut self, out: &mut dyn Receiver) -> Result<bool> {
        self.advance(out).inspect_err(|_| self.levels.clear())?;
        Ok(!self.levels.is_empty())
    }

    /// Takes a step in the innermost level, and starts the inclusion that it stopped at.
    fn advance(&mut self, out: &mut dyn Receiver) -> Result<()> {
        let depth = self.levels.len();
        let Some(level) = self.levels.last_mut() else { return Ok(()) };
        if !level.is_done {
            let size = match level.step(out) {
                Err(error) if level.nesting.has_refused => return Err(self.place(error)),
                outcome => outcome?,
            };
            self.growth.count(size, level.is_repeated, 0).map_err(|fault| self.place(fault.error))?;
        }
        self.show_warnings();
        if let Some(inclusion) = self.levels[depth - 1].nesting.pending.take() {
            let acquired = match self.acquire(&inclusion) {
                Err(error) if error.is_catchable() && self.levels[depth - 1].nesting.keeps_failures => Err(error),
                outcome => outcome.map_err(|error| self.place(error))?,
            };
            match acquired.map_err(|cause| self.place(cause)) {
                Ok(level) => self.levels.push(level),
                Err(cause) => self.levels[depth - 1].nesting.fall_back(inclusion, cause, out)?,
            }
        } else if let Some(ended) = self.levels.pop_if(|level| level.is_done)
            && let Some(outer) = self.levels.last_mut()
        {
            outer.nesting.absorb(&ended.nesting);
        }
        Ok(())
    }

    fn show_warnings(&mut self) {
        let Some(level) = self.levels.last_mut() else { return };
        let host = level.fetcher.host;
        for warning in std::mem::take(&mut level.nesting.warnings) {
            host.warn(&self.place(warning));
        }
    }

    /// Puts an error at the innermost inclusion that is in a file.
    fn place(&self, error: Error) -> Error {
        let reader = self.levels.iter().rev().find_map(|level| match &level.events {
            Events::Parsed(reader) => Some(reader),
            _ => None,
        });
        match reader {
            Some(reader) => error.at(reader.location()),
            None => error,
        }
    }

    fn acquire(&mut self, inclusion: &Inclusion) -> Acquired<Level<'a>> {
        let (depth, limit) = (self.levels.len(), self.options.limits.entity_depth);
        if depth > limit {
            return Err(over_limit(0, "the nesting depth of inclusions", limit).error);
        }
        let target = &inclusion.target;
        let including = self.levels[depth - 1].fetcher.clone();
        let uri = match (target.href.as_str(), &including.document) {
            ("", Some(document)) => document.to_string(),
            ("", None) => return Ok(Err(unreadable("a document that is not a file cannot include from itself"))),
            (href, _) => resolve(href, &inclusion.base),
        };
        let id = ExternalId { written: target.href.clone(), uri, public_id: None, sponsor: None };
        let libxml2_habits = self.options.libxml2_habits;
        let nesting = Nesting::within(inclusion, libxml2_habits);
        // libxml2 recovers from a document that is not well-formed, so none of it may be sent before all is read.
        let may_recover = !inclusion.has_ended || self.unfinished_trees > 0;
        let is_read_first = libxml2_habits && may_recover && !target.is_text && !self.options.positions;
        if let Some(pointer) = target.pointer.as_deref().or(is_read_first.then_some(WHOLE_DOCUMENT)) {
            return self.select(&id, pointer, &including, nesting);
        }
        let (resource, fetcher, is_repeated) = match self.open(&id, &including)? {
            Ok(opened) => opened,
            Err(cause) => return Ok(Err(cause)),
        };
        let nesting = nesting.with_base(resource.uri.as_str().into());
        let events = if target.is_text {
            let mut text = TextReader::new(resource.reader, target.encoding.as_deref()).following_iconv(libxml2_habits);
            text.begin().map(|_| Events::Text(Box::new(text)))
        } else {
            self.check_loop(&resource.uri, None)?;
            let mut reader = Box::new(Reader::new(resource.reader, false, fetcher.clone()));
            reader.check_readable().map(|()| Events::Parsed(reader))
        };
        Ok(recoverable(events)?.map(|events| Level::new(events, nesting, fetcher, is_repeated)))
    }

    /// The resource, the fetcher for what it refers to, and whether it was read before.
    fn open(&mut self, id: &ExternalId, including: &Fetcher<'a>) -> Acquired<(Resource, Fetcher<'a>, bool)> {
        let resource = match recoverable(including.open(id, true))? {
            Ok(resource) => resource,
            Err(cause) => return Ok(Err(cause)),
        };
        let (fetcher, is_repeated) = (self.fetcher_for(&resource.uri), self.growth.reopens(&resource.uri, 0));
        Ok(Ok((resource, fetcher, is_repeated.map_err(unplaced)?)))
    }

    fn fetcher_for(&self, document: &str) -> Fetcher<'a> {
        let Fetcher { host, document: top, .. } = &self.levels[0].fetcher;
        Fetcher {
            host: *host,
            options: self.options.clone(),
            document: Some(document.into()),
            includer: top.clone(),
            catalogs: Vec::new(),
        }
    }

    fn check_loop(&self, document: &str, pointer: Option<&str>) -> Result<()> {
        let is_it = |it: &Level| it.fetcher.document.as_deref() == Some(document) && it.pointer.as_deref() == pointer;
        if self.levels.iter().any(is_it) {
            return Err(unreadable(format!("{} includes itself", uri::for_display(document))));
        }
        Ok(())
    }

    fn select(
        &mut self,
        id: &ExternalId,
        pointer: &str,
        including: &Fetcher<'a>,
        mut nesting: Nesting,
    ) -> Acquired<Level<'a>> {
        // A pointer into the including document sees it as written; into another, with its inclusions made.
        let is_expanded = including.document.as_deref() != Some(&id.uri);
        let root = match self.tree(id, is_expanded, including)? {
            Ok(root) => root,
            Err(cause) => return Ok(Err(cause)),
        };
        let document = root.base_uri().unwrap_or_default();
        self.check_loop(&document, Some(pointer))?;
        let nodes = match recoverable(select_by_pointer(&root, pointer, &self.options))? {
            Ok(nodes) => nodes,
            Err(cause) => return Ok(Err(cause)),
        };
        if nodes.iter().any(|node| matches!(node.kind(), NodeKind::Attribute | NodeKind::Namespace)) {
            return Err(unreadable(format!("the XPointer `{pointer}` selects an attribute or a namespace")));
        }
        if nodes.is_empty() {
            let shown = uri::for_display(&document);
            return Ok(Err(unreadable(format!("the XPointer `{pointer}` selects nothing in {shown}"))));
        }
        nesting.is_expanded = is_expanded;
        let replay = Replay::new(nodes, self.options.libxml2_habits);
        let level = Level::new(Events::Selected(replay), nesting, self.fetcher_for(&document), true);
        Ok(Ok(Level { pointer: Some(pointer.into()), ..level }))
    }

    /// Sends all of a document, with its inclusions made.
    fn expand(&mut self, level: Level<'a>, out: &mut dyn Receiver) -> Result<()> {
        let depth = self.levels.len();
        self.levels.push(level);
        self.unfinished_trees += 1;
        let mut outcome = Ok(());
        while self.levels.len() > depth && outcome.is_ok() {
            outcome = self.advance(out);
        }
        self.unfinished_trees -= 1;
        self.levels.truncate(depth);
        outcome
    }

    fn tree(&mut self, id: &ExternalId, is_expanded: bool, including: &Fetcher<'a>) -> Acquired<Node> {
        if let Some(cached) = self.trees.iter().find(|it| it.uri == id.uri && it.is_expanded == is_expanded) {
            return Ok(Ok(cached.root.clone()));
        }
        let (resource, fetcher, is_repeated) = match self.open(id, including)? {
            Ok(opened) => opened,
            Err(cause) => return Ok(Err(cause)),
        };
        let mut reader = Box::new(Reader::new(resource.reader, false, fetcher.clone()));
        if let Err(cause) = recoverable(reader.check_readable())? {
            return Ok(Err(cause));
        }
        let document = Str::from(resource.uri);
        let mut builder = TreeBuilder::new(Some(document.clone()));
        let libxml2_habits = self.options.libxml2_habits;
        let read = if is_expanded {
            self.check_loop(&document, None)?;
            let mut nesting = Nesting::of_document(document, false, libxml2_habits);
            nesting.keeps_failures = libxml2_habits;
            self.expand(Level::new(Events::Parsed(reader), nesting, fetcher, is_repeated), &mut builder)
        } else {
            read_to_end(&mut reader, &mut builder)
        };
        match read {
            Err(cause) if libxml2_habits && cause.is_catchable() => return Ok(Err(cause)),
            outcome => outcome?,
        }
        let root = builder.build()?;
        let mut size = size_of_tree(&root);
        let is_kept = |cached: &&CachedTree| {
            size += size_of_tree(&cached.root);
            size < CACHE_SIZE
        };
        self.trees.truncate(self.trees.iter().take(256).take_while(is_kept).count());
        self.trees.push_front(CachedTree { uri: id.uri.clone(), is_expanded, root: root.clone() });
        Ok(Ok(root))
    }
}
