//! The cache's folder. Entries appear by rename and are checked whole, so processes need no lock.
//!
//! A file holds a package, then JSON that describes it, the package's length, and a hash of all that and the key.

use super::reads::Read;
use super::warnings::Warning;
use memmap2::Mmap;
use serde::{Deserialize, Serialize};
use std::fs::{self, DirBuilder, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

const MOST_BYTES: u64 = 256 << 20;
const MOST_ENTRIES: usize = 500;
/// Only files that end so are ever removed.
const EXTENSION: &str = "xslc-cache";
/// How exactly an entry's time tells when it was last used.
const USE_INTERVAL: Duration = Duration::from_secs(60);

pub(super) struct Entry {
    pub package: PackageBytes,
    pub description: Description,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Description {
    /// The URI of the principal module.
    pub location: String,
    pub reads: Vec<Read>,
    pub warnings: Vec<Warning>,
}

/// The package at the start of an entry's file.
pub(super) struct PackageBytes {
    file: Mmap,
    length: usize,
}

impl AsRef<[u8]> for PackageBytes {
    fn as_ref(&self) -> &[u8] {
        &self.file[..self.length]
    }
}

pub(super) struct Store(PathBuf);

fn seal(key: &blake3::Hash, content: &[u8]) -> blake3::Hash {
    blake3::keyed_hash(key.as_bytes(), content)
}

fn note_use(path: &Path) -> io::Result<()> {
    let is_stale = path.metadata()?.modified()?.elapsed().is_ok_and(|age| age > USE_INTERVAL);
    if is_stale { File::options().append(true).open(path)?.set_modified(SystemTime::now()) } else { Ok(()) }
}

impl Store {
    /// `None` if the cache is turned off, or the user has no home.
    pub fn of_user() -> Option<Store> {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        if let Some(chosen) = variable("XSLC_CACHE") {
            return (chosen.as_os_str() != "off").then_some(Store(chosen));
        }
        let shared = variable("XDG_CACHE_HOME").filter(|folder| folder.is_absolute());
        Some(Store(shared.or_else(|| Some(std::env::home_dir()?.join(".cache")))?.join("xslc")))
    }

    fn path(&self, name: impl std::fmt::Display) -> PathBuf {
        self.0.join(format!("{name}.{EXTENSION}"))
    }

    pub fn find(&self, key: &blake3::Hash) -> Option<Entry> {
        let path = self.path(key);
        // SAFETY: an entry is never changed in place, only renamed over or removed, and both leave a map as it is.
        // Reading DocBook's entry instead adds a twentieth to the time of a man page.
        #[allow(unsafe_code)]
        let bytes = unsafe { Mmap::map(&File::open(&path).ok()?) }.ok()?;
        let (content, _) = bytes.split_last_chunk::<32>().filter(|(content, hash)| seal(key, content) == **hash)?;
        let (content, length) = content.split_last_chunk()?;
        let length = usize::try_from(u64::from_le_bytes(*length)).ok()?;
        let description = serde_json::from_slice(content.get(length..)?).ok()?;
        note_use(&path).ok();
        Some(Entry { package: PackageBytes { file: bytes, length }, description })
    }

    pub fn keep(&self, key: &blake3::Hash, package: &[u8], description: &Description) -> io::Result<()> {
        let mut bytes = package.to_vec();
        serde_json::to_writer(&mut bytes, description)?;
        bytes.extend((package.len() as u64).to_le_bytes());
        bytes.extend(seal(key, &bytes).as_bytes());

        let mut folder = DirBuilder::new();
        // Whoever can write an entry decides what a run does.
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut folder, 0o700);
        folder.recursive(true).create(&self.0)?;
        let partial = self.path(format_args!("{key}.{}", std::process::id()));
        let written = File::create_new(&partial)?.write_all(&bytes).and_then(|()| fs::rename(&partial, self.path(key)));
        if written.is_err() {
            fs::remove_file(&partial).ok();
            return written;
        }
        self.trim()
    }

    /// Removes the entries that were used longest ago, and with them what killed processes left half written.
    fn trim(&self) -> io::Result<()> {
        let describe = |file: fs::DirEntry| {
            let metadata = file.metadata().ok().filter(|_| file.path().extension() == Some(EXTENSION.as_ref()))?;
            Some((metadata.modified().ok()?, metadata.len(), file.path()))
        };
        let mut files = Vec::from_iter(fs::read_dir(&self.0)?.flatten().filter_map(describe));
        files.sort_unstable();
        let mut total = 0;
        for (index, (_, size, path)) in files.iter().rev().enumerate() {
            total += size;
            if index >= MOST_ENTRIES || total > MOST_BYTES {
                fs::remove_file(path).ok();
            }
        }
        Ok(())
    }
}
