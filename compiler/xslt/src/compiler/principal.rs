//! The principal module of a stylesheet, in whose place a package may be given.

use super::Compiler;
use crate::diagnostics::Report;
use crate::input::{Streamability, Stylesheet, read_bytes};
use std::borrow::Cow;
use xslc_engine::Package;
use xslc_format::container::is_container;
use xslc_model::host::{Purpose, Request};
use xslc_model::{Error, ErrorKind, Result, uri};

pub(crate) enum Opened<'s> {
    Source(Cow<'s, Stylesheet>),
    /// It has been verified.
    Package(Compiled),
}

pub(crate) fn unreadable(error: Error) -> Error {
    if error.is_catchable() { error.with_code("XTSE0165").with_kind(ErrorKind::Static) } else { error }
}

impl Compiler {
    /// Reads the file only once, as it may be a pipe.
    pub(crate) fn open<'s>(&self, stylesheet: &'s Stylesheet) -> Result<Opened<'s>> {
        let stylesheet = match stylesheet {
            Stylesheet::Uri(location) if let (_, None) = uri::split_fragment(location) => {
                let request = Request::new(location, Purpose::Stylesheet);
                let (found, bytes) = read_bytes(&*self.options.host, &request).map_err(unreadable)?;
                Cow::Owned(Stylesheet::Bytes { bytes, uri: Some(found) })
            }
            other => Cow::Borrowed(other),
        };
        match &*stylesheet {
            Stylesheet::Bytes { bytes, uri } if is_container(bytes) => {
                let location = uri.clone().unwrap_or_else(|| uri::from_folder(".".as_ref()));
                self.check_usable_for_package(&location)?;
                let package = Package::from_bytes(bytes.clone(), &location)?;
                package.verify()?;
                if self.is_portable && !package.info()?.portable {
                    return Err(Error::usage(format!("{} was not built as portable", uri::for_display(&location))));
                }
                Ok(Opened::Package(Compiled { bytes: bytes.clone(), warnings: Vec::new(), location }))
            }
            _ => Ok(Opened::Source(stylesheet)),
        }
    }

    /// Fails if a setting would have changed the package at `location`, which is compiled already.
    pub fn check_usable_for_package(&self, location: &str) -> Result<()> {
        let settings = [
            ("a static parameter", !self.options.static_parameters.is_empty()),
            ("a library", !self.libraries.is_empty()),
            ("embedding", !self.embedded.is_empty() || !self.traced_sources.is_empty()),
            ("the level of streamability", self.options.streamability != Streamability::default()),
            ("turning the optimiser off", !self.optimises),
            ("stripping all white space", self.strips_all_whitespace),
        ];
        let Some((setting, _)) = settings.into_iter().find(|(_, is_given)| *is_given) else { return Ok(()) };
        let message = format!("{} is compiled already, so {setting} cannot apply to it", uri::for_display(location));
        Err(Error::usage(message).with_hint("give that setting when the package is built"))
    }
}

/// A package, as bytes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compiled {
    pub bytes: Vec<u8>,
    pub warnings: Vec<Report>,
    /// The URI of the principal module.
    pub location: String,
}

impl Compiled {
    /// Loads the package as if it stood where its stylesheet does.
    pub fn load(self) -> Result<Package> {
        Package::from_bytes(self.bytes, &self.location)
    }
}
