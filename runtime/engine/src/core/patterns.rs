//! Errors in patterns (XSLT 3.0 §5.5.4).

use xslc_model::{Error, Result};

fn is_circularity(error: &Error) -> bool {
    error.has_code("XTDE0640") || error.has_code("XTDE3400")
}

/// Whether a pattern matched. An error in one means that it did not, but a circularity stays an error.
#[inline]
pub(crate) fn pattern_outcome(outcome: Result<bool>) -> Result<bool> {
    match outcome {
        Err(error) if error.is_catchable() && !is_circularity(&error) => Ok(false),
        other => other,
    }
}
