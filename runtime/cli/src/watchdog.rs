//! `--timeout` and `--max-memory`. A thread of their own stops the process, whatever the run is doing.

use crate::ending::stop;
use crate::statistics::memory;
use std::time::{Duration, Instant};
use xslc_model::Error;

/// Short enough that a run cannot fill many megabytes between two looks.
const MEMORY_INTERVAL: Duration = Duration::from_millis(1);

fn wait_for_breach(timeout: Option<Duration>, max_memory: Option<u64>) -> Error {
    let started = Instant::now();
    loop {
        if let Some(limit) = max_memory.filter(|limit| memory("VmRSS:").is_some_and(|used| used > *limit)) {
            return Error::limit(format!("the run is over the memory limit of {limit} bytes"))
                .with_hint("raise `--max-memory`, or stream the source");
        }
        if let Some(limit) = timeout.filter(|limit| started.elapsed() >= *limit) {
            return Error::limit(format!("the run is over the time limit of {} seconds", limit.as_secs_f64()))
                .with_hint("raise `--timeout`");
        }
        std::thread::sleep(timeout.filter(|_| max_memory.is_none()).unwrap_or(MEMORY_INTERVAL));
    }
}

pub(crate) fn start(timeout: Option<Duration>, max_memory: Option<u64>) {
    if timeout.is_none() && max_memory.is_none() {
        return;
    }
    if max_memory.is_some() && memory("VmRSS:").is_none() {
        stop(&Error::usage("`--max-memory` needs `/proc`, which this system does not have"));
    }
    if let Err(cause) = std::thread::Builder::new().spawn(move || stop(&wait_for_breach(timeout, max_memory))) {
        stop(&Error::limit(format!("cannot start the thread that enforces the limits: {cause}")));
    }
}
