//! The file of one result.

use crate::signals;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use xslc_host::LocalHost;

/// A result of this size comes in one write at the end of the run, so a signal is unlikely to find it half made.
const SMALL_RESULT: usize = 32 << 10;

/// It is made at the first write or flush, so not at all if there is no result.
pub struct ResultFile {
    host: Arc<LocalHost>,
    path: PathBuf,
    file: Option<Box<dyn Write + Send>>,
}

impl ResultFile {
    pub fn new(host: Arc<LocalHost>, path: PathBuf) -> ResultFile {
        ResultFile { host, path, file: None }
    }

    fn file(&mut self) -> io::Result<&mut (dyn Write + Send)> {
        match &mut self.file {
            Some(file) => Ok(file),
            none => Ok(none.insert(self.host.create_principal(&self.path).map_err(|error| {
                io::Error::other(error.message.trim_start_matches("cannot write the result: ").to_owned())
            })?)),
        }
    }
}

impl Write for ResultFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.len() > SMALL_RESULT {
            signals::clean_up_on_signal();
        }
        self.file()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file()?.flush()
    }
}
