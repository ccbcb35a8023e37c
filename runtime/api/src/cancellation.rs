//! Stopping a run from outside it.

use crate::{Error, Result};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

/// Stops one run, and remembers why.
#[derive(Debug, Default)]
pub(crate) struct StopSignal {
    pub flag: xslc_engine::Cancellation,
    cause: OnceLock<Error>,
}

impl StopSignal {
    pub fn raise(&self, cause: Error) {
        self.cause.get_or_init(|| cause);
        self.flag.cancel();
    }

    pub fn check(&self) -> Result<()> {
        self.cause.get().cloned().map_or(Ok(()), Err)
    }
}

#[derive(Debug, Default)]
struct State {
    is_cancelled: bool,
    runs: Vec<Weak<StopSignal>>,
}

/// Stops the runs that were [given it](crate::Transformation::cancellation), from any thread. Clones are one and the same.
///
/// A run stops at its next call, loop turn or block of input. It does not stop inside a callback or a blocked read.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<Mutex<State>>);

impl Cancellation {
    /// One that has not been cancelled.
    pub fn new() -> Cancellation {
        Cancellation::default()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes its runs fail with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled), later ones too.
    pub fn cancel(&self) {
        let mut state = self.state();
        state.is_cancelled = true;
        for signal in state.runs.drain(..).filter_map(|run| run.upgrade()) {
            signal.raise(Error::cancelled());
        }
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.state().is_cancelled
    }

    pub(crate) fn watch(&self, signal: &Arc<StopSignal>) {
        let mut state = self.state();
        if state.is_cancelled {
            return signal.raise(Error::cancelled());
        }
        state.runs.retain(|run| run.strong_count() > 0);
        state.runs.push(Arc::downgrade(signal));
    }
}
