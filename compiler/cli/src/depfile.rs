//! Dependency files, in the syntax that both Make and Ninja read.

use std::path::{Path, PathBuf};
use xslc_model::{Error, Result};

fn escape(path: &Path, text: &mut Vec<u8>) -> Result<()> {
    for byte in path.as_os_str().as_encoded_bytes() {
        match byte {
            b'\n' | b'\r' | b'\t' => return Err(Error::usage(format!("a dependency file cannot name {path:?}"))),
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

/// Each file also gets an empty rule, so that Make goes on when one is deleted.
pub fn depfile(target: &Path, files: &[PathBuf]) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    escape(target, &mut text)?;
    text.push(b':');
    for file in files {
        text.extend(b" \\\n  ");
        escape(file, &mut text)?;
    }
    text.push(b'\n');
    for file in files {
        escape(file, &mut text)?;
        text.extend(b":\n");
    }
    Ok(text)
}
