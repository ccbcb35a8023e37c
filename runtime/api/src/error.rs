//! Errors, with their kind, code and place.

use crate::names;
use std::fmt;
use xslc_model as model;

/// A result whose error is this crate's.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A dynamic error, or input that is unreadable or not well-formed. Only this kind can be caught by `xsl:catch`.
    Dynamic,
    /// The stylesheet is wrong.
    Static,
    /// A name, setting or value from the caller is wrong.
    Usage,
    /// The package is damaged, or has a newer format.
    Damage,
    /// A limit was reached.
    Limit,
    /// The run's [`Cancellation`](crate::Cancellation) stopped it.
    Cancelled,
    /// The run's [`Access`](crate::Access) refused a read or write.
    Denied,
    /// A result could not be written.
    Write,
}

/// A place in a stylesheet or document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location<'a> {
    /// Absent for text that was given no URI.
    pub uri: Option<&'a str>,
    /// Counted from 1.
    pub line: Option<u32>,
    /// Counted in characters from 1.
    pub column: Option<u32>,
}

/// A failure. It is displayed as the commands show it, with its place, a hint and the calls that led there.
#[derive(Clone)]
pub struct Error {
    pub(crate) inner: model::Error,
    kind: ErrorKind,
    /// A static error with the lines of its stylesheet.
    pub(crate) rendered: Option<String>,
}

/// Hints name options of the commands, for which the libraries have settings.
const SETTINGS: [(&str, &str); 7] = [
    ("add --allow-read", "set `allow_read` to"),
    ("add --allow-write", "set `allow_write` to"),
    ("--catalog", "the catalog setting"),
    ("--max-depth", "max_depth"),
    ("--context", "context"),
    ("--info", "xslrun --info"),
    ("--embed`", "embed`"),
];

impl Error {
    /// A dynamic error, for an extension function to return. The code is a local name or `Q{uri}local`.
    ///
    /// ```
    /// let error = xslc_runtime::Error::new("Q{urn:shop}no-rate", "XTS is not traded");
    /// assert_eq!((error.code().as_str(), error.message()), ("Q{urn:shop}no-rate", "XTS is not traded"));
    /// ```
    pub fn new(code: &str, message: impl Into<String>) -> Error {
        names::parse(code).map_or_else(|wrong| wrong, |code| Error::of(model::Error::named(code, message)))
    }

    pub(crate) fn of(mut inner: model::Error) -> Error {
        let reword = |hint| SETTINGS.iter().fold(hint, |hint: String, (option, name)| hint.replace(option, name));
        inner.hint = inner.hint.take().map(reword);
        let kind = match inner.kind {
            model::ErrorKind::Static => ErrorKind::Static,
            model::ErrorKind::Usage => ErrorKind::Usage,
            model::ErrorKind::Damage => ErrorKind::Damage,
            model::ErrorKind::Limit => ErrorKind::Limit,
            model::ErrorKind::Denied => ErrorKind::Denied,
            model::ErrorKind::Write => ErrorKind::Write,
            _ => ErrorKind::Dynamic,
        };
        Error { inner, kind, rendered: None }
    }

    pub(crate) fn usage(message: impl Into<String>) -> Error {
        Error::of(model::Error::usage(message))
    }

    pub(crate) fn cancelled() -> Error {
        Error { kind: ErrorKind::Cancelled, ..Error::of(model::Error::limit("the run was cancelled")) }
    }

    /// What failed.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// A code of the W3C's or xslc's, such as `FOAR0001`. One of the stylesheet's own has the form `Q{uri}local`.
    pub fn code(&self) -> String {
        names::show_code(&self.inner.code)
    }

    /// The cause, without code or place.
    pub fn message(&self) -> &str {
        &self.inner.message
    }

    /// What might be done about it.
    pub fn hint(&self) -> Option<&str> {
        self.inner.hint.as_deref()
    }

    /// As much of the place as is known.
    pub fn location(&self) -> Location<'_> {
        let at = self.inner.location.as_ref();
        Location {
            uri: at.map(|at| at.uri.as_str()).filter(|uri| !uri.is_empty()),
            line: at.map(|at| at.line).filter(|line| *line != 0),
            column: at.map(|at| at.column).filter(|column| *column != 0),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.rendered {
            Some(text) => f.write_str(text),
            None => self.inner.fmt(f),
        }
    }
}

/// As it is displayed, because this is what `unwrap` and a failing `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
