//! What only the commands need. It is outside the promise of this crate, and may change in any release.

mod access;
mod errors;
mod files;
mod packages;
mod runs;
mod values;

pub use crate::files::Files;
pub use crate::limits::{Breach, Limits, resident_memory};
pub use crate::options::check_output_property;
pub use access::FixedTime;
pub use xslc_engine::{MemoryAdvice, StylesheetParameter};
pub use xslc_host::{Remark, discard_all_pending, is_changing_results};
pub use xslc_model::stack::with_stack_for_main;
pub use xslc_model::uri;

/// The most bytes that this process has had in memory, if the system tells.
pub fn peak_memory() -> Option<u64> {
    crate::limits::process_memory("VmHWM:")
}

/// The one spelling of a name that a caller gave. Fails if it is no name.
pub fn canonical_name(text: &str) -> crate::Result<String> {
    crate::names::parse(text).map(|name| crate::names::show(&name))
}
