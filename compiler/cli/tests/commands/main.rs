//! Both commands, run as a user runs them.

mod access;
mod batches;
mod building;
mod cache;
mod cases;
mod entry_points;
mod errors;
mod exslt;
mod folder;
mod fragments;
mod libraries;
mod limits;
mod long_expressions;
mod output;
mod portability;
mod reference;
mod saved_files;
mod streams;
mod terminal;
mod xsltproc;
mod xsltproc_input;
