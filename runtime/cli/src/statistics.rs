//! `--stats` and `--profile`.

use crate::terminal::print;
use std::cell::Cell;
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use xslc_engine::{ComponentTime, Profile, Statistics};

const PROFILED_COMPONENTS: usize = 50;

pub(crate) struct TimedWriter<'a> {
    pub writer: Box<dyn Write + 'a>,
    pub time: &'a Cell<Duration>,
}

impl TimedWriter<'_> {
    fn timed<T>(&mut self, action: impl FnOnce(&mut dyn Write) -> T) -> T {
        let started = Instant::now();
        let result = action(&mut self.writer);
        self.time.update(|time| time + started.elapsed());
        result
    }
}

impl Write for TimedWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.timed(|writer| writer.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.timed(|writer| writer.flush())
    }
}

/// A size from the kernel's account of this process, in bytes.
pub(crate) fn memory(field: &str) -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(
        status.lines().find_map(|line| line.strip_prefix(field))?.split_whitespace().next()?.parse::<u64>().ok()? << 10,
    )
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

/// `writing` is part of the run, and `committing` comes after it.
pub(crate) fn show(statistics: &Statistics, load: Duration, writing: Duration, committing: Duration) {
    let phases = [
        ("load", load),
        ("parse", statistics.parse),
        ("run", statistics.run.saturating_sub(writing)),
        ("write", writing + committing),
    ];
    let mut lines = Vec::from(phases.map(|(phase, time)| format!("{phase:<12}{:>10.3} ms", milliseconds(time))));
    lines.extend(memory("VmHWM:").map(|peak| format!("peak memory {:>10.1} MB", peak as f64 / f64::from(1 << 20))));
    print(lines.join("\n"));
}

/// The one profile of the process, until it has been shown.
static PROFILE: Mutex<Option<Profile>> = Mutex::new(None);

/// It is shown however the process ends.
pub fn start_profile() -> Profile {
    crate::signals::clean_up_on_signal();
    PROFILE.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_default().clone()
}

/// Does nothing unless a profile has been started.
pub fn show_profile() {
    let mut waiting = PROFILE.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(profile) = waiting.take() {
        print(profile_table(&profile));
    }
}

pub fn profile_table(profile: &Profile) -> String {
    let components = profile.components();
    let mut lines = vec![format!("{:>10} {:>10}  component", "own ms", "calls")];
    for component in components.iter().take(PROFILED_COMPONENTS) {
        let ComponentTime { description, location, calls, time, .. } = component;
        lines.push(format!("{:>10.3} {calls:>10}  {description} ({location})", milliseconds(*time)));
    }
    if components.len() > PROFILED_COMPONENTS {
        lines.push(format!("and {} more", components.len() - PROFILED_COMPONENTS));
    }
    lines.join("\n")
}
