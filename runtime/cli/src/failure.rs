//! How errors are shown, and the exit status that each gives.

use crate::terminal::{has_colour, print, print_diagnostic};
use serde_json::json;
use std::ffi::OsString;
use xslc_runtime::unstable::uri;
use xslc_runtime::{Error, ErrorKind, Location, StackFrame};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum ErrorFormat {
    #[default]
    Text,
    /// One object a line
    Json,
}

pub fn exit_status(error: &(impl Clone + Into<Error>)) -> u8 {
    let error: Error = error.clone().into();
    match error.kind() {
        ErrorKind::Usage => 2,
        ErrorKind::Static => 3,
        ErrorKind::Damage => 4,
        ErrorKind::Limit | ErrorKind::Cancelled | ErrorKind::Denied => 5,
        _ => 1,
    }
}

/// Standard input and strings have an empty name.
fn file_name(location: Location) -> String {
    uri::for_display(location.uri.unwrap_or_default()).into_owned()
}

fn frame_to_json(frame: StackFrame) -> serde_json::Value {
    json!({
        "in": frame.description,
        "file": file_name(frame.location),
        "line": frame.location.line.unwrap_or(0),
        "column": frame.location.column.unwrap_or(0),
    })
}

fn to_json(error: &Error) -> serde_json::Value {
    let location = error.location();
    let has_place = location.uri.is_some() || location.line.is_some();
    json!({
        "severity": if error.is_warning() { "warning" } else { "error" },
        "code": error.code_as_written(),
        "message": error.message(),
        "file": has_place.then(|| file_name(location)),
        "line": location.line,
        "column": location.column,
        "hint": error.hint(),
        "stack": error.stack().map(frame_to_json).collect::<Vec<_>>(),
    })
}

fn to_text(error: &Error) -> String {
    match error.coloured() {
        Some(coloured) if has_colour() => coloured.into(),
        _ => error.to_string(),
    }
}

impl ErrorFormat {
    /// Shows errors and warnings. As text, several are parted by empty lines.
    pub fn show(self, reports: &[Error]) {
        let gap = if reports.len() > 1 { "\n" } else { "" };
        for report in reports {
            crate::ending::give_way();
            let report = report.clone().in_words_of_commands();
            match self {
                ErrorFormat::Text => print_diagnostic(&(to_text(&report) + gap)),
                ErrorFormat::Json => print(to_json(&report)),
            }
        }
    }

    /// Shows an error, and gives its exit status.
    pub fn fail(self, error: &Error) -> u8 {
        self.show(std::slice::from_ref(error));
        exit_status(error)
    }
}

/// Parses the command line. Wrong usage is shown like any other error.
pub fn parse_or_exit<T: clap::Parser>(arguments: Vec<OsString>) -> T {
    T::try_parse_from(&arguments).unwrap_or_else(|refusal| {
        let text = refusal.to_string();
        let Some(text) = text.strip_prefix("error: ").filter(|_| refusal.use_stderr()) else { refusal.exit() };
        let wants_json = arguments.windows(2).any(|pair| pair == ["--error-format", "json"])
            || arguments.iter().any(|it| it == "--error-format=json");
        let format = if wants_json { ErrorFormat::Json } else { ErrorFormat::Text };
        std::process::exit(format.fail(&Error::usage(text.trim_end())).into())
    })
}
