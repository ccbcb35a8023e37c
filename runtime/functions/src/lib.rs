//! The function library of xslc.
//!
//! A function is declared with [`xslc_macros::builtin`], listed in its module with [`xslc_macros::builtins`], and
//! each module is listed in `registry.rs`. Modules follow the chapters of Functions 3.1. They all rest on
//! `declaration`, and no folder imports from the files beside this one.

mod arrays;
mod booleans;
pub mod collation;
mod collections;
mod context;
mod dates;
mod declaration;
mod diagnostics;
mod exslt;
mod higher_order;
mod json;
pub mod libxslt;
mod maps;
mod nodes;
pub mod numbering;
mod numbers;
mod qnames;
pub mod regex;
mod registry;
mod resources;
mod sequences;
mod strings;
mod stylesheet;
mod uris;
pub mod xslt;

pub use collation::codepoint::find_exactly;
pub use declaration::builtin::{Builtin, BuiltinFunction, Reads, StartFold};
pub use declaration::call::{Call, Site};
pub use exslt::{is_later_number_syntax, number_in_xpath_1};
pub use json::parse_json;
pub use registry::{all, find, find_by_name, is_builtin_namespace};
pub use resources::schemes::open_without_host;
pub use resources::text::each_text_line;
pub use sequences::equality::deep_equal;
pub use sequences::sort::stable_order;
pub use strings::check_length;

pub use uris::resolve_against_base;
