//! The exit statuses of xsltproc. Wrong usage of an option is 2, as in our own commands.

use xslc_model::{Error, ErrorKind};
use xslc_xslt::CompileError;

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

pub struct Failure(pub Status, pub CompileError);

impl Status {
    pub fn with(self, cause: impl Into<CompileError>) -> Failure {
        Failure(self, cause.into())
    }

    /// libxslt stops at a message, a limit or an error in an expression, and fails at an error in an instruction.
    /// With `-o`, all that xsltproc tells is that the file was not written.
    pub fn of_run(error: &Error, has_output_file: bool) -> Status {
        let is_in_expression = ["XP", "FO", "XTTE", "XTDE1425", "XTDE3160", "XTDE0640"]
            .iter()
            .any(|it| error.code.local().starts_with(it));
        let is_in_source = error.has_code("FODC0002") && error.origin.is_none() && error.stack.is_empty();
        match error.kind {
            _ if is_in_source => Status::UnreadableSource,
            _ if has_output_file => Status::NotWritten,
            ErrorKind::Write => Status::NotWritten,
            ErrorKind::Limit | ErrorKind::Static => Status::Stopped,
            _ if is_in_expression || error.has_code("XTMM9000") => Status::Stopped,
            _ => Status::Failed,
        }
    }
}
