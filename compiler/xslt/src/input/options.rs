//! The settings that the passes read.

use std::sync::Arc;
use xslc_model::{Host, QName, Sequence};

/// Which constructs that are declared streamable are accepted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Streamability {
    /// Exactly those that the standard guarantees.
    #[default]
    Strict,
    /// Also those that the engine can stream with some buffering.
    Extended,
    /// All; nothing is streamed.
    Off,
}

#[derive(Clone)]
pub(crate) struct Options {
    pub host: Arc<dyn Host>,
    pub static_parameters: Vec<(QName, Sequence)>,
    pub streamability: Streamability,
    /// Whether tuple types and type aliases are allowed.
    pub extensions: bool,
    pub expands_xinclude: bool,
    pub libxslt_habits: bool,
    /// Whether every module is XSLT 1.0, whatever version it says.
    pub all_is_version_1: bool,
}

impl Options {
    pub fn new(host: Arc<dyn Host>) -> Options {
        Options {
            host,
            static_parameters: Vec::new(),
            streamability: Streamability::default(),
            extensions: false,
            expands_xinclude: false,
            libxslt_habits: false,
            all_is_version_1: false,
        }
    }
}
