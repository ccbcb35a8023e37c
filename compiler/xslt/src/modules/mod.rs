//! Reading the modules of a package, and all that happens before their declarations are looked at (XSLT 3.0 §3.6 to
//! §3.13).

mod loader;
mod preprocess;
mod reader;
mod standard_attributes;
mod statics;
mod tree_builder;

pub(crate) use loader::load;
pub(crate) use reader::read_module;
pub(crate) use statics::Statics;
