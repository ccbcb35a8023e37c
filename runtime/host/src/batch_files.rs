//! The files of a batch: no run may replace a source, or the result of another run.

use crate::lock;
use crate::policy::real_path;
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};
use xslc_model::{Error, Result, error};

/// Why a file is taken. A run is known by the index of its source.
#[derive(Clone, Copy)]
enum Owner {
    Source,
    PrincipalResult(usize),
    SecondaryResult(usize),
}

pub struct BatchFiles {
    sources: Vec<PathBuf>,
    /// By real path.
    owners: Mutex<HashMap<PathBuf, Owner>>,
}

/// The files of a batch, locked while one run puts its results in place.
pub(crate) struct Turn<'b> {
    sources: &'b [PathBuf],
    owners: MutexGuard<'b, HashMap<PathBuf, Owner>>,
    run: usize,
}

/// The real paths of folders. The files of a batch share a few, and each step of a path takes a system call.
#[derive(Default)]
struct RealFolders<'p>(HashMap<&'p Path, Option<PathBuf>>);

impl<'p> RealFolders<'p> {
    fn real_path(&mut self, file: &'p Path) -> PathBuf {
        self.by_folder(file).or_else(|| real_path(file)).unwrap_or_else(|| file.to_owned())
    }

    fn by_folder(&mut self, file: &'p Path) -> Option<PathBuf> {
        let name = file.file_name().filter(|_| !file.is_symlink())?;
        let folder = file.parent()?;
        let real_folder = self.0.entry(folder).or_insert_with(|| Path::new(".").join(folder).canonicalize().ok());
        Some(real_folder.as_ref()?.join(name))
    }
}

const IN_PLACE_HINT: &str = "write the results elsewhere, or give `--in-place` to replace the sources";

impl BatchFiles {
    /// `results` has the principal result of each source. With `in_place`, a run may replace its own source.
    pub fn new(sources: &[PathBuf], results: &[PathBuf], in_place: bool) -> Result<BatchFiles> {
        let mut folders = RealFolders::default();
        let real_sources: Vec<PathBuf> = sources.iter().map(|source| folders.real_path(source)).collect();
        let mut owners: HashMap<_, _> = real_sources.iter().map(|path| (path.clone(), Owner::Source)).collect();
        for (run, result) in results.iter().enumerate() {
            let real_result = folders.real_path(result);
            let may_replace = in_place && real_result == real_sources[run];
            match owners.insert(real_result, Owner::PrincipalResult(run)) {
                Some(Owner::Source) if may_replace => {}
                Some(Owner::Source) => {
                    let message = format!("the result {} would replace a source", result.display());
                    return Err(Error::usage(message).with_hint(IN_PLACE_HINT));
                }
                Some(Owner::PrincipalResult(other) | Owner::SecondaryResult(other)) => {
                    let both = format!("{} and {}", sources[other].display(), sources[run].display());
                    return Err(Error::usage(format!("{both} would both be written to {}", result.display())));
                }
                None => {}
            }
        }
        Ok(BatchFiles { sources: sources.to_vec(), owners: Mutex::new(owners) })
    }

    pub(crate) fn turn(&self, run: usize) -> Turn<'_> {
        Turn { sources: &self.sources, owners: lock(&self.owners), run }
    }
}

impl Turn<'_> {
    /// Fails if putting `content` at `target` would lose anything. Many runs may write the same bytes to one file,
    /// as DocBook does with its style sheet.
    pub(crate) fn check(&self, target: &Path, content: &Path) -> Result<()> {
        let other = match self.owners.get(target) {
            None => return Ok(()),
            Some(Owner::Source) => {
                return Err(error!("XTDE1500", "the result {} would replace a source", target.display()));
            }
            Some(Owner::PrincipalResult(run)) if *run == self.run => return Ok(()),
            Some(Owner::SecondaryResult(_)) if have_same_bytes(target, content).unwrap_or(false) => return Ok(()),
            Some(Owner::PrincipalResult(run) | Owner::SecondaryResult(run)) => &self.sources[*run],
        };
        let clash = error!("XTDE1490", "{} is also a result of {}", target.display(), other.display());
        Err(clash.with_hint("make the `href` depend on the source, or give each source a folder of its own"))
    }

    pub(crate) fn note_written(&mut self, target: &Path) {
        self.owners.entry(target.into()).or_insert(Owner::SecondaryResult(self.run));
    }
}

fn have_same_bytes(first: &Path, second: &Path) -> io::Result<bool> {
    let mut first = BufReader::new(File::open(first)?);
    let mut second = BufReader::new(File::open(second)?);
    loop {
        let first_block = first.fill_buf()?;
        let second_block = second.fill_buf()?;
        let length = first_block.len().min(second_block.len());
        if length == 0 {
            return Ok(first_block.is_empty() && second_block.is_empty());
        }
        if first_block[..length] != second_block[..length] {
            return Ok(false);
        }
        first.consume(length);
        second.consume(length);
    }
}
