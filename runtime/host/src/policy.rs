//! The access policy. Paths are compared after every symbolic link and `..` in them has been followed.

use crate::HostOptions;
use std::path::{Component, Path, PathBuf};
use xslc_model::host::Purpose;
use xslc_model::{Error, Result, uri};

const MOST_LINKS: usize = 40;

/// Where a path leads, whether or not anything is there. `None` if its links go round in a circle.
pub(crate) fn real_path(path: &Path) -> Option<PathBuf> {
    path.canonicalize().ok().or_else(|| {
        let mut real = PathBuf::new();
        let mut links_left = MOST_LINKS;
        follow(&std::path::absolute(path).ok()?, &mut real, &mut links_left)?;
        Some(real)
    })
}

fn follow(path: &Path, real: &mut PathBuf, links_left: &mut usize) -> Option<()> {
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => drop(real.pop()),
            _ => {
                real.push(component);
                if let Ok(target) = real.read_link() {
                    *links_left = links_left.checked_sub(1)?;
                    real.pop();
                    follow(&target, real, links_left)?;
                }
            }
        }
    }
    Some(())
}

/// Whether a path names a device or an open file, as `/dev/stdin` does, and not a file in a folder.
pub(crate) fn is_special(path: &Path) -> bool {
    (path.starts_with("/dev") && !path.starts_with("/dev/shm")) || path.starts_with("/proc")
}

/// The real path, if it is under one of the folders.
pub(crate) fn confine<'f>(path: &Path, folders: impl IntoIterator<Item = &'f PathBuf>) -> Option<PathBuf> {
    let real = real_path(path)?;
    let holds = |folder: &PathBuf| {
        let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        real_path(folder).is_some_and(|folder| real.starts_with(folder))
    };
    folders.into_iter().any(holds).then_some(real)
}

fn folder_of(document: Option<&str>) -> Option<PathBuf> {
    Some(uri::to_path(document?).filter(|path| !is_special(path))?.parent()?.into())
}

fn shown_folder(path: &Path) -> String {
    let real = real_path(path).unwrap_or_else(|| path.into());
    real.parent().unwrap_or(&real).display().to_string()
}

/// The path to open, if the policy allows the read.
pub(crate) fn readable(options: &HostOptions, path: &Path, purpose: Purpose) -> Result<PathBuf> {
    let (own_folders, rule) = match purpose {
        Purpose::Stylesheet | Purpose::Source => return Ok(path.into()),
        _ if options.sandbox => (vec![], "the sandbox allows only what is embedded, catalogued or allowed"),
        Purpose::Data => return Ok(path.into()),
        _ if options.trust_documents => return Ok(path.into()),
        Purpose::Entity { document } => (
            Vec::from_iter(folder_of(document)),
            "a document's DTD and entities must be catalogued or under its folder",
        ),
        Purpose::Include { document } => (
            folder_of(document).into_iter().chain([".".into()]).collect(),
            "an inclusion must be catalogued, or under the document's folder or the current one",
        ),
        _ => (vec![], "it is not under an allowed folder"),
    };
    confine(path, own_folders.iter().chain(&options.allow_read)).ok_or_else(|| {
        Error::denied(format!("reading {} is not allowed: {rule}", path.display()))
            .with_hint(format!("to allow it, add --allow-read {}", shown_folder(path)))
    })
}

pub(crate) fn check_writable(options: &HostOptions, path: &Path) -> Result<()> {
    if options.write_anywhere || confine(path, options.output_folder.iter().chain(&options.allow_write)).is_some() {
        return Ok(());
    }
    Err(Error::denied(format!("writing {} is not allowed: it is outside the output folder", path.display()))
        .with_hint(format!("to allow it, add --allow-write {}", shown_folder(path))))
}
