//! Safe output: results are written under temporary names, and take their own when the run has succeeded.

use crate::lock;
use crate::policy::{is_special, real_path};
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use xslc_model::{Error, Result};

pub(crate) const TEMPORARY_SUFFIX: &str = ".xslc-partial";

/// Every host that has begun a result.
static HOSTS: Mutex<Vec<Weak<Mutex<Pending>>>> = Mutex::new(Vec::new());
static NEXT_SERIAL: AtomicU64 = AtomicU64::new(0);

#[derive(Default)]
struct Pending {
    /// The real path of each result, with the serial number in its temporary name.
    files: HashMap<Box<Path>, u64>,
    /// The folders made for them, outermost first.
    folders: Vec<PathBuf>,
    is_abandoned: bool,
}

fn temporary(target: &Path, serial: u64) -> PathBuf {
    target.with_file_name(format!(".{}-{serial}{TEMPORARY_SUFFIX}", std::process::id()))
}

fn failure(path: &Path, cause: io::Error) -> Error {
    Error::write(format_args!("{}: {cause}", path.display()))
}

impl Pending {
    fn discard(&mut self) {
        // There is no one left to tell if a removal fails.
        self.files.drain().for_each(|(target, serial)| drop(fs::remove_file(temporary(&target, serial))));
        self.folders.drain(..).rev().for_each(|folder| drop(fs::remove_dir(folder)));
    }

    fn make_folders(&mut self, target: &Path) -> io::Result<()> {
        let missing: Vec<&Path> = target.ancestors().skip(1).take_while(|folder| !folder.exists()).collect();
        for folder in missing.into_iter().rev() {
            match fs::create_dir(folder) {
                Ok(()) => self.folders.push(folder.into()),
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
                Err(cause) => return Err(cause),
            }
        }
        Ok(())
    }

    fn begin(&mut self, target: PathBuf) -> io::Result<File> {
        if self.is_abandoned {
            return Err(io::Error::other("the run was stopped"));
        }
        self.make_folders(&target)?;
        // Otherwise a name that is too long would be found only when other results have replaced their files.
        if let Some(cause) = fs::metadata(&target).err().filter(|cause| cause.kind() != ErrorKind::NotFound) {
            return Err(cause);
        }
        let (file, serial) = loop {
            let serial = NEXT_SERIAL.fetch_add(1, Ordering::Relaxed);
            match File::options().append(true).create_new(true).open(temporary(&target, serial)) {
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
                outcome => break (outcome?, serial),
            }
        };
        if let Some(earlier) = self.files.insert(target.as_path().into(), serial) {
            fs::remove_file(temporary(&target, earlier))?;
        }
        Ok(file)
    }
}

/// The results of one host.
#[derive(Default)]
pub(crate) struct Results(OnceLock<Arc<Mutex<Pending>>>);

impl Results {
    fn pending(&self) -> &Mutex<Pending> {
        self.0.get_or_init(|| {
            let (pending, mut hosts) = (Arc::default(), lock(&HOSTS));
            hosts.retain(|host| host.strong_count() > 0);
            hosts.push(Arc::downgrade(&pending));
            pending
        })
    }

    pub fn create(&self, path: &Path) -> Result<File> {
        self.try_create(path).map_err(|cause| failure(path, cause))
    }

    fn try_create(&self, path: &Path) -> io::Result<File> {
        let earlier = fs::metadata(path).ok();
        if is_special(path) || earlier.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return File::options().append(true).open(path);
        }
        if path.as_os_str().as_encoded_bytes().ends_with(b"/") {
            return Err(ErrorKind::IsADirectory.into());
        }
        let target = real_path(path).ok_or_else(|| io::Error::other("too many levels of symbolic links"))?;
        let file = lock(self.pending()).begin(target)?;
        earlier.map_or(Ok(()), |metadata| file.set_permissions(metadata.permissions()))?;
        Ok(file)
    }

    /// Goes on from what this run has written, or else from a copy of the file.
    pub fn append(&self, path: &Path) -> Result<File> {
        self.try_append(path).map_err(|cause| failure(path, cause))
    }

    fn try_append(&self, path: &Path) -> io::Result<File> {
        if let Some(begun) = self.written(path) {
            return File::options().append(true).open(begun);
        }
        let mut file = self.try_create(path)?;
        if path.is_file() && !is_special(path) {
            io::copy(&mut File::open(path)?, &mut file)?;
        }
        Ok(file)
    }

    /// Where the new content of a file is, if this run has written it.
    pub fn written(&self, path: &Path) -> Option<PathBuf> {
        let pending = lock(self.0.get()?);
        let (target, serial) = pending.files.get_key_value(real_path(path)?.as_path())?;
        Some(temporary(target, *serial))
    }

    pub fn commit(&self) -> Result<()> {
        let Some(mut pending) = self.0.get().map(|pending| lock(pending)) else { return Ok(()) };
        if pending.is_abandoned {
            return Err(Error::write("the run was stopped"));
        }
        // Found before any file is replaced: one result has become the folder of another.
        let blocked = pending.folders.iter().find(|folder| pending.files.contains_key(folder.as_path()));
        let mut outcome = blocked.map_or(Ok(()), |path| Err(failure(path, ErrorKind::IsADirectory.into())));
        pending.files.retain(|target, serial| {
            if outcome.is_ok() {
                outcome = fs::rename(temporary(target, *serial), target).map_err(|cause| failure(target, cause));
            }
            outcome.is_err()
        });
        match outcome {
            Ok(()) => pending.folders.clear(),
            Err(_) => pending.discard(),
        }
        outcome
    }

    pub fn discard(&self) {
        if let Some(pending) = self.0.get() {
            lock(pending).discard();
        }
    }
}

impl Drop for Results {
    fn drop(&mut self) {
        self.discard();
    }
}

/// Removes the uncommitted results of every host, which then refuse to write more. It is for a thread that is about
/// to end the process; it takes locks, so it cannot be called from a signal handler itself.
pub fn discard_all_pending() {
    let hosts: Vec<_> = lock(&HOSTS).iter().filter_map(Weak::upgrade).collect();
    for host in hosts {
        let mut pending = lock(&host);
        pending.is_abandoned = true;
        pending.discard();
    }
}
