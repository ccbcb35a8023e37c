//! The syntax of regular expressions (Functions 3.1 §5.6.1), and the parts of it that Java's dialect shares.

pub mod classes;
mod flags;
mod replacement;
mod term;
mod xpath;

pub(crate) use flags::Flags;
pub(crate) use replacement::{Piece, parse_replacement};
pub(crate) use term::{Bounds, LookAround, MAX_DEPTH, Parsed, Term};
pub(crate) use xpath::parse;
