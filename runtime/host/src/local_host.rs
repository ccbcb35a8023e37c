//! The host of the command line.

use crate::locator::{Locator, Observer, remote};
use crate::results::{Results, TEMPORARY_SUFFIX};
use crate::{BatchFiles, HostOptions, ReadLog, Remark, clock, facts, policy};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use xslc_model::host::{FileFacts, Instant, Message, Purpose, Request, Resource};
use xslc_model::{Error, Host, Result, error, uri};

/// Reads and writes local files under the access policy. Results appear only on [`LocalHost::commit`].
pub struct LocalHost {
    options: HostOptions,
    locator: Locator,
    results: Results,
    has_secondary_results: AtomicBool,
    read_log: OnceLock<ReadLog>,
}

/// A reference that had no base is taken from the current folder.
fn absolute(reference: &str) -> String {
    let (reference, _) = uri::split_fragment(reference);
    if uri::is_absolute(reference) {
        reference.into()
    } else {
        uri::resolve(reference, &uri::from_folder(".".as_ref()))
    }
}

fn unreadable(uri: &str, cause: io::Error) -> Error {
    error!("FODC0002", "cannot read {}: {cause}", uri::for_display(uri))
}

impl LocalHost {
    /// Does no I/O.
    pub fn new(options: HostOptions) -> LocalHost {
        let read_log = options.read_log.clone().map_or_else(OnceLock::new, OnceLock::from);
        LocalHost {
            options,
            locator: Locator::default(),
            results: Results::default(),
            has_secondary_results: AtomicBool::new(false),
            read_log,
        }
    }

    /// From now on, remembers what is read.
    pub fn record_reads(&self) -> &ReadLog {
        self.read_log.get_or_init(ReadLog::default)
    }

    /// The files read since [`LocalHost::record_reads`], catalogs included, sorted.
    pub fn files_read(&self) -> Vec<PathBuf> {
        self.read_log.get().map(ReadLog::paths).unwrap_or_default()
    }

    /// Opens a result that the user named, so the policy does not apply. A device or pipe is written directly.
    pub fn create_principal(&self, path: &Path) -> Result<Box<dyn Write + Send>> {
        Ok(Box::new(self.results.create(path)?))
    }

    /// Calls [`HostOptions::before_result`].
    pub fn prepare_for_result(&self) {
        if let Some(prepare) = self.options.before_result {
            prepare();
        }
    }

    /// The file that a URI names, if the policy lets a result be written there.
    pub fn writable_path(&self, uri: &str) -> Result<PathBuf> {
        let Some(path) = uri::to_path(&absolute(uri)) else {
            return Err(Error::denied(format!("writing {uri} is not allowed: results can only be local files")));
        };
        policy::check_writable(&self.options, &path).map(|()| path)
    }

    /// Gives every result its own name. Their writers must have been flushed.
    pub fn commit(&self) -> Result<()> {
        self.results.commit(None)
    }

    /// As [`commit`](Self::commit), for the run on the source with this index. Fails if that would lose a file.
    pub fn commit_in_batch(&self, batch: &BatchFiles, run: usize) -> Result<()> {
        self.results.commit(Some(batch.turn(run)))
    }

    /// Whether a stylesheet has begun a result under a name of its own choosing.
    pub fn has_secondary_results(&self) -> bool {
        self.has_secondary_results.load(Ordering::Relaxed)
    }

    /// Whether a commit would replace this file.
    pub fn will_replace(&self, path: &Path) -> bool {
        self.results.written(path).is_some()
    }

    /// Removes the results that are not committed, and the folders made for them. Dropping the host does so too.
    pub fn discard(&self) {
        self.results.discard();
    }

    fn report(&self, remark: Remark, line: &str) {
        match self.options.report {
            Some(report) => report(remark, line),
            // A closed standard error must not stop the run.
            None => drop(io::stderr().write_all(format!("{line}\n").as_bytes())),
        }
    }

    /// Opens `path`, which is where `uri` leads.
    fn read(&self, uri: String, path: &Path) -> Result<Resource> {
        let written = self.results.written(path);
        let file = File::open(written.as_deref().unwrap_or(path)).map_err(|cause| unreadable(&uri, cause))?;
        if written.is_none() {
            self.note_read(path);
        }
        Ok(Resource { uri, reader: Box::new(file) })
    }

    /// A local file has no query, so a `?` can only be a part of its name.
    fn open_with_question_mark(&self, request: &Request, absolute: &str) -> Result<Resource> {
        let escaped = absolute.replace('?', "%3F");
        self.open(&Request { uri: &escaped, ..*request }).map_err(|error| match error.is_catchable() {
            true => error.with_hint("a local file takes no query: remove the `?` and what follows it"),
            false => error,
        })
    }

    /// Looks in the search path for the reference as it was written, and then for its last segment.
    fn search(&self, request: &Request) -> Option<Resource> {
        let last_segment = request.written.rsplit('/').next().unwrap_or_default();
        let references = [request.written, last_segment];
        let mut candidates = references.into_iter().filter(|it| !uri::is_absolute(it)).flat_map(|reference| {
            self.options.search_path.iter().map(move |folder| uri::resolve(reference, &uri::from_folder(folder)))
        });
        candidates.find_map(|candidate| {
            let path = uri::to_path(&candidate).filter(|path| path.is_file())?;
            let searched = || policy::confine(&path, &self.options.search_path).filter(|_| !self.options.sandbox);
            let allowed = policy::readable(&self.options, &path, request.purpose).ok().or_else(searched)?;
            self.read(candidate, &allowed).ok()
        })
    }
}

impl Observer for LocalHost {
    fn note_read(&self, path: &Path) {
        if let Some(log) = self.read_log.get() {
            log.note(path);
        }
    }

    fn note_problem(&self, problem: &Error) {
        self.warn(problem);
    }
}

impl Host for LocalHost {
    fn open(&self, request: &Request) -> Result<Resource> {
        // Whoever can follow a fragment has taken it off.
        if uri::split_fragment(request.uri).1.is_some_and(|fragment| !fragment.is_empty()) {
            let error = error!("FODC0002", "a fragment is not supported here, in {}", request.written);
            return Err(error.with_hint("write a `#` in a file name as `%23`"));
        }
        let uri = absolute(request.uri);
        let path = uri::to_path(&uri);
        if let Some(catalogued) = self.locator.find(&self.options, request, path.as_deref(), self)? {
            let path = uri::to_path(&catalogued).ok_or_else(|| remote(&catalogued))?;
            return self.read(catalogued, &path);
        }
        let direct = match path {
            Some(_) if uri::query(&uri).is_some() => return self.open_with_question_mark(request, &uri),
            Some(path) => {
                policy::readable(&self.options, &path, request.purpose).and_then(|path| self.read(uri, &path))
            }
            None => Err(remote(&uri)),
        };
        direct.or_else(|error| self.search(request).ok_or(error))
    }

    fn list(&self, folder: &str, recurse: bool) -> Result<Vec<String>> {
        let folder = absolute(folder);
        let top = uri::to_path(&folder).ok_or_else(|| remote(&folder))?;
        policy::readable(&self.options, &top, Purpose::Data)?;
        let mut waiting = vec![top];
        let mut files = Vec::new();
        while let Some(path) = waiting.pop() {
            let failure = |cause| unreadable(&uri::from_path(&path), cause);
            self.note_read(&path);
            for entry in fs::read_dir(&path).map_err(failure)? {
                let entry = entry.map_err(failure)?;
                let kind = entry.file_type().map_err(failure)?;
                let path = entry.path();
                // Links to folders are not followed, so there are no cycles.
                if kind.is_dir() && recurse {
                    waiting.push(path);
                } else if kind.is_file() || (kind.is_symlink() && path.is_file()) {
                    let file = uri::from_path(&path);
                    if !file.ends_with(TEMPORARY_SUFFIX) {
                        files.push(file);
                    }
                }
            }
        }
        files.sort_unstable();
        Ok(files)
    }

    fn describe(&self, uri: &str) -> Option<FileFacts> {
        let path = uri::to_path(uri)?;
        policy::readable(&self.options, &path, Purpose::Data).ok()?;
        facts::of_file(&path)
    }

    fn create(&self, uri: &str) -> Result<Box<dyn Write + Send>> {
        let path = self.writable_path(uri)?;
        self.has_secondary_results.store(true, Ordering::Relaxed);
        self.prepare_for_result();
        self.create_principal(&path)
    }

    fn append(&self, uri: &str) -> Result<Box<dyn Write + Send>> {
        let path = self.writable_path(uri)?;
        self.prepare_for_result();
        Ok(Box::new(self.results.append(&path)?))
    }

    fn now(&self) -> Instant {
        self.options.fixed_time.unwrap_or_else(clock::now)
    }

    fn environment(&self) -> Vec<(String, String)> {
        let visible = std::env::vars_os().filter(|_| !self.options.sandbox && !self.options.hides_environment);
        visible.filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?))).collect()
    }

    fn message(&self, message: &Message) {
        self.report(Remark::Stylesheet, message.text);
    }

    fn trace(&self, text: &str) {
        self.report(Remark::Stylesheet, text);
    }

    fn warn(&self, warning: &Error) {
        let text = warning.to_string();
        self.report(Remark::Warning, &format!("warning{}", text.strip_prefix("error").unwrap_or(&text)));
    }
}
