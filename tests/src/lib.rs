//! Suite runners, peer comparisons and benchmarks for xslc.
