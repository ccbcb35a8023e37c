//! The local file system as a host for xslc, under an access policy.

mod batch_files;
mod clock;
mod facts;
mod local_host;
mod locator;
mod options;
mod policy;
mod read_log;
mod results;

pub use batch_files::BatchFiles;
pub use local_host::LocalHost;
pub use options::{HostOptions, Remark};
pub use read_log::ReadLog;
pub use results::{discard_all_pending, is_changing_results};

use std::sync::{Mutex, MutexGuard, PoisonError};

/// No update of ours leaves its data half made, so a panic elsewhere need not stop the cleaning up.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
