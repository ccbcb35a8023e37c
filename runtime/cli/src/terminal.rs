//! Standard error: colour and a progress bar, where it is a terminal.

use indicatif::{ProgressBar, ProgressStyle};
use std::io::{IsTerminal, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};
use xslc_runtime::unstable::Remark;

/// Work that is done sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);
const RED: &str = "\x1b[1;91m";
const YELLOW: &str = "\x1b[1;33m";
const PLAIN: &str = "\x1b[0m";

static BAR: OnceLock<ProgressBar> = OnceLock::new();
static IS_BAR_FORGOTTEN: AtomicBool = AtomicBool::new(false);

fn is_capable() -> bool {
    std::io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub(crate) fn has_colour() -> bool {
    is_capable() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Writes a line above the bar. A closed standard error must not stop the run.
pub fn print(text: impl std::fmt::Display) {
    let write = || drop(std::io::stderr().write_all(format!("{text}\n").as_bytes()));
    match BAR.get() {
        Some(bar) if !IS_BAR_FORGOTTEN.load(Ordering::Relaxed) => bar.suspend(write),
        _ => write(),
    }
}

/// Colours the `error[CODE]` or `warning[CODE]` that a text starts with, unless it has its colours already.
pub(crate) fn print_diagnostic(text: &str) {
    let colour = if text.starts_with("error[") {
        RED
    } else if text.starts_with("warning[") {
        YELLOW
    } else {
        return print(text);
    };
    match text.split_once("]:") {
        Some((heading, rest)) if has_colour() => print(format_args!("{colour}{heading}]{PLAIN}:{rest}")),
        _ => print(text),
    }
}

pub(crate) fn report(remark: Remark, text: &str) {
    if remark == Remark::Warning { print_diagnostic(text) } else { print(text) }
}

pub(crate) fn remove_bar() {
    if let Some(bar) = BAR.get() {
        bar.finish_and_clear();
    }
}

/// From now on lines are written with no regard to the bar, whose lock this thread may hold.
pub(crate) fn forget_bar() {
    IS_BAR_FORGOTTEN.store(true, Ordering::Relaxed);
}

/// How much of the process's one piece of work is done.
pub(crate) struct Progress {
    started: Instant,
    done: AtomicU64,
    total: Option<u64>,
    template: &'static str,
}

impl Progress {
    fn new(total: Option<u64>, template: &'static str) -> Option<Progress> {
        is_capable().then(|| Progress { started: Instant::now(), done: AtomicU64::new(0), total, template })
    }

    pub fn of_sources(total: usize) -> Option<Progress> {
        Progress::new(Some(total as u64), "[{wide_bar}] {pos}/{len} sources, {eta} left")
    }

    /// The size of a pipe is not known.
    pub fn of_bytes(total: Option<u64>) -> Option<Progress> {
        let with_total = "[{wide_bar}] {bytes}/{total_bytes}, {eta} left";
        Progress::new(total, if total.is_some() { with_total } else { "{bytes} read in {elapsed}" })
    }

    pub fn advance(&self, steps: u64) {
        let done = self.done.fetch_add(steps, Ordering::Relaxed) + steps;
        if self.started.elapsed() >= PATIENCE {
            BAR.get_or_init(|| self.bar()).set_position(done);
        }
    }

    fn bar(&self) -> ProgressBar {
        let style = ProgressStyle::with_template(self.template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = self.total.map_or_else(ProgressBar::no_length, ProgressBar::new);
        let bar = bar.with_style(style.progress_chars("=> ")).with_position(self.done.load(Ordering::Relaxed));
        // Otherwise all that came before would count as done in no time.
        bar.reset_eta();
        bar.with_elapsed(self.started.elapsed())
    }
}
