//! The errors of an expression that has no module around it.

use crate::{Diagnostic, Span};
use xslc_format::tree::Place;
use xslc_model::{Error, ErrorKind, Location};

/// Stands for the expression in the place of an error.
pub(super) const URI: &str = "expression";

pub(super) fn place_in(text: &str, span: Span) -> Place {
    let before = text.get(..span.start as usize).unwrap_or(text);
    let column = before.rsplit('\n').next().map_or(0, |line| line.chars().count());
    Place { module: 0, line: before.matches('\n').count() as u32 + 1, column: column as u32 + 1 }
}

/// The first error among the diagnostics of an expression, as a static [`Error`].
pub fn first_error(text: &str, diagnostics: &[Diagnostic]) -> Error {
    let Some(first) = diagnostics.iter().find(|it| it.is_error()) else {
        return Error::usage("the expression is not valid");
    };
    let Place { line, column, .. } = place_in(text, first.span);
    let mut error = Error::new(&first.code, first.message.as_str()).with_kind(ErrorKind::Static);
    error.hint = first.hint.as_deref().map(String::from);
    error.at(Location { uri: URI.into(), line, column })
}
