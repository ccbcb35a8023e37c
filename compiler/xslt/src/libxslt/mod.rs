//! The habits of libxslt that are settled at compile time, for XSLT 1.0 stylesheets under `xslc xsltproc`.
//!
//! They are rewrites, of elements before they are compiled and of expressions once they have types. So the other
//! passes know nothing of them.

mod attribute_sets;
mod elements;
mod expressions;
mod namespaces;
mod vocabulary;

pub(crate) use elements::{adapt_declaration, adapt_root};
pub(crate) use expressions::adapt_program;
pub(crate) use namespaces::Exclusions;
pub(crate) use vocabulary::{OUTPUT_ATTRIBUTES, is_later, restrict_attributes, set_version_1};

use crate::diagnostics::Sources;
use crate::stylesheet::{Element, Modules};
use hashbrown::HashSet;
use std::collections::BTreeSet;
use xslc_xpath::Diagnostic;

const EXSLT_COMMON: &str = "http://exslt.org/common";

/// What libxslt passes over. In each case the compiler has gone on as libxslt does.
const IGNORED: &[&str] = &[
    "XTSE0090", // an unknown attribute
    "XTSE0805", // the same, on a literal result element
    "XTSE0530", // a priority that is not a number
    "XTSE0650", // a call of an unknown template, which fails if it is reached
    "XTSE0710", // an unknown attribute set
    "XTSE0808", // an excluded prefix that is not declared
    "XTSE0809", // the same, for `#default`
    "XTSE0810", // conflicting aliases; the last wins
    "XTSE1290", // conflicting decimal formats
    "XTSE1560", // conflicting output definitions
];

/// Whether a principal module is XSLT 1.0, as libxslt takes one with no version to be.
pub(crate) fn applies_to(root: &Element) -> bool {
    root.standard_attribute("version").is_none_or(|version| version.as_decimal().is_some_and(|version| version < 2.0))
}

/// What takes all declarations to see.
pub(crate) fn adapt_modules(Modules { root, declarations, .. }: &mut Modules, implied_parameters: &BTreeSet<String>) {
    declarations.extend(implied_parameters.iter().map(|name| elements::undeclared_parameter(name, root)));
    // Of the stylesheet parameters with one name and precedence, the first counts.
    let mut seen = HashSet::new();
    for declared in std::mem::take(declarations) {
        if declared.element.kind() == "param" && !seen.insert((declared.element.qname("name"), declared.precedence)) {
            continue;
        }
        declarations.push(declared);
    }
    attribute_sets::flatten(declarations);
}

pub(crate) fn is_ignored(error: &Diagnostic) -> bool {
    IGNORED.contains(&error.code.as_str())
}

/// libxslt looks functions and prefixes up only when it evaluates an expression.
pub(crate) fn is_left_to_run_time(error: &Diagnostic) -> bool {
    matches!(error.code.as_str(), "XPST0017" | "XPST0081")
}

/// The name of the variable that an error is about.
pub(crate) fn undeclared_variable<'s>(error: &Diagnostic, sources: &'s Sources) -> Option<&'s str> {
    let name = sources.text(error.span).filter(|_| error.code == "XPST0008")?.strip_prefix('$')?.trim();
    xslc_model::lexical::is_ncname(name).then_some(name)
}
