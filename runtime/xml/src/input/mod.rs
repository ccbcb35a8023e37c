//! XML 1.0 (fifth edition) with namespaces, read in chunks and sent on as events.
//!
//! `transcoder` and `source` turn bytes into a window of checked text. `content` scans a window: `familiar`
//! runs through what is plain and has been seen before, `fast_path` scans the other plain tags, and `markup` has
//! quick-xml delimit the rest. `reader` keeps the stack of entities, and `xinclude` a stack of readers.

mod content;
mod declaration;
mod document_catalogs;
mod dtd;
mod entities;
mod familiar;
mod fast_path;
mod fault;
mod lines;
mod markup;
mod names;
mod options;
mod parser;
mod reader;
mod short_name;
mod source;
mod start_tag;
mod strip;
mod syntax;
mod text;
mod transcoder;
mod xinclude;

pub(crate) use declaration::is_encoding_name;
pub(crate) use dtd::is_public_id_char;
pub use fault::read_failure;
pub use options::{ParseOptions, XmlLimits};
pub use parser::Parser;
pub use source::{decode_xml, decode_xml_as};
pub use strip::Stripper;
pub use text::{TextReader, decode_any_text, decode_text};
pub use xinclude::{PathEvaluator, select_by_pointer};
