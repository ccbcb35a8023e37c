//! Errors, with their code, place and cause (XPath 3.1 §2.3).

use crate::datatypes::Overflow;
use crate::{QName, Sequence, Str, ns};
use std::fmt;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What failed, which decides the exit status and whether `xsl:catch` sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A dynamic error, or input that is unreadable or not well-formed. Only this kind can be caught.
    Dynamic,
    Static,
    Usage,
    /// The package is damaged, or from a newer format.
    Damage,
    /// A limit, or cancellation.
    Limit,
    /// The access policy.
    Denied,
    /// A result could not be written.
    Write,
}

/// A place in a stylesheet or document. Lines and columns count characters from 1; 0 is unknown.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Location {
    pub uri: Str,
    pub line: u32,
    pub column: u32,
}

/// A template, function or global variable that was being evaluated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StackFrame {
    pub description: String,
    pub location: Location,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ErrorDetails {
    pub kind: ErrorKind,
    pub code: QName,
    pub message: String,
    pub hint: Option<String>,
    pub location: Option<Location>,
    /// The place in the stylesheet that read a bad document, when `location` is in that document.
    pub origin: Option<Location>,
    /// The third argument of `fn:error`.
    pub value: Sequence,
    /// Innermost first.
    pub stack: Vec<StackFrame>,
    /// Set when the error came from a variable that was evaluated late: only an `xsl:try` nested less deeply
    /// than this may catch it.
    pub try_depth: Option<u32>,
}

#[derive(Clone, Debug)]
pub struct Error(Box<ErrorDetails>);

/// A dynamic [`Error`] from a code and a format string.
#[macro_export]
macro_rules! error {
    ($code:expr, $($message:tt)+) => { $crate::Error::new($code, format!($($message)+)) };
}

/// Returns a dynamic [`Error`] made from a code and a format string.
#[macro_export]
macro_rules! bail {
    ($($arguments:tt)+) => { return Err($crate::error!($($arguments)+).into()) };
}

impl Error {
    /// A dynamic error. Codes that start with `XSLC` are ours; all others are the W3C's.
    #[cold]
    pub fn new(code: &str, message: impl Into<String>) -> Error {
        let name = if code.starts_with("XSLC") {
            QName::new("xslc", ns::XSLC, code)
        } else {
            QName::new("err", ns::ERR, code)
        };
        Error::named(name, message)
    }

    #[cold]
    pub fn named(code: QName, message: impl Into<String>) -> Error {
        Error(Box::new(ErrorDetails {
            kind: ErrorKind::Dynamic,
            code,
            message: message.into(),
            hint: None,
            location: None,
            origin: None,
            value: Sequence::EMPTY,
            stack: Vec::new(),
            try_depth: None,
        }))
    }

    #[cold]
    pub fn usage(message: impl Into<String>) -> Error {
        Error::new("XSLC0002", message).with_kind(ErrorKind::Usage)
    }

    #[cold]
    pub fn damage(message: impl fmt::Display) -> Error {
        Error::new("XSLC0004", format!("the package is damaged: {message}")).with_kind(ErrorKind::Damage)
    }

    /// The message names the limit.
    #[cold]
    pub fn limit(message: impl Into<String>) -> Error {
        Error::new("XSLC0005", message).with_kind(ErrorKind::Limit)
    }

    #[cold]
    pub fn denied(message: impl Into<String>) -> Error {
        Error::new("XSLC0006", message).with_kind(ErrorKind::Denied)
    }

    #[cold]
    pub fn write(cause: impl fmt::Display) -> Error {
        Error::new("XSLC0007", format!("cannot write the result: {cause}")).with_kind(ErrorKind::Write)
    }

    pub fn with_kind(mut self, kind: ErrorKind) -> Error {
        self.kind = kind;
        self
    }

    pub fn with_hint(mut self, hint: impl Into<String>) -> Error {
        self.hint = Some(hint.into());
        self
    }

    /// Gives a catchable error the code that the calling construct prescribes.
    pub fn with_code(mut self, code: &str) -> Error {
        if self.is_catchable() {
            self.code = Error::new(code, "").0.code;
        }
        self
    }

    /// Starts the message with what was being read, such as a file or an option.
    pub fn within(mut self, subject: impl fmt::Display) -> Error {
        self.message = format!("in {subject}: {}", self.message);
        self
    }

    /// Sets the place, unless one is known already.
    pub fn at(mut self, location: Location) -> Error {
        self.location.get_or_insert(location);
        self
    }

    pub fn is_catchable(&self) -> bool {
        self.kind == ErrorKind::Dynamic
    }

    pub fn has_code(&self, code: &str) -> bool {
        self.code.local() == code
    }

    /// The code as users see it: bare for the W3C's and ours.
    pub fn display_code(&self) -> String {
        if [ns::ERR, ns::XSLC].contains(&self.code.uri()) { self.code.local().into() } else { self.code.to_string() }
    }
}

impl From<Overflow> for Error {
    #[cold]
    fn from(overflow: Overflow) -> Error {
        match overflow {
            Overflow::Date => Error::new("FODT0001", "a date is beyond the range of years from -2^31 to 2^31"),
            Overflow::Duration => {
                Error::new("FODT0002", "a duration is beyond the range of 2^31 months or 2^63 seconds")
            }
        }
    }
}

impl std::ops::Deref for Error {
    type Target = ErrorDetails;

    fn deref(&self) -> &ErrorDetails {
        &self.0
    }
}

impl std::ops::DerefMut for Error {
    fn deref_mut(&mut self) -> &mut ErrorDetails {
        &mut self.0
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // Standard input and strings have no URI.
        if self.uri.is_empty() {
            f.write_str("(input)")?;
        } else {
            f.write_str(&crate::uri::for_display(&self.uri))?;
        }
        match (self.line, self.column) {
            (0, _) => Ok(()),
            (line, 0) => write!(f, ":{line}"),
            (line, column) => write!(f, ":{line}:{column}"),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "error[{}]: {}", self.display_code(), self.message)?;
        if let Some(location) = &self.location {
            write!(f, "\n  --> {location}")?;
        }
        if let Some(origin) = &self.origin {
            write!(f, "\n   = read at {origin}")?;
        }
        if let Some(hint) = &self.hint {
            write!(f, "\n   = help: {hint}")?;
        }
        for frame in &self.stack {
            write!(f, "\n   = in {} ({})", frame.description, frame.location)?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}
