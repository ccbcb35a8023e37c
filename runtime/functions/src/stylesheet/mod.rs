//! The functions that XSLT adds (XSLT 3.0 appendix G), and those that only the engine can answer.

pub mod availability;
pub mod context;
pub mod documents;
pub mod no_run;
