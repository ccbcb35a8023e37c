//! The files that a command reads and writes itself.

use crate::files::Files;
use crate::{Access, Error, Result};
use std::io::Write;
use std::path::{Path, PathBuf};
use xslc_model::uri;

impl Files {
    /// Does no I/O.
    pub fn new(access: &Access) -> Files {
        Files::local(access.options.clone())
    }

    /// As [`new`](Self::new), and remembers what is read.
    pub fn recording(access: &Access) -> Files {
        let files = Files::new(access);
        files.local.record_reads();
        files
    }

    /// Remembers a file that was read in another way.
    pub fn note_read(&self, path: &Path) {
        self.local.record_reads().note(path);
    }

    /// Sorted. Catalogs and the folders that were listed are among them.
    pub fn files_read(&self) -> Vec<PathBuf> {
        self.local.files_read()
    }

    /// The files in a folder, sorted.
    pub fn list(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let uris = self.host.list(&uri::from_folder(folder), false)?;
        Ok(uris.iter().filter_map(|file| uri::to_path(file)).collect())
    }

    fn has_read(&self, path: &Path) -> bool {
        let Ok(real) = path.canonicalize() else { return false };
        self.files_read().iter().any(|read| read.canonicalize().is_ok_and(|read| read == real))
    }

    /// The file gets its name at the commit. It may not replace one that was read, or another that is staged.
    pub fn stage(&self, path: &Path, bytes: &[u8]) -> Result<()> {
        if path.is_file() && self.has_read(path) {
            return Err(Error::usage(format!("the output would replace {}, which it is made from", path.display())));
        }
        if self.local.will_replace(path) {
            return Err(Error::usage(format!("two outputs would both be written to {}", path.display())));
        }
        let mut file = self.local.create_principal(path)?;
        file.write_all(bytes).map_err(Error::write)?;
        file.flush().map_err(Error::write)
    }

    pub fn commit(&self) -> Result<()> {
        Ok(self.local.commit()?)
    }

    pub fn discard(&self) {
        self.local.discard();
    }

    /// Reports a warning as a run does.
    pub fn warn(&self, warning: &Error) {
        self.host.warn(&warning.inner);
    }
}
