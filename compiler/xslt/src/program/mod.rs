//! A stylesheet as the passes of the compiler see it.

mod definition;
mod numbers;
pub(crate) mod parallel;
mod references;
mod summaries;

pub(crate) use definition::{Definition, Streaming, opens_stream};
pub(crate) use numbers::{id_of, index_of};
pub(crate) use references::{Call, References};
pub(crate) use summaries::Summaries;
pub(crate) use xslc_format::library::FunctionCategory;

use crate::diagnostics::Sources;
use xslc_format::library::{Member, Visibility};
use xslc_format::sections::{Manifest, Symbol};
use xslc_model::Str;
use xslc_xpath::Span;

/// An XSLT package with copies of all that it uses.
pub(crate) struct Program {
    pub sources: Sources,
    pub definitions: Vec<Definition>,
    /// Its counts of components are filled in at export.
    pub manifest: Manifest,
    pub symbols: Vec<Symbol>,
    pub members: Vec<Member>,
    /// Present if other packages can use it.
    pub identity: Option<Identity>,
    pub span: Span,
}

impl Program {
    /// A component that a using package must override, so that this one cannot run by itself.
    pub fn abstract_member(&self) -> Option<&Member> {
        self.members.iter().find(|member| member.visibility == Visibility::Abstract)
    }
}

/// By what `xsl:use-package` finds a package.
pub(crate) struct Identity {
    pub name: Str,
    pub version: Str,
}
