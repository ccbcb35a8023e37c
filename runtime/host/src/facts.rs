//! What the file system says of a file.

use std::fs::{File, Metadata};
use std::path::Path;
use xslc_model::host::{FileFacts, Instant};

pub(crate) fn of_file(path: &Path) -> Option<FileFacts> {
    let metadata = path.metadata().ok().filter(Metadata::is_file)?;
    let modified = jiff::Timestamp::try_from(metadata.modified().ok()?).ok()?;
    Some(FileFacts {
        path: path.display().to_string(),
        canonical_path: path.canonicalize().ok()?.display().to_string(),
        length: metadata.len(),
        modified: Instant {
            unix_seconds: modified.as_second(),
            nanoseconds: modified.subsec_nanosecond().unsigned_abs(),
            offset_minutes: 0,
        },
        can_read: File::open(path).is_ok(),
        can_write: !metadata.permissions().readonly(),
        can_execute: is_executable(&metadata),
    })
}

#[cfg(unix)]
fn is_executable(metadata: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::mode(metadata) & 0o111 != 0
}

#[cfg(not(unix))]
fn is_executable(_: &Metadata) -> bool {
    false
}
