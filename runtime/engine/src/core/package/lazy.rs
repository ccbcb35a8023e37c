//! Filling a cell with something that may fail.

use std::sync::OnceLock;
use xslc_model::Result;

/// Stands in for `OnceLock::get_or_try_init`, which is not stable. Two threads may both call `make`.
#[inline]
pub(crate) fn get_or_try_init<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    if let Some(value) = cell.get() {
        return Ok(value);
    }
    let value = make()?;
    Ok(cell.get_or_init(|| value))
}
