//! The errors of the commands themselves, and what the commands show of any error.

use crate::Error;
use std::fmt::Display;
use xslc_model as model;

#[doc(hidden)]
impl From<model::Error> for Error {
    fn from(inner: model::Error) -> Error {
        Error::of(inner)
    }
}

#[doc(hidden)]
impl Error {
    pub fn usage(message: impl Into<String>) -> Error {
        Error::mistake(message)
    }

    pub fn limit(message: impl Into<String>) -> Error {
        Error::of(model::Error::limit(message))
    }

    pub fn write(cause: impl Display) -> Error {
        Error::of(model::Error::write(cause))
    }

    /// A fault of xslc itself.
    pub fn internal(message: impl Into<String>) -> Error {
        Error::of(model::Error::new("XSLC0009", message))
    }

    pub fn with_hint(self, hint: impl Into<String>) -> Error {
        Error::of(self.inner.with_hint(hint))
    }

    /// With a hint that names the options of the commands, and not the settings of the libraries.
    pub fn in_words_of_commands(mut self) -> Error {
        self.hint.clone_from(&self.inner.hint);
        self
    }

    /// Makes a static error in an expression from the command line an error of usage.
    pub fn expression_as_usage(self) -> Error {
        self.blame_caller_for_expression()
    }

    /// With the prefix that the stylesheet gave it.
    pub fn code_as_written(&self) -> String {
        self.inner.display_code()
    }

    pub fn local_code(&self) -> &str {
        self.inner.code.local()
    }

    /// Whether the source could not be read, as against a document that the stylesheet asked for.
    pub fn is_in_source(&self) -> bool {
        self.inner.has_code("FODC0002") && self.inner.origin.is_none() && self.inner.stack.is_empty()
    }

    pub fn is_warning(&self) -> bool {
        self.rendering.as_ref().is_some_and(|rendering| rendering.is_warning)
    }

    /// As it is displayed, with the colours of a terminal, if the compiler made it.
    pub fn coloured(&self) -> Option<&str> {
        self.rendering.as_ref().map(|rendering| rendering.coloured.as_str())
    }
}
