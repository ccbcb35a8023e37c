//! What a run may cost, and the thread that stops it when it costs more.

use crate::cancellation::StopSignal;
use crate::heartbeat::Heartbeat;
use crate::{Cancellation, Error, Result, Transformation};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

/// Short enough that a run cannot fill many megabytes between two looks.
const MEMORY_INTERVAL: Duration = Duration::from_millis(1);

/// A bound on what a document may cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum XmlLimit {
    /// Elements within elements; 50,000 by default.
    Depth,
    /// Bytes in a name or namespace URI; 50,000 by default.
    NameLength,
    /// Attributes of one element; 10,000 by default.
    Attributes,
    /// Namespaces in scope; 1,000 by default.
    Namespaces,
    /// Bytes in one tag, comment, processing instruction or DTD file; 256 MiB by default.
    MarkupLength,
    /// Entities within entities, and inclusions within inclusions; 64 by default.
    EntityDepth,
    /// Bytes that entities, default attributes and repeated inclusions may add to any document; 16 MiB by default.
    GrowthAllowance,
    /// Further bytes that they may add for each byte read; 50 by default.
    GrowthFactor,
}

impl Transformation {
    /// How deeply templates and functions may call each other; 250,000 by default. Tail calls do not count.
    pub fn max_depth(mut self, calls: u32) -> Self {
        self.options.max_depth = Some(calls);
        self
    }

    /// Changes a limit on the documents that the run reads.
    pub fn xml_limit(mut self, limit: XmlLimit, value: usize) -> Self {
        let limits = &mut self.options.documents.limits;
        match limit {
            XmlLimit::Depth => limits.depth = value,
            XmlLimit::NameLength => limits.name_length = value,
            XmlLimit::Attributes => limits.attributes = value,
            XmlLimit::Namespaces => limits.namespaces = value,
            XmlLimit::MarkupLength => limits.markup_length = value,
            XmlLimit::EntityDepth => limits.entity_depth = value,
            XmlLimit::GrowthAllowance => limits.growth_allowance = value as u64,
            XmlLimit::GrowthFactor => limits.growth_factor = value as u64,
        }
        self
    }

    /// Ends the run with [`ErrorKind::Limit`](crate::ErrorKind::Limit) after this time, at the same points as a
    /// [`Cancellation`] does.
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.options.limits.time = Some(limit);
        self
    }

    /// Ends the run as [`timeout`](Self::timeout) does once the whole process has more bytes than this in memory.
    /// That is read from `/proc`; on a system without it, the run is refused.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.options.limits.memory = Some(bytes);
        self
    }

    /// Calls `handler` on the run's own thread whenever `interval` has passed, at the points where a [`Cancellation`]
    /// acts. It can show progress, or look for a reason to cancel.
    pub fn on_interval(mut self, interval: Duration, handler: impl Fn() + Send + Sync + 'static) -> Self {
        self.options.callbacks.heartbeat = Some(Arc::new(Heartbeat::new(interval, handler)));
        self
    }

    /// Lets this cancellation stop the run. There may be several.
    pub fn cancellation(mut self, cancellation: &Cancellation) -> Self {
        self.options.cancellations.push(cancellation.clone());
        self
    }
}

/// A size from the kernel's account of this process, in bytes.
pub(crate) fn process_memory(field: &str) -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let size = status.lines().find_map(|line| line.strip_prefix(field))?;
    let kilobytes: u64 = size.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes << 10)
}

/// The bytes that this process has in memory now, if the system tells.
pub fn resident_memory() -> Option<u64> {
    process_memory("VmRSS:")
}

/// The limits that another thread must look after.
#[derive(Clone, Copy, Debug, Default)]
#[doc(hidden)]
pub struct Limits {
    pub time: Option<Duration>,
    pub memory: Option<u64>,
}

/// A limit that has been passed.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub enum Breach {
    Time(Duration),
    Memory(u64),
}

fn limit_error(message: String) -> Error {
    Error::of(xslc_model::Error::limit(message))
}

impl Breach {
    pub fn to_error(self) -> Error {
        limit_error(match self {
            Breach::Time(limit) => format!("the run is over the time limit of {} seconds", limit.as_secs_f64()),
            Breach::Memory(limit) => format!("the run is over the memory limit of {limit} bytes"),
        })
    }
}

impl Limits {
    /// The limit that has been passed after so long, if any.
    pub fn breach(self, elapsed: Duration) -> Option<Breach> {
        if let Some(limit) = self.memory
            && resident_memory().is_some_and(|used| used > limit)
        {
            return Some(Breach::Memory(limit));
        }
        self.time.filter(|limit| elapsed >= *limit).map(Breach::Time)
    }

    /// How long to wait between two looks. `None` if there is no limit.
    pub fn interval(self) -> Option<Duration> {
        if self.memory.is_some() { Some(MEMORY_INTERVAL) } else { self.time }
    }

    /// Dropping what this gives ends the watch. A thread of its own, unlike a shared one, is still there after `fork`.
    pub(crate) fn watch(self, stop: &Arc<StopSignal>) -> Result<Option<Sender<()>>> {
        let Some(interval) = self.interval() else { return Ok(None) };
        if self.memory.is_some() {
            if resident_memory().is_none() {
                return Err(Error::mistake("`max_memory` needs `/proc`, which this system does not have"));
            }
            // A short run could end before the thread first looks.
            if let Some(breach) = self.breach(Duration::ZERO) {
                return Err(breach.to_error());
            }
        }
        let stop = stop.clone();
        let started = Instant::now();
        let (guard, ended) = mpsc::channel();
        let look_until_ended = move || {
            while ended.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
                if let Some(breach) = self.breach(started.elapsed()) {
                    return stop.raise(breach.to_error());
                }
            }
        };
        match std::thread::Builder::new().spawn(look_until_ended) {
            Ok(_) => Ok(Some(guard)),
            Err(cause) => Err(limit_error(format!("cannot start the thread that enforces the limits: {cause}"))),
        }
    }
}
