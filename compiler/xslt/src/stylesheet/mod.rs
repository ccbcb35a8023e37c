//! Stylesheet modules: reading them, and all that happens before their declarations are looked at.

mod association;
mod element;
pub(crate) mod grammar;
mod modules;
mod preprocess;
mod reader;
mod statics;

pub(crate) use association::associated;
pub(crate) use element::{Attribute, Child, Element, Settings};
pub(crate) use modules::{Declared, Modules, load};
pub(crate) use reader::{read_bytes, read_module};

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

    pub fn any(&self) -> bool {
        self.0.borrow().iter().any(Diagnostic::is_error)
    }

    pub fn take(&self) -> Vec<Diagnostic> {
        self.0.take()
    }
}
