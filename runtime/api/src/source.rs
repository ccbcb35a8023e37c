//! Where a document comes from.

use crate::{Item, Node};
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use xslc_model::host::{Purpose, Request};
use xslc_model::{self as model, Host, uri};

/// What a [`Source`] holds.
pub enum Content {
    /// An absolute URI.
    Uri(String),
    /// Decoded XML.
    Text(String),
    /// Encoded XML.
    Reader(Box<dyn Read + Send>),
    /// A tree or other item.
    Item(xslc_model::Item),
}

/// An XML document to be read, or a [`Node`] or other [`Item`] that is ready. All but an item can be streamed.
#[must_use]
pub struct Source {
    pub(crate) content: Content,
    pub(crate) base_uri: Option<String>,
    /// The file, as the caller named it.
    pub(crate) path: Option<PathBuf>,
    pub(crate) on_read: Option<ReadObserver>,
}

/// Is told how many bytes each read gave.
type ReadObserver = Box<dyn Fn(usize) + Send>;

/// Makes the same source for each run of a batch.
pub(crate) type SourceMaker = Box<dyn Fn() -> Source + Sync>;

struct ObservedReader {
    reader: Box<dyn Read + Send>,
    on_read: ReadObserver,
}

impl Read for ObservedReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        (self.on_read)(count);
        Ok(count)
    }
}

impl Source {
    fn of(content: Content) -> Source {
        Source { content, base_uri: None, path: None, on_read: None }
    }

    /// A file, which the sandbox does not stop.
    pub fn path(path: impl AsRef<Path>) -> Source {
        let path = path.as_ref();
        Source { path: Some(path.into()), ..Source::uri(uri::from_path(path)) }
    }

    /// An absolute URI, for a resolver, a catalog or the file system to open. The sandbox does not stop it.
    pub fn uri(uri: impl Into<String>) -> Source {
        Source::of(Content::Uri(uri.into()))
    }

    /// XML as text. The encoding that it declares is ignored.
    pub fn text(text: impl Into<String>) -> Source {
        Source::of(Content::Text(text.into()))
    }

    /// XML in the encoding that it declares.
    pub fn bytes(bytes: impl AsRef<[u8]> + Send + 'static) -> Source {
        Source::reader(Cursor::new(bytes))
    }

    /// XML in the encoding that it declares. It needs no buffering. A streamed run reads it on another thread, which
    /// may outlive the run by one read.
    pub fn reader(reader: impl Read + Send + 'static) -> Source {
        Source::of(Content::Reader(Box::new(reader)))
    }

    /// Gives text, bytes or a reader a URI, for relative references and error messages. Other sources have their own.
    pub fn base_uri(mut self, uri: impl Into<String>) -> Source {
        self.base_uri = Some(uri.into());
        self
    }

    pub(crate) fn for_engine(self, host: &dyn Host) -> model::Result<xslc_engine::Source> {
        let base_uri = self.base_uri.as_deref();
        Ok(match (self.content, self.on_read) {
            (Content::Uri(uri), None) => xslc_engine::Source::from_uri(uri),
            (Content::Uri(uri), Some(on_read)) => {
                let resource = host.open(&Request::new(&uri, Purpose::Source))?;
                let reader = ObservedReader { reader: resource.reader, on_read };
                xslc_engine::Source::from_reader(reader, Some(&resource.uri))
            }
            (Content::Reader(reader), None) => xslc_engine::Source::from_reader(reader, base_uri),
            (Content::Reader(reader), Some(on_read)) => {
                xslc_engine::Source::from_reader(ObservedReader { reader, on_read }, base_uri)
            }
            (Content::Text(text), _) => xslc_engine::Source::from_text(text, base_uri),
            (Content::Item(item), _) => xslc_engine::Source::from_item(item),
        })
    }

    /// A reader gives its bytes only once, so it is read to its end now.
    pub(crate) fn into_maker(self) -> io::Result<SourceMaker> {
        let make_content: SourceMaker = match self.content {
            Content::Uri(uri) => Box::new(move || Source::uri(&uri)),
            Content::Text(text) => Box::new(move || Source::text(&text)),
            Content::Item(item) => Box::new(move || Item(item.clone()).into()),
            Content::Reader(mut reader) => {
                let mut bytes = Vec::new();
                reader.read_to_end(&mut bytes)?;
                let bytes = Arc::<[u8]>::from(bytes);
                Box::new(move || Source::bytes(bytes.clone()))
            }
        };
        let base_uri = self.base_uri;
        Ok(Box::new(move || Source { base_uri: base_uri.clone(), ..make_content() }))
    }
}

impl From<Item> for Source {
    fn from(item: Item) -> Source {
        Source::of(Content::Item(item.0))
    }
}

impl From<Node> for Source {
    fn from(node: Node) -> Source {
        Item::from(node).into()
    }
}

impl std::fmt::Debug for Source {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let uri = if let Content::Uri(uri) = &self.content { Some(uri) } else { self.base_uri.as_ref() };
        f.debug_struct("Source").field("uri", &uri).finish_non_exhaustive()
    }
}
