//! The last phases of serialization: character expansion and encoding (Serialization 3.1 §4).

pub mod escape;
pub mod sink;
pub mod special;
pub mod unicode;
