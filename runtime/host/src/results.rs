//! Safe output: results are written under temporary names, and take their own when the run has succeeded.

use crate::batch_files::Turn;
use crate::lock;
use crate::policy::{is_special, real_path};
use std::cell::Cell;
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use xslc_model::{Error, Result};

pub(crate) const TEMPORARY_SUFFIX: &str = ".xslc-partial";

/// Every host that has begun a result.
static HOSTS: Mutex<Vec<Weak<Mutex<Pending>>>> = Mutex::new(Vec::new());
/// Set when the process is about to end. A host that begins its first result after that is refused too.
static IS_ABANDONED: AtomicBool = AtomicBool::new(false);
static NEXT_SERIAL: AtomicU64 = AtomicU64::new(0);

#[derive(Default)]
struct Pending {
    /// By the bytes of its real path. Unlike a hash table, this grows by small blocks, which the allocator can find
    /// even when the system has no more.
    files: BTreeMap<Box<OsStr>, Unfinished>,
    /// The folders made for them, outermost first.
    folders: Vec<PathBuf>,
}

struct Unfinished {
    /// The number in its temporary name.
    serial: u64,
    /// A hash of the path by which it was asked for. Links let two paths lead to one file.
    spelling: u64,
}

thread_local!(static IS_CHANGING: Cell<bool> = const { Cell::new(false) });

/// Whether this thread holds a lock that [`discard_all_pending`] needs, and so must not call it.
pub fn is_changing_results() -> bool {
    IS_CHANGING.get()
}

fn change<T, R>(mutex: &Mutex<T>, body: impl FnOnce(&mut T) -> R) -> R {
    let mut guard = lock(mutex);
    IS_CHANGING.set(true);
    let result = body(&mut guard);
    IS_CHANGING.set(false);
    result
}

fn spelling_of(path: &Path) -> u64 {
    let mut hasher = DefaultHasher::new();
    std::path::absolute(path).ok().hash(&mut hasher);
    hasher.finish()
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
        for (target, file) in std::mem::take(&mut self.files) {
            fs::remove_file(temporary(Path::new(&target), file.serial)).ok();
        }
        for folder in self.folders.drain(..).rev() {
            fs::remove_dir(folder).ok();
        }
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

    fn begin(&mut self, target: PathBuf, spelling: u64) -> io::Result<File> {
        if IS_ABANDONED.load(Ordering::SeqCst) {
            return Err(io::Error::other("the run was stopped"));
        }
        if self.files.get(target.as_os_str()).is_some_and(|earlier| earlier.spelling != spelling) {
            return Err(io::Error::other("by way of a link, another result of this run is the same file"));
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
        if let Some(earlier) = self.files.insert(target.as_os_str().into(), Unfinished { serial, spelling }) {
            fs::remove_file(temporary(&target, earlier.serial))?;
        }
        Ok(file)
    }

    /// Finds what would stop the commit before any file is replaced.
    fn check(&self, batch: Option<&Turn>) -> Result<()> {
        if IS_ABANDONED.load(Ordering::SeqCst) {
            return Err(Error::write("the run was stopped"));
        }
        // One result has become the folder of another.
        if let Some(blocked) = self.folders.iter().find(|folder| self.files.contains_key(folder.as_os_str())) {
            return Err(failure(blocked, ErrorKind::IsADirectory.into()));
        }
        let Some(batch) = batch else { return Ok(()) };
        for (target, file) in &self.files {
            let target = Path::new(target);
            batch.check(target, &temporary(target, file.serial))?;
        }
        Ok(())
    }

    fn commit(&mut self, mut batch: Option<Turn>) -> Result<()> {
        self.check(batch.as_ref())?;
        while let Some(entry) = self.files.first_entry() {
            let target = Path::new(entry.key());
            fs::rename(temporary(target, entry.get().serial), target).map_err(|cause| failure(target, cause))?;
            if let Some(batch) = &mut batch {
                batch.note_written(target);
            }
            entry.remove();
        }
        self.folders.clear();
        Ok(())
    }
}

/// The results of one host.
#[derive(Default)]
pub(crate) struct Results(OnceLock<Arc<Mutex<Pending>>>);

impl Results {
    fn pending(&self) -> &Mutex<Pending> {
        self.0.get_or_init(|| {
            let pending = Arc::default();
            change(&HOSTS, |hosts| {
                hosts.retain(|host| host.strong_count() > 0);
                hosts.push(Arc::downgrade(&pending));
            });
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
        let file = change(self.pending(), |pending| pending.begin(target, spelling_of(path)))?;
        if let Some(metadata) = earlier {
            file.set_permissions(metadata.permissions())?;
        }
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
        let pending = self.0.get()?;
        let target = real_path(path)?;
        let serial = lock(pending).files.get(target.as_os_str())?.serial;
        Some(temporary(&target, serial))
    }

    pub fn commit(&self, batch: Option<Turn>) -> Result<()> {
        let Some(pending) = self.0.get() else { return Ok(()) };
        change(pending, |pending| pending.commit(batch)).inspect_err(|_| self.discard())
    }

    pub fn discard(&self) {
        if let Some(pending) = self.0.get() {
            change(pending, Pending::discard);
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
    IS_ABANDONED.store(true, Ordering::SeqCst);
    let hosts: Vec<_> = lock(&HOSTS).iter().filter_map(Weak::upgrade).collect();
    for host in hosts {
        lock(&host).discard();
    }
}
