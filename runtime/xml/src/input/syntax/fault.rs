//! Errors that know their offset but not yet their line.

use xslc_model::{Error, Location, Str};

pub(crate) type Scan<T> = Result<T, Fault>;

pub(crate) struct Fault {
    pub error: Error,
    /// In the text being scanned. An error from the Receiver has none, and passes through as it is.
    pub offset: Option<usize>,
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        Fault { error, offset: None }
    }
}

impl Fault {
    #[cold]
    pub fn at(offset: usize, error: Error) -> Fault {
        Fault { error, offset: Some(offset) }
    }

    pub fn with_hint(self, hint: impl Into<String>) -> Fault {
        Fault { error: self.error.with_hint(hint), ..self }
    }
}

#[cold]
pub(crate) fn unreadable(message: impl Into<String>) -> Error {
    Error::new("FODC0002", message)
}

/// A reader says with `FileTooLarge` that it is over a limit, which must not be caught.
pub fn read_failure(what: &str, cause: &std::io::Error) -> Error {
    let message = format!("cannot read {what}: {cause}");
    if cause.kind() == std::io::ErrorKind::FileTooLarge { Error::limit(message) } else { unreadable(message) }
}

#[cold]
pub(crate) fn malformed(offset: usize, message: impl Into<String>) -> Fault {
    Fault::at(offset, unreadable(message))
}

#[cold]
pub(crate) fn expected(what: &str, text: &str, offset: usize) -> Fault {
    let found = match text.get(offset..).and_then(|rest| rest.chars().next()) {
        None => "the end of the text".into(),
        Some(' ' | '\t' | '\n') => "whitespace".into(),
        Some(c) if c.is_ascii() => format!("`{c}`"),
        Some(c) => format!("`{c}` (U+{:04X})", c as u32),
    };
    malformed(offset, format!("expected {what}, but found {found}"))
}

#[cold]
pub(crate) fn over_limit(offset: usize, what: &str, limit: usize) -> Fault {
    Fault::at(offset, Error::limit(format!("{what} is over the limit of {limit}")))
}

/// Where some text starts in its entity. Lines and columns count from 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    pub uri: Str,
    pub offset: u64,
    pub line: u64,
    column: u64,
}

impl Place {
    pub fn start_of(uri: Str) -> Place {
        Place { uri, ..Place::default() }
    }

    pub fn advance(&mut self, text: &str) {
        self.offset += text.len() as u64;
        match memchr::memrchr(b'\n', text.as_bytes()) {
            Some(last) => {
                self.line += memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64;
                self.column = text[last + 1..].chars().count() as u64;
            }
            None => self.column += text.chars().count() as u64,
        }
    }

    /// The location of an offset in text that starts here.
    pub fn locate(&self, text: &str, offset: usize) -> Location {
        let mut place = self.clone();
        place.advance(&text[..text.floor_char_boundary(offset)]);
        let from_one = |count: u64| u32::try_from(count + 1).unwrap_or(0);
        Location { uri: place.uri, line: from_one(place.line), column: from_one(place.column) }
    }
}
