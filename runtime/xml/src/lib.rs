//! XML input and the serializers of xslc.

mod block;
pub mod catalog;
mod charset;
mod closed_host;
mod input;
mod output;
mod parse_options;

pub use closed_host::ClosedHost;
pub use input::{
    Parser, Stripper, TextReader, decode_any_text, decode_text, decode_xml, decode_xml_as, read_failure,
    select_by_pointer,
};
pub use output::{Normalizer, OutputParameters, UNESCAPED_TEXT_MARKS, serialize_to_string, serializer};

pub use parse_options::{ParseOptions, PathEvaluator, XmlLimits};
