//! The diagnostics that one piece of work has found so far.

use std::cell::RefCell;
use xslc_xpath::{Diagnostic, Span};

/// Gathers diagnostics, so that work can go on after an error.
#[derive(Default)]
pub(crate) struct Errors(RefCell<Vec<Diagnostic>>);

impl Errors {
    pub fn add(&self, diagnostic: Diagnostic) {
        self.0.borrow_mut().push(diagnostic);
    }

    pub fn extend(&self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        self.0.borrow_mut().extend(diagnostics);
    }

    pub fn report(&self, code: &str, span: Span, message: impl Into<String>) {
        self.add(Diagnostic::error(code, span, message));
    }

    /// The value of a result, or else `None` with its error reported.
    pub fn accept<T>(&self, result: xslc_model::Result<T>, span: Span) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(error) => {
                self.add(Diagnostic::from_error(&error, span));
                None
            }
        }
    }

    /// The same for the result of parsing.
    pub fn accept_parsed<T>(&self, parsed: Result<T, Vec<Diagnostic>>) -> Option<T> {
        match parsed {
            Ok(value) => Some(value),
            Err(diagnostics) => {
                self.extend(diagnostics);
                None
            }
        }
    }

    pub fn any(&self) -> bool {
        self.0.borrow().iter().any(Diagnostic::is_error)
    }

    pub fn take(&self) -> Vec<Diagnostic> {
        self.0.take()
    }
}
