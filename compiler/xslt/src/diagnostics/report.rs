//! Static errors and warnings, as users see them.

use super::sources::Sources;
use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use hashbrown::HashSet;
use std::fmt;
use xslc_model::{Error, ErrorKind, uri};
use xslc_xpath::{Diagnostic, Span};

/// One static error or warning. It is displayed with the stylesheet's lines.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    pub is_warning: bool,
    /// The code, message, place and hint.
    pub error: Error,
    plain: String,
    coloured: String,
}

/// A place that a report underlines.
struct Mark<'d> {
    span: Span,
    label: Option<&'d str>,
    is_primary: bool,
}

fn marks(diagnostic: &Diagnostic) -> Vec<Mark<'_>> {
    let Some((last, _)) = diagnostic.labels.last() else {
        return vec![Mark { span: diagnostic.span, label: None, is_primary: true }];
    };
    let is_labelled = diagnostic.labels.iter().any(|(span, _)| *span == diagnostic.span);
    let primary = if is_labelled { diagnostic.span } else { *last };
    let mut marks = Vec::new();
    for (span, label) in &diagnostic.labels {
        let label = Some(label.as_str()).filter(|label| !label.is_empty());
        marks.push(Mark { span: *span, label, is_primary: *span == primary });
    }
    marks
}

/// The lines of one module with their marks; or only the place, if the text is not at hand.
fn excerpt<'a>(marks: &[Mark<'a>], sources: &'a Sources) -> Element<'a> {
    let first = marks[0].span;
    let location = sources.locate(first);
    let path = uri::for_display(&location.uri).into_owned();
    let text = sources.module(first).and_then(|module| module.text.as_deref()).map_or("", |it| &it.text);
    if text.is_empty() || marks.iter().any(|mark| sources.text(mark.span).is_none()) {
        return match location.line {
            0 => Origin::path(path).into(),
            line => Origin::path(path).line(line as usize).char_column(location.column as usize).into(),
        };
    }
    let mut snippet = Snippet::source(text).path(path);
    for Mark { span, label, is_primary } in marks {
        let kind = if *is_primary { AnnotationKind::Primary } else { AnnotationKind::Context };
        snippet = snippet.annotation(kind.span(span.start as usize..span.end as usize).label(*label));
    }
    snippet.into()
}

impl Report {
    pub(crate) fn new(diagnostic: &Diagnostic, sources: &Sources) -> Report {
        let location = sources.locate(diagnostic.span);
        let mut error =
            Error::new(&diagnostic.code, diagnostic.message.as_str()).with_kind(ErrorKind::Static).at(location);
        error.hint = diagnostic.hint.as_deref().map(String::from);

        let level = if diagnostic.is_error() { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(&diagnostic.message).id(diagnostic.code.as_str()));
        let marks = marks(diagnostic);
        for same_module in marks.chunk_by(|a, b| a.span.module == b.span.module) {
            group = group.element(excerpt(same_module, sources));
        }
        if let Some(hint) = diagnostic.hint.as_deref() {
            group = group.element(Level::HELP.message(hint));
        }
        let groups = [group];
        Report {
            is_warning: !diagnostic.is_error(),
            error,
            plain: Renderer::plain().render(&groups),
            coloured: Renderer::styled().render(&groups),
        }
    }

    /// A warning that was rendered earlier.
    pub fn rendered_warning(error: Error, plain: String, coloured: String) -> Report {
        Report { is_warning: true, error: error.with_kind(ErrorKind::Static), plain, coloured }
    }

    /// A warning that shows no line of the stylesheet.
    pub fn warning(error: Error) -> Report {
        let text = error.to_string().replacen("error", "warning", 1);
        Report { is_warning: true, error, plain: text.clone(), coloured: text }
    }

    /// As it is displayed, with the colours of a terminal.
    pub fn coloured(&self) -> &str {
        &self.coloured
    }
}

impl From<Error> for Report {
    fn from(error: Error) -> Report {
        Report { is_warning: false, plain: error.to_string(), coloured: error.to_string(), error }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.plain)
    }
}

/// All that is wrong with a stylesheet.
#[derive(Clone, Debug)]
pub struct CompileError {
    /// There is at least one error, and errors come before warnings.
    reports: Vec<Report>,
}

impl CompileError {
    /// `Ok` with the warnings, if there is no error.
    fn check(mut reports: Vec<Report>) -> Result<Vec<Report>, CompileError> {
        reports.sort_by_key(|report| report.is_warning);
        if reports.iter().all(|report| report.is_warning) { Ok(reports) } else { Err(CompileError { reports }) }
    }

    pub(crate) fn of(error: &Diagnostic, sources: &Sources) -> CompileError {
        CompileError { reports: vec![Report::new(error, sources)] }
    }

    pub fn reports(&self) -> &[Report] {
        &self.reports
    }

    pub fn first(&self) -> &Error {
        &self.reports[0].error
    }
}

impl From<Error> for CompileError {
    fn from(error: Error) -> CompileError {
        CompileError { reports: vec![error.into()] }
    }
}

impl From<CompileError> for Error {
    fn from(failure: CompileError) -> Error {
        failure.first().clone()
    }
}

impl fmt::Display for CompileError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.reports.iter().map(Report::to_string).collect::<Vec<_>>().join("\n\n"))
    }
}

impl std::error::Error for CompileError {}

/// The warnings, if there is no error among the diagnostics.
pub(crate) fn reports(diagnostics: Vec<Diagnostic>, sources: &Sources) -> Result<Vec<Report>, CompileError> {
    // The same text may be compiled more than once, as a type is for a signature and for a body.
    let mut seen = HashSet::new();
    let mut reports = Vec::new();
    for diagnostic in &diagnostics {
        if seen.insert((diagnostic.span, &diagnostic.code, &diagnostic.message)) {
            reports.push(Report::new(diagnostic, sources));
        }
    }
    CompileError::check(reports)
}
