//! Library packages: finding them, and copying their components into the package that uses them (XSLT 3.0 §3.5).

mod libraries;
mod library;
pub(crate) mod unflatten;
mod used;
mod versions;
pub(crate) mod visibility;

pub(crate) use libraries::{Libraries, LibraryCompiler, User};
pub(crate) use used::UsedPackages;
pub(crate) use versions::identity;
