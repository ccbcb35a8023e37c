//! `--stats` and `--profile`.

use crate::terminal::print;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use xslc_runtime::{Profile, Statistics, unstable};

const PROFILED_COMPONENTS: usize = 50;

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

pub(crate) fn show(statistics: &Statistics, load: Duration) {
    let phases = [("load", load), ("parse", statistics.parse), ("run", statistics.run), ("write", statistics.write)];
    let mut lines = Vec::new();
    for (phase, time) in phases {
        lines.push(format!("{phase:<12}{:>10.3} ms", milliseconds(time)));
    }
    if let Some(peak) = unstable::peak_memory() {
        lines.push(format!("peak memory {:>10.1} MB", peak as f64 / f64::from(1 << 20)));
    }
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
        lines.push(format!(
            "{:>10.3} {:>10}  {} ({})",
            milliseconds(component.time()),
            component.calls(),
            component.description(),
            component.location()
        ));
    }
    if components.len() > PROFILED_COMPONENTS {
        lines.push(format!("and {} more", components.len() - PROFILED_COMPONENTS));
    }
    lines.join("\n")
}
