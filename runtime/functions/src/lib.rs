//! The function library of xslc.
//!
//! A function is declared with [`xslc_macros::builtin`], listed in its module with [`xslc_macros::builtins`], and
//! each module is listed in `registry.rs`.

mod argument;
mod arrays;
mod booleans;
mod builtin;
mod call;
pub mod collation;
mod context;
mod dates;
mod diagnostics;
mod exslt;
mod higher_order;
mod identifiers;
mod json;
pub mod libxslt;
mod maps;
mod math;
mod nodes;
pub mod numbering;
mod numbers;
mod options;
mod qnames;
mod random;
pub mod regex;
mod registry;
mod resources;
mod result_tree;
mod sequences;
mod signature;
mod strings;
mod uris;
pub mod xslt;

pub use builtin::{Builtin, BuiltinFunction, Reads, StartFold};
pub use call::{Call, Site};
pub use exslt::{is_later_number_syntax, number_in_xpath_1};
pub use json::parse_json;
pub use registry::{all, find, find_by_name, is_builtin_namespace};
pub use resources::schemes::open_without_host;
pub use resources::text::each_text_line;
pub use sequences::equality::deep_equal;
pub use sequences::sort::stable_order;
pub use strings::check_length;
pub use strings::comparison::find_exactly;
pub use uris::resolve_against_base;
