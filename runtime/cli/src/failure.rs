//! How errors are shown, and the exit status that each gives.

use crate::terminal::{print, print_diagnostic};
use serde_json::json;
use std::ffi::OsString;
use xslc_model::{Error, ErrorKind, Location, uri};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum ErrorFormat {
    #[default]
    Text,
    /// One object a line
    Json,
}

pub fn exit_status(error: &Error) -> u8 {
    match error.kind {
        ErrorKind::Usage => 2,
        ErrorKind::Static => 3,
        ErrorKind::Damage => 4,
        ErrorKind::Limit | ErrorKind::Denied => 5,
        _ => 1,
    }
}

fn to_json(error: &Error, severity: &str) -> serde_json::Value {
    let file = |at: &Location| uri::for_display(&at.uri).into_owned();
    let known = |number: u32| Some(number).filter(|number| *number != 0);
    let frame = |it: &xslc_model::StackFrame| json!({"in": it.description, "file": file(&it.location), "line": it.location.line, "column": it.location.column});
    let at = error.location.as_ref();
    json!({
        "severity": severity,
        "code": error.display_code(),
        "message": error.message,
        "file": at.map(file),
        "line": at.and_then(|at| known(at.line)),
        "column": at.and_then(|at| known(at.column)),
        "hint": error.hint,
        "stack": error.stack.iter().map(frame).collect::<Vec<_>>(),
    })
}

impl ErrorFormat {
    /// `text` is the form for people.
    pub fn show(self, error: &Error, is_warning: bool, text: &dyn std::fmt::Display) {
        crate::ending::give_way();
        match self {
            ErrorFormat::Text => print_diagnostic(&text.to_string()),
            ErrorFormat::Json => print(to_json(error, if is_warning { "warning" } else { "error" })),
        }
    }

    /// Shows an error, and gives its exit status.
    pub fn fail(self, error: &Error) -> u8 {
        self.show(error, false, error);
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
