//! Loads and runs XSLT 3.0 packages. They are made by the `xslc` command or the `xslc-compiler` crate; this crate has
//! no XSLT compiler.
//!
//! ```no_run
//! use xslc_runtime::{Package, Source};
//!
//! let package = Package::load("report.xslp")?;
//! let html = package.transformation().source(Source::path("orders.xml")).parameter("year", 2026).run_to_string()?;
//! # Ok::<(), xslc_runtime::Error>(())
//! ```
//!
//! A [`Package`] is shared among threads, and each run has a [`Transformation`] of its own. A run starts in a sandbox,
//! which [`Access`] widens.
#![warn(missing_docs)]

mod access;
mod batch;
mod cancellation;
mod delivery;
mod error;
mod execution;
mod files;
mod heartbeat;
mod host;
#[doc(hidden)]
pub mod internal;
mod limits;
mod measurement;
mod message;
mod names;
mod node;
mod options;
mod package;
mod parsing;
mod result_file;
mod source;
mod transformation;
#[cfg(feature = "unstable")]
#[doc(hidden)]
pub mod unstable;
mod value;

pub use access::{Access, Purpose, Request};
pub use cancellation::Cancellation;
pub use error::{Error, ErrorKind, Location, Result, StackFrame};
pub use limits::XmlLimit;
pub use measurement::{ComponentTime, Profile, Statistics};
pub use message::{Message, MessageKind};
pub use node::{Node, NodeKind};
pub use package::{Package, PackageInfo};
pub use source::Source;
pub use transformation::Transformation;
pub use value::{Item, Value};
