//! XML input and the serializers of xslc.

mod charset;
mod input;

pub use input::{ParseOptions, Parser, Stripper, TextReader, XmlLimits, decode_any_text, decode_text, decode_xml};
