//! Calling back into Python while the GIL is released.

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use xslc_runtime::Cancellation;

/// One call from Python. The first exception of a callback stops the work, and is raised from that call.
#[derive(Clone, Default)]
pub struct Caller(Arc<State>);

#[derive(Default)]
struct State {
    cancellation: Cancellation,
    exception: OnceLock<PyErr>,
    /// A streamed run's reader can outlive the call, and must then leave the caller's objects alone.
    is_over: AtomicBool,
}

impl Caller {
    pub fn cancellation(&self) -> &Cancellation {
        &self.0.cancellation
    }

    pub fn call_back<T>(&self, callback: impl FnOnce(Python) -> PyResult<T>) -> io::Result<T> {
        let attached = |py: Python| {
            if self.0.is_over.load(Ordering::Relaxed) {
                return None;
            }
            match callback(py) {
                Ok(value) => Some(value),
                Err(exception) => {
                    self.stop(exception);
                    None
                }
            }
        };
        Python::try_attach(attached).flatten().ok_or_else(|| io::Error::other("the call from Python has ended"))
    }

    /// For a callback whose result the run has no use for. Its exception stops the work all the same.
    pub fn notify<T>(&self, callback: impl FnOnce(Python) -> PyResult<T>) {
        self.call_back(callback).ok();
    }

    fn stop(&self, exception: PyErr) {
        self.0.exception.set(exception).ok();
        self.0.is_over.store(true, Ordering::Relaxed);
        self.0.cancellation.cancel();
    }

    /// Does the work without the GIL.
    pub fn detach<T: Send>(&self, py: Python, work: impl FnOnce() -> T + Send) -> PyResult<T> {
        let outcome = py.detach(work);
        self.0.is_over.store(true, Ordering::Relaxed);
        self.0.exception.get().map_or(Ok(outcome), |exception| Err(exception.clone_ref(py)))
    }
}

/// A binary file object.
pub struct File {
    object: Py<PyAny>,
    caller: Caller,
    /// What a `read` gave beyond the size asked for.
    surplus: io::Cursor<Vec<u8>>,
}

impl File {
    pub fn new(object: &Bound<PyAny>, caller: &Caller) -> File {
        File { object: object.clone().unbind(), caller: caller.clone(), surplus: io::Cursor::default() }
    }
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let size @ 1.. = self.surplus.read(buffer)? {
            return Ok(size);
        }
        let read = |py: Python| {
            let block = self.object.bind(py).call_method1("read", (buffer.len(),))?;
            Ok(block.extract::<std::borrow::Cow<[u8]>>()?.into_owned())
        };
        self.surplus = io::Cursor::new(self.caller.call_back(read)?);
        self.surplus.read(buffer)
    }
}

impl Write for File {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.caller.call_back(|py| {
            // An unbuffered file may take a part, and many file-like objects return nothing.
            let taken = self.object.bind(py).call_method1("write", (PyBytes::new(py, bytes),))?;
            Ok(taken.extract::<Option<usize>>()?.map_or(bytes.len(), |taken| taken.min(bytes.len())))
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.caller.call_back(|py| self.object.bind(py).getattr_opt("flush")?.map_or(Ok(()), |it| it.call0().map(drop)))
    }
}
