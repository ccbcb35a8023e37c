//! Tells that a file has not changed, without reading it.

use serde::{Deserialize, Serialize};
use std::fs::Metadata;
use std::time::{Duration, SystemTime};

/// More than the step of any file system's clock.
const SETTLING_TIME: Duration = Duration::from_secs(3);

/// It holds the time of the last change of status, which no program can set back.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Stamp {
    device: u64,
    inode: u64,
    size: u64,
    changed: SystemTime,
}

impl Stamp {
    #[cfg(unix)]
    pub fn of(metadata: &Metadata) -> Option<Stamp> {
        use std::os::unix::fs::MetadataExt;
        let age = Duration::new(metadata.ctime().try_into().ok()?, metadata.ctime_nsec().try_into().ok()?);
        Some(Stamp {
            device: metadata.dev(),
            inode: metadata.ino(),
            size: metadata.len(),
            changed: SystemTime::UNIX_EPOCH + age,
        })
    }

    #[cfg(not(unix))]
    pub fn of(_: &Metadata) -> Option<Stamp> {
        None
    }

    /// A file that has just changed could change again and keep its stamp.
    pub fn is_settled(&self) -> bool {
        self.changed.elapsed().is_ok_and(|age| age > SETTLING_TIME)
    }
}
