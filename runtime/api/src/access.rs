//! What may be read and written, and where references lead.

use crate::files::Files;
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::Arc;
use xslc_host::HostOptions;

type Resolver = dyn Fn(&Request) -> io::Result<Option<Box<dyn Read + Send>>> + Send + Sync;

/// Why a resource is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// A module or library, or a DTD or entity of one.
    Stylesheet,
    /// A source that the caller named.
    Source,
    /// The stylesheet asks for it, with `doc()`, `unparsed-text()` or the like.
    Data,
    /// A document asks for it, as its DTD or an entity. A stranger may have chosen the URI.
    Entity,
    /// A document asks for it with XInclude. A stranger may have chosen the URI.
    Inclusion,
}

/// What a [resolver](Access::resolver) is asked for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Request<'a> {
    /// The reference, resolved against its base URI if it has one.
    pub uri: &'a str,
    /// The public identifier of a DTD or entity.
    pub public_id: Option<&'a str>,
    /// Why it is wanted.
    pub purpose: Purpose,
}

/// What a run or compilation may reach beyond the files that the caller names.
///
/// The default is a sandbox: only what is embedded or catalogued can be read, no secondary result can be written, and
/// environment variables are hidden. The network is never used. Clones share one resolver.
///
/// ```
/// use xslc_runtime::{Access, Node, Source};
///
/// let access = Access::new().resolver(|request| {
///     Ok(if request.uri == "urn:shop:terms" { Some(Box::new("30 days".as_bytes())) } else { None })
/// });
/// let text = "<!DOCTYPE terms [<!ENTITY due SYSTEM 'urn:shop:terms'>]><terms>&due;</terms>";
/// assert_eq!(Node::parse_with(Source::text(text), &access)?.string_value(), "30 days");
/// assert!(Node::parse(Source::text(text)).is_err());
/// # Ok::<(), xslc_runtime::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Access {
    pub(crate) options: HostOptions,
    pub(crate) resolver: Option<Arc<Resolver>>,
    /// Files that outlive one run. They were made with their own options, so `options` is then not used.
    pub(crate) files: Option<Files>,
    /// Whether the message that ends a run is written out, although the error repeats it.
    pub(crate) reports_termination: bool,
}

impl Default for Access {
    fn default() -> Access {
        Access::new()
    }
}

impl Access {
    /// The sandbox.
    pub fn new() -> Access {
        let options = HostOptions { sandbox: true, ..HostOptions::default() };
        Access { options, resolver: None, files: None, reports_termination: false }
    }

    /// With `false`, reading is as on the command line: the stylesheet may read any local file and the environment,
    /// and a document's DTD and entities may be under its own folder.
    pub fn sandbox(mut self, on: bool) -> Access {
        self.options.sandbox = on;
        self
    }

    /// Allows reading anything under a folder, or one file.
    pub fn allow_read(mut self, folder: impl Into<PathBuf>) -> Access {
        self.options.allow_read.push(folder.into());
        self
    }

    /// Allows secondary results under a folder.
    pub fn allow_write(mut self, folder: impl Into<PathBuf>) -> Access {
        self.options.allow_write.push(folder.into());
        self
    }

    /// Consults an OASIS catalog before those of `XML_CATALOG_FILES` or the system.
    pub fn catalog(mut self, file: impl Into<PathBuf>) -> Access {
        self.options.catalogs.push(file.into());
        self
    }

    /// Is asked first for all that is not embedded, and is not bound by the sandbox. `None` leaves the request to the
    /// catalogs and the file system. An error counts as a missing resource. It may be called on another thread.
    pub fn resolver(
        mut self,
        resolver: impl Fn(&Request) -> io::Result<Option<Box<dyn Read + Send>>> + Send + Sync + 'static,
    ) -> Access {
        self.resolver = Some(Arc::new(resolver));
        self
    }
}

impl std::fmt::Debug for Access {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let HostOptions { sandbox, allow_read, allow_write, catalogs, .. } = &self.options;
        f.debug_struct("Access")
            .field("sandbox", sandbox)
            .field("allow_read", allow_read)
            .field("allow_write", allow_write)
            .field("catalogs", catalogs)
            .finish_non_exhaustive()
    }
}
