//! From bytes to text: the detection of encodings, and the handling of line ends (XML 1.0 §2.11, §4.3.3, appendix F).

pub mod source;
pub mod text;
pub mod transcoder;
