//! A callback that a long run calls at intervals.

use std::sync::{Mutex, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};
use xslc_model::stack::with_stack_for_host;

pub(crate) struct Heartbeat {
    interval: Duration,
    handler: Box<dyn Fn() + Send + Sync>,
    /// `None` until the run starts.
    last: Mutex<Option<Beat>>,
}

struct Beat {
    /// A streamed source is read on another thread, which does not call the handler.
    thread: ThreadId,
    time: Instant,
}

impl Heartbeat {
    pub fn new(interval: Duration, handler: impl Fn() + Send + Sync + 'static) -> Heartbeat {
        Heartbeat { interval, handler: Box::new(handler), last: Mutex::new(None) }
    }

    /// Starts the first interval, on the thread of the run. The later runs of a batch go on counting from there.
    pub fn start(&self) {
        let mut last = self.last.lock().unwrap_or_else(PoisonError::into_inner);
        last.get_or_insert_with(|| Beat { thread: thread::current().id(), time: Instant::now() });
    }

    pub fn beat_if_due(&self) {
        let mut last = self.last.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(beat) = last.as_mut() else { return };
        if beat.time.elapsed() >= self.interval && beat.thread == thread::current().id() {
            beat.time = Instant::now();
            drop(last);
            with_stack_for_host(&self.handler);
        }
    }
}
