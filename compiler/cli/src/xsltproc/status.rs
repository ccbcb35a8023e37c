//! The exit statuses of xsltproc. Wrong usage of an option is 2, as in our own commands.

use xslc_compiler::CompileError;
use xslc_runtime::{Error, ErrorKind};

/// How the codes of errors in expressions start.
const EXPRESSION_CODES: [&str; 6] = ["XP", "FO", "XTTE", "XTDE1425", "XTDE3160", "XTDE0640"];

#[derive(Clone, Copy)]
pub enum Status {
    NoArguments = 1,
    UnknownOption = 3,
    UnreadableStylesheet = 4,
    WrongStylesheet = 5,
    UnreadableSource = 6,
    BothQuotes = 8,
    Failed = 9,
    Stopped = 10,
    NotWritten = 11,
}

pub struct Failure {
    pub status: Status,
    pub cause: CompileError,
}

impl Status {
    pub fn with(self, cause: impl Into<CompileError>) -> Failure {
        Failure { status: self, cause: cause.into() }
    }

    /// libxslt stops at a message, a limit or an error in an expression, and fails at an error in an instruction.
    /// With `-o`, all that xsltproc tells is that the file was not written.
    pub fn of_run(error: &Error, has_output_file: bool) -> Status {
        let code = error.local_code();
        let is_in_expression = EXPRESSION_CODES.iter().any(|start| code.starts_with(start));
        match error.kind() {
            _ if error.is_in_source() => Status::UnreadableSource,
            _ if has_output_file => Status::NotWritten,
            ErrorKind::Write => Status::NotWritten,
            ErrorKind::Limit | ErrorKind::Static => Status::Stopped,
            _ if is_in_expression || code == "XTMM9000" => Status::Stopped,
            _ => Status::Failed,
        }
    }
}
