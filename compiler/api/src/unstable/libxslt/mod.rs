//! Compiling and running as xsltproc does: its access, its ways of reading a source, and its parameters.

mod gzip;
mod host;
mod html;
mod input;
mod parameters;
mod processor;
mod settings;

pub use input::Document;
pub use parameters::Parameters;
pub use processor::{Processor, SetupError};
pub use settings::{Settings, uri_of};

use std::collections::BTreeSet;

/// The built-in functions that are neither the standard's nor ours, each as `{uri}local`.
pub fn extension_functions() -> BTreeSet<String> {
    let is_extension = |uri: &str| !uri.starts_with("http://www.w3.org/") && !uri.contains("xslc");
    let names = xslc_functions::all().map(|builtin| builtin.qname()).filter(|name| is_extension(name.uri()));
    names.map(|name| format!("{{{}}}{}", name.uri(), name.local())).collect()
}
