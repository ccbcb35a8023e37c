//! The XSLT 3.0 compiler of xslc: from stylesheet modules to package bytes.
//!
//! Each folder imports only from those before it:
//!
//! | folders | hold |
//! | --- | --- |
//! | `input`, `diagnostics` | what a compilation is given, and what it reports |
//! | `stylesheet`, `program`, `patterns` | a stylesheet as elements, and as components with expression trees |
//! | `libxslt` | the rewrites of both for libxslt's habits |
//! | `modules`, `packages` | reading modules, and linking the libraries that they use |
//! | `scope`, `instructions`, `declarations` | from elements to trees |
//! | `streamability`, `lowering`, `link` | the passes over the trees, and their export |
//! | `compiler`, `explain` | the order of the passes, and the public interface |

mod compiler;
mod declarations;
mod diagnostics;
mod explain;
mod input;
mod instructions;
mod libxslt;
mod link;
mod lowering;
mod modules;
mod packages;
mod patterns;
mod program;
mod scope;
mod streamability;
mod stylesheet;

pub use compiler::{Compiled, Compiler, TracedRun};
pub use diagnostics::{CompileError, Report};
pub use explain::{Construct, ExplainedComponent, Explanation};
pub use input::{Streamability, Stylesheet};
pub use xslc_format::tree::{Posture, Sweep, Usage};
