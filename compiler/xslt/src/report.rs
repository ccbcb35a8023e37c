//! Static errors and warnings, as users see them.

use crate::sources::Sources;
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use std::fmt;
use xslc_model::{Error, ErrorKind, uri};
use xslc_xpath::Diagnostic;

/// One static error or warning. It is displayed with the stylesheet's lines.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    pub is_warning: bool,
    /// The code, message, place and hint.
    pub error: Error,
    /// Without colour, and with it.
    rendered: [String; 2],
}

impl Report {
    pub(crate) fn new(diagnostic: &Diagnostic, sources: &Sources) -> Report {
        let location = sources.locate(diagnostic.span);
        let mut error =
            Error::new(&diagnostic.code, diagnostic.message.as_str()).with_kind(ErrorKind::Static).at(location.clone());
        error.hint = diagnostic.hint.as_deref().map(String::from);

        let level = if diagnostic.is_error() { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(&diagnostic.message).id(diagnostic.code.as_str()));
        let marks = if diagnostic.labels.is_empty() {
            vec![(diagnostic.span, String::new())]
        } else {
            diagnostic.labels.clone()
        };
        for same_module in marks.chunk_by(|a, b| a.0.module == b.0.module) {
            let first = same_module[0].0;
            let at = sources.locate(same_module[0].0);
            let path = uri::for_display(&at.uri).into_owned();
            let text = sources.module(first).and_then(|module| module.text.as_deref()).filter(|it| !it.text.is_empty());
            let Some(text) = text.filter(|_| same_module.iter().all(|(span, _)| sources.text(*span).is_some())) else {
                group = group.element(if at.line == 0 {
                    Origin::path(path)
                } else {
                    Origin::path(path).line(at.line as usize).char_column(at.column as usize)
                });
                continue;
            };
            let annotations = same_module.iter().map(|(span, label)| {
                let is_primary = *span == diagnostic.span
                    || marks.iter().all(|(other, _)| *other != diagnostic.span) && *span == marks[marks.len() - 1].0;
                let kind = if is_primary { AnnotationKind::Primary } else { AnnotationKind::Context };
                kind.span(span.start as usize..span.end as usize)
                    .label(Some(label.clone()).filter(|label| !label.is_empty()))
            });
            group = group.element(Snippet::source(&text.text).path(path).annotations(annotations));
        }
        let groups = [group.elements(diagnostic.hint.as_deref().map(|hint| Level::HELP.message(hint)))];
        Report {
            is_warning: !diagnostic.is_error(),
            error,
            rendered: [Renderer::plain(), Renderer::styled()].map(|it| it.render(&groups)),
        }
    }

    /// A warning that was rendered earlier.
    pub fn rendered_warning(error: Error, plain: String, coloured: String) -> Report {
        Report { is_warning: true, error: error.with_kind(ErrorKind::Static), rendered: [plain, coloured] }
    }

    /// A warning that shows no line of the stylesheet.
    pub fn warning(error: Error) -> Report {
        let text = error.to_string().replacen("error", "warning", 1);
        Report { is_warning: true, error, rendered: [text.clone(), text] }
    }

    /// As it is displayed, with the colours of a terminal.
    pub fn coloured(&self) -> &str {
        &self.rendered[1]
    }
}

impl From<Error> for Report {
    fn from(error: Error) -> Report {
        Report { is_warning: false, rendered: [error.to_string(), error.to_string()], error }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.rendered[0])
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
    pub(crate) fn check(mut reports: Vec<Report>) -> Result<Vec<Report>, CompileError> {
        reports.sort_by_key(|report| report.is_warning);
        if reports.iter().all(|report| report.is_warning) { Ok(reports) } else { Err(CompileError { reports }) }
    }

    pub(crate) fn of(report: Report) -> CompileError {
        CompileError { reports: vec![report] }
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
