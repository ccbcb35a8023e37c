//! Suite runners, peer comparisons and benchmarks for xslc.

pub mod xmlconf;
