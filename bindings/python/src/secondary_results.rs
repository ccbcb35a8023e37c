//! Secondary results, held until the run has succeeded.

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Each URI and content, in the order in which they were begun.
#[derive(Clone, Default)]
pub struct SecondaryResults(Arc<Mutex<Vec<(String, Vec<u8>)>>>);

struct Writer(SecondaryResults, usize);

impl SecondaryResults {
    fn all(&self) -> MutexGuard<'_, Vec<(String, Vec<u8>)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn begin(&self, uri: &str) -> Box<dyn Write + Send> {
        let mut all = self.all();
        all.push((uri.into(), Vec::new()));
        Box::new(Writer(self.clone(), all.len() - 1))
    }

    pub fn deliver(self, handler: &Bound<PyAny>) -> PyResult<()> {
        let all = std::mem::take(&mut *self.all());
        for (uri, bytes) in all {
            handler.call1((uri, PyBytes::new(handler.py(), &bytes)))?;
        }
        Ok(())
    }
}

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.all()[self.1].1.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
