//! The file of one result.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use xslc_host::LocalHost;

/// A result of this size comes in one write at the end of the run, so a signal is unlikely to find it half made.
const SMALL_RESULT: usize = 32 << 10;

/// It is made at the first write or flush, so not at all if there is no result.
#[doc(hidden)]
pub struct ResultFile {
    host: Arc<LocalHost>,
    path: PathBuf,
    file: Option<Box<dyn Write + Send>>,
}

/// The engine says again that a write has failed, so only the cause is kept.
fn cause_of(error: xslc_model::Error) -> io::Error {
    io::Error::other(error.message.trim_start_matches("cannot write the result: ").to_owned())
}

impl ResultFile {
    pub fn new(host: Arc<LocalHost>, path: PathBuf) -> ResultFile {
        ResultFile { host, path, file: None }
    }

    fn file(&mut self) -> io::Result<&mut (dyn Write + Send)> {
        let file = match self.file.take() {
            Some(file) => file,
            None => self.host.create_principal(&self.path).map_err(cause_of)?,
        };
        Ok(self.file.insert(file))
    }
}

impl Write for ResultFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.len() > SMALL_RESULT {
            self.host.prepare_for_result();
        }
        self.file()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file()?.flush()
    }
}
