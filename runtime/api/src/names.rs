//! The names that callers give as text.

use crate::{Error, Result};
use xslc_engine::EntryPoint;
use xslc_model::{Namespaces, QName, lexical, ns};

/// A local name, or `Q{uri}local`.
pub fn parse(text: &str) -> Result<QName> {
    let namespaces: Namespaces = [("xsl", ns::XSL)].into_iter().collect();
    lexical::resolve_eqname(text, &namespaces, "")
        .map_err(|_| Error::mistake(format!("`{text}` is not a local name, or `Q{{uri}}local`")))
}

/// The name of a mode, or `#default` or `#unnamed`.
pub fn parse_mode(text: &str) -> Result<EntryPoint> {
    match text {
        "#default" => Ok(EntryPoint::DefaultMode),
        "#unnamed" => Ok(EntryPoint::UnnamedMode),
        _ => parse(text).map(EntryPoint::Mode),
    }
}

/// The name of an extension function.
pub fn parse_function(text: &str) -> Result<QName> {
    let name = parse(text)?;
    if !name.has_uri() || xslc_functions::is_builtin_namespace(name.uri()) {
        return Err(Error::mistake(format!(
            "the extension function `{text}` needs a namespace of its own: `Q{{uri}}local`"
        )));
    }
    Ok(name)
}

/// The inverse of [`parse`].
pub fn show(name: &QName) -> String {
    if name.has_uri() { name.expanded() } else { name.local().into() }
}

/// The standard's codes and ours are bare.
pub fn show_code(code: &QName) -> String {
    if [ns::ERR, ns::XSLC].contains(&code.uri()) { code.local().into() } else { show(code) }
}
