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

impl<'a> Location<'a> {
    pub(crate) fn of(place: &'a model::Location) -> Location<'a> {
        Location {
            uri: Some(place.uri.as_str()).filter(|uri| !uri.is_empty()),
            line: Some(place.line).filter(|line| *line != 0),
            column: Some(place.column).filter(|column| *column != 0),
        }
    }
}

/// As `file:line:column`, as far as they are known.
impl fmt::Display for Location<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let place = model::Location {
            uri: self.uri.unwrap_or_default().into(),
            line: self.line.unwrap_or(0),
            column: self.column.unwrap_or(0),
        };
        place.fmt(f)
    }
}

/// A template, function or global variable that was being evaluated when an error came.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StackFrame<'a> {
    /// What it is, in words for people.
    pub description: &'a str,
    /// Its place in the stylesheet.
    pub location: Location<'a>,
}

/// How the compiler shows a static error or a warning, with the lines of its stylesheet.
#[derive(Clone)]
#[doc(hidden)]
pub struct Rendering {
    pub plain: String,
    pub coloured: String,
    pub is_warning: bool,
}

/// A failure. It is displayed as the commands show it, with its place, a hint and the calls that led there.
#[derive(Clone)]
pub struct Error {
    pub(crate) inner: model::Error,
    kind: ErrorKind,
    /// The hint of `inner`, in the words of the libraries.
    pub(crate) hint: Option<String>,
    pub(crate) rendering: Option<Box<Rendering>>,
}

/// Hints name options of the commands, for which the libraries have settings.
const SETTINGS: [(&str, &str); 8] = [
    ("--in-place", "in_place"),
    ("add --allow-read", "set `allow_read` to"),
    ("add --allow-write", "set `allow_write` to"),
    ("--catalog", "the catalog setting"),
    ("--max-depth", "max_depth"),
    ("--context", "context"),
    ("--info", "xslrun --info"),
    ("--embed`", "embed`"),
];

fn in_words_of_libraries(hint: &str) -> String {
    let mut hint = hint.to_owned();
    for (option, setting) in SETTINGS {
        hint = hint.replace(option, setting);
    }
    hint
}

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

    pub(crate) fn of(inner: model::Error) -> Error {
        let hint = inner.hint.as_deref().map(in_words_of_libraries);
        let kind = match inner.kind {
            model::ErrorKind::Static => ErrorKind::Static,
            model::ErrorKind::Usage => ErrorKind::Usage,
            model::ErrorKind::Damage => ErrorKind::Damage,
            model::ErrorKind::Limit => ErrorKind::Limit,
            model::ErrorKind::Denied => ErrorKind::Denied,
            model::ErrorKind::Write => ErrorKind::Write,
            _ => ErrorKind::Dynamic,
        };
        Error { inner, kind, hint, rendering: None }
    }

    pub(crate) fn mistake(message: impl Into<String>) -> Error {
        Error::of(model::Error::usage(message))
    }

    /// A static error in an expression that the caller gave is the caller's mistake, and not the stylesheet's.
    pub(crate) fn blame_caller_for_expression(self) -> Error {
        if self.kind == ErrorKind::Static && self.location().uri == Some("expression") {
            return Error::of(self.inner.with_kind(model::ErrorKind::Usage));
        }
        self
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
        self.hint.as_deref()
    }

    /// As much of the place as is known.
    pub fn location(&self) -> Location<'_> {
        let unknown = Location { uri: None, line: None, column: None };
        self.inner.location.as_ref().map_or(unknown, Location::of)
    }

    /// The calls that led to it, innermost first.
    pub fn stack(&self) -> impl Iterator<Item = StackFrame<'_>> {
        let frames = self.inner.stack.iter();
        frames.map(|frame| StackFrame { description: &frame.description, location: Location::of(&frame.location) })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(rendering) = &self.rendering {
            return f.write_str(&rendering.plain);
        }
        let mut shown = self.inner.clone();
        shown.hint.clone_from(&self.hint);
        shown.fmt(f)
    }
}

/// As it is displayed, because this is what `unwrap` and a failing `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
