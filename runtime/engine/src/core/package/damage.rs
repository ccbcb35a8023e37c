//! The errors for a package that cannot be used.

use xslc_format::container::FormatError;
use xslc_model::{Error, ErrorKind};

pub(crate) fn format_error(error: FormatError) -> Error {
    let damage = Error::new("XSLC0004", error.to_string()).with_kind(ErrorKind::Damage);
    match error {
        FormatError::NotAPackage => damage.with_hint("make one from a stylesheet with `xslc build`"),
        FormatError::TooNew { .. } => damage.with_hint("upgrade, or build the package again with this version"),
        FormatError::Damaged(_) => damage.with_hint("copy or build it again"),
    }
}

#[cold]
pub(crate) fn wrong_kind(wanted: &str) -> Error {
    Error::damage(format!("a link does not lead to {wanted}"))
}
