//! The collations that a URI can name (Functions 3.1 §5.3).

pub(crate) mod codepoint;
mod html;
mod saxon;
mod uca;

use crate::Call;
use crate::declaration::argument::Argument;
use std::sync::Arc;
use xslc_model::{Collation, Result, Sequence, bail, uri};

const HTML_URI: &str = "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive";
const UCA_URI: &str = "http://www.w3.org/2013/collation/UCA";
const SAXON_URI: &str = "http://saxon.sf.net/collation";

/// Fails with `FOCH0002` if the collation is unknown.
pub fn resolve(reference: &str, base_uri: Option<&str>) -> Result<Collation> {
    let resolved = base_uri.filter(|_| !uri::is_absolute(reference)).map(|base| uri::resolve(reference, base));
    let absolute = resolved.as_deref().unwrap_or(reference);
    let (name, query) = absolute.split_once('?').unwrap_or((absolute, ""));
    Ok(match name {
        _ if absolute == Collation::CODEPOINT_URI => Collation::Codepoint,
        _ if absolute == HTML_URI => Collation::Other(Arc::new(html::AsciiCaseBlind)),
        UCA_URI => Collation::Other(Arc::new(uca::Uca::new(&parameters(query, &[';']))?)),
        SAXON_URI => Collation::Other(Arc::new(saxon::Saxon::new(&parameters(query, &[';', '&']))?)),
        _ => bail!("FOCH0002", "the collation \"{absolute}\" is not the codepoint, HTML, UCA or Saxon collation"),
    })
}

/// The keywords of a query, with their values.
fn parameters<'q>(query: &'q str, separators: &[char]) -> Vec<(&'q str, &'q str)> {
    let parameters = query.split(separators).filter(|parameter| !parameter.is_empty());
    parameters.map(|parameter| parameter.split_once('=').unwrap_or((parameter, ""))).collect()
}

/// The collation for the `lang` and `case-order` attributes of `xsl:sort`.
pub fn for_language(lang: Option<&str>, upper_first: Option<bool>) -> Result<Collation> {
    let mut parameters = Vec::new();
    if let Some(lang) = lang {
        parameters.push(("lang", lang));
    }
    if let Some(upper_first) = upper_first {
        parameters.push(("caseFirst", if upper_first { "upper" } else { "lower" }));
    }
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

impl<'a> Argument<'a> for Collation {
    fn view(_value: &'a Sequence) -> Option<Self> {
        None
    }

    #[inline]
    fn take(call: &Call, value: &'a Sequence) -> Result<Self> {
        for_call(call, Argument::take(call, value)?)
    }
}
