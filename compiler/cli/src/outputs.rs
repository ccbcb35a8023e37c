//! Puts the files that `xslc` has staged in place, with their dependency file.

use crate::arguments::CompileArguments;
use crate::depfile::Rule;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use xslc_runtime::unstable::Files;
use xslc_runtime::{Error, Result};

fn is_same_file(first: &Path, second: &Path) -> bool {
    first.canonicalize().is_ok_and(|first| second.canonicalize().is_ok_and(|second| first == second))
}

/// Commits what is staged, with the dependency file if one is asked for. With no targets, it names the package that
/// `xslc build` would write.
pub fn commit_with_depfile(files: &Files, compile: &CompileArguments, mut targets: Vec<PathBuf>) -> Result<()> {
    let Some(depfile) = &compile.depfile else { return files.commit() };
    if targets.iter().any(|target| is_same_file(target, depfile)) {
        return Err(Error::usage(format!("two outputs would both be written to {}", depfile.display())));
    }
    let written = targets.clone();
    if targets.is_empty() {
        targets.push(compile.stylesheet.with_extension("xslp"));
    }
    let mut prerequisites = files.files_read();
    prerequisites.retain(|path| can_be_watched(path) && !targets.iter().any(|target| is_same_file(target, path)));
    let lists_folders = prerequisites.iter().any(|path| path.is_dir());
    files.stage(depfile, &Rule { targets, prerequisites }.to_bytes(&compile.stylesheet)?)?;
    files.commit()?;
    if lists_folders {
        // Putting a file in place changes its folder, which would leave the file out of date for ever.
        for target in written {
            File::options().append(true).open(target).and_then(|file| file.set_modified(SystemTime::now())).ok();
        }
    }
    Ok(())
}

/// The time of a pipe says nothing, and that of a repository's own folders changes with each commit.
fn can_be_watched(path: &Path) -> bool {
    let is_of_repository = path.is_dir() && path.components().any(|part| part.as_os_str() == ".git");
    (path.is_file() || path.is_dir()) && !is_of_repository && !path.starts_with("/dev/fd") && path != "/dev/stdin"
}
