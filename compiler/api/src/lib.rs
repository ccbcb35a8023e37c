//! Compiles XSLT 3.0 stylesheets to packages, which [`xslc_runtime`] runs.
//!
//! ```
//! use xslc_compiler::Compiler;
//! use xslc_runtime::Source;
//!
//! let stylesheet = r#"<p xsl:version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xsl:expand-text="yes">
//!   {sum(//@price)}
//! </p>"#;
//! let package = Compiler::new().compile(Source::text(stylesheet))?.into_package()?;
//! let order = Source::text("<order><line price='3'/><line price='4'/></order>");
//! assert_eq!(package.transformation().source(order).run_to_tree()?.string_value().trim(), "7");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! With [`Compiler::build`] in `build.rs`, the program itself needs only the runtime.
#![warn(missing_docs)]

mod build_script;
mod compiler;
mod outcome;
#[cfg(feature = "unstable")]
#[doc(hidden)]
pub mod unstable;

pub use compiler::{Compiler, Streamability};
pub use outcome::{CompileError, Compiled};
