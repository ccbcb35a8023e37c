//! The declarations of one XSLT package (XSLT 3.0 §3.7). Each kind has a file.

mod accumulators;
mod aliases;
mod attribute_sets;
mod builder;
mod character_maps;
mod components;
mod contracts;
mod decimal_formats;
mod exslt;
mod functions;
mod globals;
mod keys;
mod members;
mod modes;
mod outputs;
mod package;
mod rules;
mod templates;
mod visibility;
mod whitespace;

pub(crate) use package::compile;
