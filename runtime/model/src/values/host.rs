//! The one door to the outside: files, clock, environment, messages and result documents.

use crate::{Error, Function, Node, QName, Result};
use std::io::{Read, Write};

pub use crate::datatypes::Instant;

/// Stands for standard output as the URI of a result, under libxslt's habits.
pub const STANDARD_OUTPUT: &str = "-";

/// Why a resource is read. The access policy differs by purpose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose<'a> {
    /// A stylesheet module or library, or a DTD or entity of one. These are trusted.
    Stylesheet,
    /// A source that the user named.
    Source,
    /// `doc()`, `unparsed-text()`, `collection()` and their like.
    Data,
    /// The DTD or an external entity of the document with this URI; `None` for a string or standard input.
    Entity { document: Option<&'a str> },
    /// An XInclude in the document with this URI.
    Include { document: Option<&'a str> },
}

#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// The reference, resolved against its base URI if there is one.
    pub uri: &'a str,
    /// The reference as it was written, which catalogs and search paths may match.
    pub written: &'a str,
    pub public_id: Option<&'a str>,
    pub purpose: Purpose<'a>,
}

impl<'a> Request<'a> {
    pub fn new(uri: &'a str, purpose: Purpose<'a>) -> Self {
        Request { uri, written: uri, public_id: None, purpose }
    }
}

pub struct Resource {
    /// Where it was found, after catalogs: the base URI of its content.
    pub uri: String,
    pub reader: Box<dyn Read + Send>,
}

/// The output of one `xsl:message`.
pub struct Message<'a> {
    pub content: &'a Node,
    /// The content as XML.
    pub text: &'a str,
    pub code: &'a QName,
    pub terminate: bool,
}

/// What the file system says of a file.
pub struct FileFacts {
    pub path: String,
    /// With its symbolic links followed.
    pub canonical_path: String,
    pub length: u64,
    pub modified: Instant,
    pub can_read: bool,
    pub can_write: bool,
    pub can_execute: bool,
}

pub trait Host: Send + Sync {
    /// Fails with `FODC0002` if the resource is missing or remote, or with [`Error::denied`].
    fn open(&self, request: &Request) -> Result<Resource>;

    /// The URIs of the files in a folder, sorted.
    fn list(&self, folder: &str, recurse: bool) -> Result<Vec<String>>;

    /// `None` unless the URI names a file that may be read as data.
    fn describe(&self, _uri: &str) -> Option<FileFacts> {
        None
    }

    /// Opens a result document. A later call with the same URI replaces it.
    fn create(&self, uri: &str) -> Result<Box<dyn Write + Send>>;

    /// Opens a result document at the end of what it holds, from this run or an earlier one.
    fn append(&self, uri: &str) -> Result<Box<dyn Write + Send>> {
        Err(Error::write(format_args!("{uri}: only a file can be appended to")))
    }

    fn now(&self) -> Instant;

    /// The environment variables that the stylesheet may see.
    fn environment(&self) -> Vec<(String, String)>;

    fn message(&self, message: &Message);

    /// The output of `fn:trace`.
    fn trace(&self, text: &str);

    fn warn(&self, warning: &Error);

    /// A URI in the form in which the user names files, which may be relative.
    fn as_given(&self, uri: &str) -> String {
        uri.into()
    }

    /// The items of a collection that the host itself defines; `None` as the URI is the default collection.
    /// An `xs:anyURI` among them stands for the resource at that URI.
    fn collection(&self, _uri: Option<&str>) -> Option<Result<crate::Sequence>> {
        None
    }

    /// The extension functions. A compiler needs only their names and arities.
    fn functions(&self) -> &[Function] {
        &[]
    }

    /// Fails if reading should stop. It is asked between the blocks of a document.
    fn check_limits(&self) -> Result<()> {
        Ok(())
    }
}

/// The extension function with this name, and with this arity if one is given.
pub fn extension_function<'h>(host: &'h dyn Host, name: &QName, arity: Option<usize>) -> Option<&'h Function> {
    host.functions().iter().find(|it| it.name() == Some(name) && arity.is_none_or(|arity| arity == it.arity()))
}
