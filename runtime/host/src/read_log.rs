//! The files that were read, for dependency files.

use crate::lock;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// Clones are one and the same, so several hosts can write to one log.
#[derive(Clone, Debug, Default)]
pub struct ReadLog(Arc<Mutex<BTreeSet<PathBuf>>>);

impl ReadLog {
    pub fn note(&self, path: &Path) {
        lock(&self.0).insert(path.into());
    }

    /// Sorted. A folder that was listed is among them.
    pub fn paths(&self) -> Vec<PathBuf> {
        lock(&self.0).iter().cloned().collect()
    }
}
