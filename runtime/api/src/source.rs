//! Where a document comes from.

use crate::{Item, Node};
use std::io::{Cursor, Read};
use std::path::Path;
use xslc_model::uri;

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
}

impl Source {
    fn of(content: Content) -> Source {
        Source { content, base_uri: None }
    }

    /// A file, which the sandbox does not stop.
    pub fn path(path: impl AsRef<Path>) -> Source {
        Source::uri(uri::from_path(path.as_ref()))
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

    pub(crate) fn for_engine(self) -> xslc_engine::Source {
        match self.content {
            Content::Uri(uri) => xslc_engine::Source::from_uri(uri),
            Content::Text(text) => xslc_engine::Source::from_text(text, self.base_uri.as_deref()),
            Content::Reader(reader) => xslc_engine::Source::from_reader(reader, self.base_uri.as_deref()),
            Content::Item(item) => xslc_engine::Source::from_item(item),
        }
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
