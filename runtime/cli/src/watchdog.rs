//! `--timeout` and `--max-memory`. A thread of their own stops the process, whatever the run is doing: also while it
//! compiles, matches a regular expression or waits for input, where the limits of a library's run cannot act.

use crate::RunArguments;
use crate::ending::stop;
use std::time::{Duration, Instant};
use xslc_runtime::Error;
use xslc_runtime::unstable::{Breach, Limits, resident_memory};

/// Returns only if no limit has been passed after so long.
fn stop_at_breach(limits: Limits, elapsed: Duration) {
    let Some(breach) = limits.breach(elapsed) else { return };
    let hint = match breach {
        Breach::Memory(_) => "raise `--max-memory`, or stream the source",
        Breach::Time(_) => "raise `--timeout`",
    };
    stop(&breach.to_error().with_hint(hint));
}

fn watch(limits: Limits, interval: Duration) {
    let started = Instant::now();
    loop {
        std::thread::sleep(interval);
        stop_at_breach(limits, started.elapsed());
    }
}

/// Starts to enforce `--timeout` and `--max-memory`.
pub fn enforce_limits(arguments: &RunArguments) {
    let limits = Limits { time: arguments.timeout, memory: arguments.max_memory };
    let Some(interval) = limits.interval() else { return };
    if limits.memory.is_some() && resident_memory().is_none() {
        stop(&Error::usage("`--max-memory` needs `/proc`, which this system does not have"));
    }
    // A short run could end before the thread first looks.
    stop_at_breach(limits, Duration::ZERO);
    if let Err(cause) = std::thread::Builder::new().spawn(move || watch(limits, interval)) {
        stop(&Error::limit(format!("cannot start the thread that enforces the limits: {cause}")));
    }
}
