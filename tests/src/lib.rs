//! Suite runners, peer comparisons and benchmarks for xslc.

pub mod grammar;
pub mod harness;
pub mod postures;
pub mod qt3;
pub mod records;
pub mod xmlconf;
pub mod xslt30;

#[cfg(doctest)]
#[doc = include_str!("../../docs/rust.md")]
struct RustManual;
