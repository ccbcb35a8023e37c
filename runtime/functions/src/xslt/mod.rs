//! The functions that XSLT adds, and those that only the engine can answer.

mod availability;
mod context;
mod documents;
mod no_run;

pub use availability::{constructor_target, is_builtin_type, is_instruction, property};
pub use no_run::NoRun;

use crate::{BuiltinFunction, Call};
use xslc_model::{QName, Result, error, lexical};

pub(crate) const AVAILABILITY: &[&[BuiltinFunction]] = availability::BUILTINS;
pub(crate) const CONTEXT: &[&[BuiltinFunction]] = context::BUILTINS;
pub(crate) const DOCUMENTS: &[&[BuiltinFunction]] = documents::BUILTINS;

/// Whether XSLT defines the function, so that plain XPath does not have it.
pub fn is_xslt_only(builtin: &BuiltinFunction) -> bool {
    let is_ours =
        [AVAILABILITY, CONTEXT, DOCUMENTS].into_iter().flatten().copied().flatten().any(|own| own.name == builtin.name);
    is_ours && !matches!(builtin.name, "fn:position" | "fn:last" | "fn:transform")
}

/// Whether this function of XSLT may be called in a static expression.
pub fn is_static(builtin: &BuiltinFunction) -> bool {
    AVAILABILITY.iter().copied().flatten().any(|own| own.name == builtin.name)
}

/// The name that an argument spells.
pub(crate) fn name_in(call: &Call, text: &str, default_uri: &str, code: &str) -> Result<QName> {
    lexical::resolve_eqname(lexical::trim(text), &call.scope.namespaces, default_uri).map_err(|cause| match cause {
        lexical::NameError::Malformed => error!(code, "\"{text}\" is not a valid name"),
        lexical::NameError::UnboundPrefix => error!(code, "the prefix of \"{text}\" is not declared"),
    })
}
