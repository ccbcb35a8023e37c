//! Dependency files, in the syntax that both Make and Ninja read.

use std::path::{Component, Path, PathBuf};
use xslc_runtime::{Error, Result};

/// Make has no escape for these that Ninja reads too. With one of them it would misread the rule, and say nothing.
const UNWRITABLE: &[u8] = b"\n\r\t=;|";

/// What some files were made from.
pub struct Rule {
    pub targets: Vec<PathBuf>,
    pub prerequisites: Vec<PathBuf>,
}

fn bytes_of(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}

fn unwritable(path: &Path, why: &str) -> Error {
    Error::usage(format!("a dependency file cannot name {path:?}: {why}")).with_hint("rename the file or its folder")
}

fn escape(path: &Path, text: &mut Vec<u8>) -> Result<()> {
    let bytes = bytes_of(path);
    if let Some(byte) = bytes.iter().find(|byte| UNWRITABLE.contains(byte)) {
        return Err(unwritable(path, &format!("Make would misread the {:?}", char::from(*byte))));
    }
    if bytes.ends_with(b"\\") || (bytes.ends_with(b")") && bytes.contains(&b'(')) {
        return Err(unwritable(path, "Make would misread its end"));
    }
    for byte in bytes {
        match byte {
            b' ' | b'#' | b':' => {
                // Backslashes are doubled only where one could be taken for an escape.
                let backslashes = text.iter().rev().take_while(|earlier| **earlier == b'\\').count();
                text.extend(std::iter::repeat_n(b'\\', backslashes + 1));
            }
            b'$' => text.push(b'$'),
            _ => {}
        }
        text.push(*byte);
    }
    Ok(())
}

/// Make finds the rule for a file by its spelling. So a file under the current folder is named from there, and so is
/// one that is no more `levels_up` than the command line went.
fn spelling(path: &Path, current: &Path, levels_up: usize) -> PathBuf {
    let mut way_up = PathBuf::new();
    for folder in current.ancestors().take(levels_up + 1) {
        if let Ok(rest) = path.strip_prefix(folder) {
            let relative = if rest.as_os_str().is_empty() { way_up.join(".") } else { way_up.join(rest) };
            // Make takes a leading `~` for a home folder.
            return if bytes_of(&relative).starts_with(b"~") { path.into() } else { relative };
        }
        way_up.push("..");
    }
    path.into()
}

impl Rule {
    /// `stylesheet` is as the command line names it.
    pub fn to_bytes(&self, stylesheet: &Path) -> Result<Vec<u8>> {
        let current = std::env::current_dir().unwrap_or_default();
        let levels_up = stylesheet.components().take_while(|part| *part == Component::ParentDir).count();
        let mut prerequisites: Vec<_> = self.prerequisites.iter().map(|it| spelling(it, &current, levels_up)).collect();
        prerequisites.sort();
        prerequisites.dedup();

        let mut text = Vec::new();
        for target in &self.targets {
            if bytes_of(target).contains(&b'%') {
                return Err(unwritable(target, "Make would take it for a pattern"));
            }
            if !text.is_empty() {
                text.push(b' ');
            }
            escape(target, &mut text)?;
        }
        text.push(b':');
        for file in &prerequisites {
            text.extend(b" \\\n  ");
            escape(file, &mut text)?;
        }
        text.push(b'\n');
        // An empty rule lets Make go on when the file is deleted. With a `%` it would be a pattern rule.
        for file in prerequisites.iter().filter(|file| !bytes_of(file).contains(&b'%')) {
            escape(file, &mut text)?;
            text.extend(b":\n");
        }
        Ok(text)
    }
}
