//! What a compilation is given: a stylesheet, and the options that change how it is read.

mod association;
mod options;
mod stylesheet;

pub(crate) use options::Options;
pub use options::Streamability;
pub use stylesheet::Stylesheet;
pub(crate) use stylesheet::read_bytes;
