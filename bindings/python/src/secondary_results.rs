//! Secondary results, held until the run has succeeded.

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

struct SecondaryResult {
    uri: String,
    content: Vec<u8>,
}

/// In the order in which they were begun.
#[derive(Clone, Default)]
pub struct SecondaryResults(Arc<Mutex<Vec<SecondaryResult>>>);

/// Writes to one of the results.
struct Writer {
    results: SecondaryResults,
    index: usize,
}

impl SecondaryResults {
    fn all(&self) -> MutexGuard<'_, Vec<SecondaryResult>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn begin(&self, uri: &str) -> Box<dyn Write + Send> {
        let mut all = self.all();
        all.push(SecondaryResult { uri: uri.into(), content: Vec::new() });
        Box::new(Writer { results: self.clone(), index: all.len() - 1 })
    }

    pub fn deliver(self, handler: &Bound<PyAny>) -> PyResult<()> {
        let all = std::mem::take(&mut *self.all());
        for SecondaryResult { uri, content } in all {
            handler.call1((uri, PyBytes::new(handler.py(), &content)))?;
        }
        Ok(())
    }
}

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.results.all()[self.index].content.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
