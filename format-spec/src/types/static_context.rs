//! The parts of the static context (XPath 3.1 §2.1.1) that some calls need at run time.

use crate::{Namespaces, Str};
use serde::{Deserialize, Serialize};

/// Kept only on the nodes that read it, and only the parts that they read.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct StaticContext {
    /// In a portable package this is relative to the package; the engine resolves it before a function sees it.
    pub base_uri: Option<Str>,
    /// `None` is the codepoint collation.
    pub default_collation: Option<Str>,
    pub namespaces: Namespaces,
    pub default_element_namespace: Str,
    /// Whether XPath 1.0 compatibility mode is on.
    pub backwards_compatible: bool,
    /// The XSLT package whose keys, decimal formats and other local declarations are in scope.
    pub package: u32,
}

/// The properties of Functions 3.1 §4.7.1. All but `infinity` and `nan` are one character.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DecimalFormat {
    pub decimal_separator: Str,
    pub grouping_separator: Str,
    pub exponent_separator: Str,
    pub infinity: Str,
    pub minus_sign: Str,
    pub nan: Str,
    pub percent: Str,
    pub per_mille: Str,
    pub zero_digit: Str,
    pub digit: Str,
    pub pattern_separator: Str,
}

impl Default for DecimalFormat {
    fn default() -> Self {
        DecimalFormat {
            decimal_separator: ".".into(),
            grouping_separator: ",".into(),
            exponent_separator: "e".into(),
            infinity: "Infinity".into(),
            minus_sign: "-".into(),
            nan: "NaN".into(),
            percent: "%".into(),
            per_mille: "\u{2030}".into(),
            zero_digit: "0".into(),
            digit: "#".into(),
            pattern_separator: ";".into(),
        }
    }
}
