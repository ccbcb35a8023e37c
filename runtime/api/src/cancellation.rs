//! Stopping a run from outside it.

use crate::{Error, Result};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};
use std::time::Duration;

/// Stops one run, and remembers why.
#[derive(Debug, Default)]
pub(crate) struct Brake {
    pub flag: xslc_engine::Cancellation,
    cause: OnceLock<Error>,
}

impl Brake {
    fn pull(&self, cause: Error) {
        self.cause.get_or_init(|| cause);
        self.flag.cancel();
    }

    pub fn check(&self) -> Result<()> {
        self.cause.get().cloned().map_or(Ok(()), Err)
    }

    /// Dropping what this gives ends the timer. A thread of its own, unlike a shared one, is still there after `fork`.
    pub fn pull_after(self: &Arc<Self>, limit: Duration) -> Result<Sender<()>> {
        let limit_error = |message| Error::of(xslc_model::Error::limit(message));
        let (brake, (guard, ended)) = (self.clone(), mpsc::channel());
        let wait = move || {
            if ended.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
                brake.pull(limit_error(format!("the run is over the time limit of {} seconds", limit.as_secs_f64())));
            }
        };
        let spawned = std::thread::Builder::new().spawn(wait);
        spawned
            .map(|_| guard)
            .map_err(|cause| limit_error(format!("cannot start the thread for a time limit: {cause}")))
    }
}

#[derive(Debug, Default)]
struct State {
    is_cancelled: bool,
    runs: Vec<Weak<Brake>>,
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
        state.runs.drain(..).filter_map(|run| run.upgrade()).for_each(|brake| brake.pull(Error::cancelled()));
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.state().is_cancelled
    }

    pub(crate) fn watch(&self, brake: &Arc<Brake>) {
        let mut state = self.state();
        if state.is_cancelled {
            return brake.pull(Error::cancelled());
        }
        state.runs.retain(|run| run.strong_count() > 0);
        state.runs.push(Arc::downgrade(brake));
    }
}
