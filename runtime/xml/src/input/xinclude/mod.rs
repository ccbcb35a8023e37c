//! XInclude 1.0. Whole documents and text stream through; a document that a pointer selects from is held as a tree.

mod filter;
mod inclusion;
mod level;
mod namespaces;
mod nesting;
mod replay;
mod simple_path;
mod tree_cache;
mod xpointer;

pub use xpointer::select_by_pointer;

use super::entities::{ExternalId, Fetcher, Growth, resolve};
use super::reader::Reader;
use crate::input::decoding::text::TextReader;
use crate::input::syntax::fault::{Fault, over_limit, unreadable};
use crate::parse_options::ParseOptions;
use level::{Events, Level};
use nesting::{Inclusion, Nesting};
use replay::Replay;
use std::sync::Arc;
use tree_cache::TreeCache;
use xslc_model::host::Resource;
use xslc_model::{Error, Node, NodeKind, Receiver, Result, Str, TreeBuilder, uri};

const WHOLE_DOCUMENT: &str = "xpointer(/)";

pub(super) struct Includer<'a> {
    levels: Vec<Level<'a>>,
    trees: TreeCache,
    growth: Growth,
    /// For included documents.
    options: Arc<ParseOptions>,
    /// How many of the levels are being built as trees.
    unfinished_trees: usize,
}

/// A resource error, which `xi:fallback` recovers from, as opposed to a fatal one.
type Acquired<T> = Result<Result<T, Error>>;

struct Opened<'a> {
    resource: Resource,
    /// For what the resource refers to.
    fetcher: Fetcher<'a>,
    /// Whether it was read before.
    is_repeated: bool,
}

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

impl<'a> Includer<'a> {
    pub fn new(reader: Box<Reader<'a>>, fetcher: Fetcher<'a>) -> Self {
        let options = Arc::new(ParseOptions { fragment: false, base_uri: None, ..(*fetcher.options).clone() });
        let nesting = Nesting::of_document(reader.base_uri().clone(), fetcher.options.fragment, options.libxml2_habits);
        let levels = vec![Level::new(Events::Parsed(reader), nesting, fetcher, false)];
        Includer {
            levels,
            trees: TreeCache::default(),
            growth: Growth::new(options.limits),
            options,
            unfinished_trees: 0,
        }
    }

    pub fn step(&mut self, out: &mut dyn Receiver) -> Result<bool> {
        if let Err(error) = self.advance(out) {
            self.levels.clear();
            return Err(error);
        }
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
        let depth = self.levels.len();
        let limit = self.options.limits.entity_depth;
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
        let id = ExternalId { written: target.href.clone(), uri, public_id: None, catalogued_by: None };
        let libxml2_habits = self.options.libxml2_habits;
        let nesting = Nesting::within(inclusion, libxml2_habits);
        // libxml2 recovers from a document that is not well-formed, so none of it may be sent before all is read.
        let may_recover = !inclusion.has_ended || self.unfinished_trees > 0;
        let is_read_first = libxml2_habits && may_recover && !target.is_text && !self.options.positions;
        if let Some(pointer) = target.pointer.as_deref().or(is_read_first.then_some(WHOLE_DOCUMENT)) {
            return self.select(&id, pointer, &including, nesting);
        }
        let Opened { resource, fetcher, is_repeated } = match self.open(&id, &including)? {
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

    fn open(&mut self, id: &ExternalId, including: &Fetcher<'a>) -> Acquired<Opened<'a>> {
        let resource = match recoverable(including.open(id, true))? {
            Ok(resource) => resource,
            Err(cause) => return Ok(Err(cause)),
        };
        let fetcher = self.fetcher_for(&resource.uri);
        let is_repeated = self.growth.reopens(&resource.uri, 0).map_err(unplaced)?;
        Ok(Ok(Opened { resource, fetcher, is_repeated }))
    }

    fn fetcher_for(&self, document: &str) -> Fetcher<'a> {
        let Fetcher { host, document: top, parse_catalog, .. } = &self.levels[0].fetcher;
        Fetcher {
            host: *host,
            options: self.options.clone(),
            document: Some(document.into()),
            includer: top.clone(),
            catalogs: Vec::new(),
            parse_catalog: *parse_catalog,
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
        let mut level = Level::new(Events::Selected(replay), nesting, self.fetcher_for(&document), true);
        level.pointer = Some(pointer.into());
        Ok(Ok(level))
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
        if let Some(root) = self.trees.get(&id.uri, is_expanded) {
            return Ok(Ok(root.clone()));
        }
        let Opened { resource, fetcher, is_repeated } = match self.open(id, including)? {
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
        self.trees.add(id.uri.clone(), is_expanded, root.clone());
        Ok(Ok(root))
    }
}
