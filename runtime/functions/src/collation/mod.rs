//! The collations that a URI can name (Functions 3.1 §5.3).

mod html;
mod uca;

use crate::Call;
use std::sync::Arc;
use xslc_model::{Collation, Result, bail, uri};

const HTML_URI: &str = "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive";
const UCA_URI: &str = "http://www.w3.org/2013/collation/UCA";

/// Fails with `FOCH0002` if the collation is unknown.
pub fn resolve(reference: &str, base_uri: Option<&str>) -> Result<Collation> {
    let resolved = base_uri.filter(|_| !uri::is_absolute(reference)).map(|base| uri::resolve(reference, base));
    let absolute = resolved.as_deref().unwrap_or(reference);
    let uca_query =
        absolute.strip_prefix(UCA_URI).and_then(|rest| if rest.is_empty() { Some("") } else { rest.strip_prefix('?') });
    Ok(match (absolute, uca_query) {
        (Collation::CODEPOINT_URI, _) => Collation::Codepoint,
        (HTML_URI, _) => Collation::Other(Arc::new(html::AsciiCaseBlind)),
        (_, Some(query)) => Collation::Other(Arc::new(uca::Uca::from_query(query)?)),
        _ => bail!("FOCH0002", "the collation \"{absolute}\" is not the codepoint, HTML or UCA collation"),
    })
}

/// The collation for the `lang` and `case-order` attributes of `xsl:sort`.
pub fn for_language(lang: Option<&str>, upper_first: Option<bool>) -> Result<Collation> {
    let case = upper_first.map(|upper| ("caseFirst", if upper { "upper" } else { "lower" }));
    let parameters: Vec<_> = lang.map(|lang| ("lang", lang)).into_iter().chain(case).collect();
    Ok(Collation::Other(Arc::new(uca::Uca::new(&parameters)?)))
}

/// The collation that an argument names, or the default one.
#[inline]
pub(crate) fn for_call(call: &Call, named: Option<&str>) -> Result<Collation> {
    match named.or(call.scope.default_collation.as_deref()) {
        None | Some(Collation::CODEPOINT_URI) => Ok(Collation::Codepoint),
        Some(reference) => {
            let base = call.scope.base_uri.as_deref();
            Ok(Collation::clone(&*call.cached([reference, base.unwrap_or("")], || resolve(reference, base))?))
        }
    }
}
