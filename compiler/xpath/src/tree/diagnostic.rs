//! Static errors and warnings.

use crate::Span;
use xslc_model::{Error, Str};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: Str,
    pub message: String,
    pub span: Span,
    pub hint: Option<Box<str>>,
    /// Places to mark instead of `span`, each with what to say of it.
    pub labels: Vec<(Span, String)>,
}

impl Diagnostic {
    pub fn error(code: &str, span: Span, message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic { severity: Severity::Error, code: code.into(), message, span, hint: None, labels: Vec::new() }
    }

    pub fn warning(code: &str, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, span, message) }
    }

    /// An error of the runtime that was found at compile time.
    pub fn from_error(error: &Error, span: Span) -> Diagnostic {
        Diagnostic {
            hint: error.hint.as_deref().map(Box::from),
            ..Diagnostic::error(error.code.local(), span, &error.message)
        }
    }

    pub fn with_hint(mut self, hint: impl Into<String>) -> Diagnostic {
        self.hint = Some(hint.into().into());
        self
    }

    pub fn with_label(mut self, span: Span, label: impl Into<String>) -> Diagnostic {
        self.labels.push((span, label.into()));
        self
    }

    /// Hints at the candidate that `name` is probably a misspelling of.
    pub fn with_suggestion(self, name: &str, candidates: impl IntoIterator<Item = String>) -> Diagnostic {
        match nearest_name(name, candidates) {
            Some(nearest) => self.with_hint(format!("did you mean `{nearest}`?")),
            None => self,
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// The candidate that differs least from `name`, if it is near enough to be what was meant.
pub fn nearest_name(name: &str, candidates: impl IntoIterator<Item = String>) -> Option<String> {
    let allowed = (name.len() / 3).max(1);
    let scored = candidates.into_iter().map(|candidate| (strsim::osa_distance(name, &candidate), candidate));
    let (_, nearest) = scored.filter(|(distance, _)| (1..=allowed).contains(distance)).min()?;
    Some(nearest)
}
