//! The XSLT 3.0 compiler of xslc: from stylesheet modules to package bytes.

mod compiler;
mod declarations;
mod explain;
mod instructions;
mod libxslt;
mod link;
mod lowering;
mod packages;
mod parallel;
mod patterns;
mod principal;
mod program;
mod report;
mod sources;
mod streamability;
mod stylesheet;

pub use compiler::{Compiled, Compiler, Streamability, Stylesheet, TracedRun};
pub use explain::{Construct, ExplainedComponent, Explanation};
pub use report::{CompileError, Report};
pub use xslc_format::tree::{Posture, Sweep, Usage};
