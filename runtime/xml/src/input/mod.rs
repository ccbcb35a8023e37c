//! XML 1.0 (fifth edition) with namespaces, read in chunks and sent on as events.
//!
//! Each folder imports only from those before it:
//!
//! 1. `syntax`: the small productions, and errors that know their offset;
//! 2. `decoding`: from bytes to a window of checked text;
//! 3. `entities`, then `dtd`: what the document declares;
//! 4. `content`: from a window to events;
//! 5. `reader`: one document, with its stack of entities;
//! 6. `xinclude`: a stack of readers.

mod content;
mod decoding;
mod dtd;
mod entities;
mod parser;
mod reader;
mod strip;
mod syntax;
mod xinclude;

pub use decoding::source::{decode_xml, decode_xml_as};
pub use decoding::text::{TextReader, decode_any_text, decode_text};
pub use parser::Parser;
pub use strip::Stripper;
pub(crate) use syntax::declaration::is_encoding_name;
pub use syntax::fault::read_failure;
pub(crate) use syntax::is_public_id_char;
pub use xinclude::select_by_pointer;
