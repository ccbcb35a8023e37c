//! How the process ends. The run, a limit, a signal or a lack of memory may each end it, and the first one wins.

use crate::{ErrorFormat, signals, statistics, terminal};
use std::cell::Cell;
use std::panic::PanicHookInfo;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use xslc_runtime::{Error, unstable};

static IS_ENDING: AtomicBool = AtomicBool::new(false);
static FORMAT: OnceLock<ErrorFormat> = OnceLock::new();

thread_local!(static ENDS_HERE: Cell<bool> = const { Cell::new(false) });

fn wait_for_ever() -> ! {
    loop {
        std::thread::sleep(std::time::Duration::from_secs(60));
    }
}

/// Makes this the thread that ends the process. If another is that already, this never returns.
pub(crate) fn claim() {
    if !ENDS_HERE.get() && IS_ENDING.swap(true, Ordering::SeqCst) {
        wait_for_ever();
    }
    ENDS_HERE.set(true);
}

/// Never returns if another thread is ending the process. What fails because of that must not be reported.
pub(crate) fn give_way() {
    if IS_ENDING.load(Ordering::SeqCst) && !ENDS_HERE.get() {
        wait_for_ever();
    }
}

/// Removes what is unfinished, and shows what was measured of it.
pub(crate) fn wind_up() {
    claim();
    unstable::discard_all_pending();
    terminal::remove_bar();
    statistics::show_profile();
}

/// Ends the process from any thread, whatever the run is doing.
pub(crate) fn stop(error: &Error) -> ! {
    wind_up();
    exit(FORMAT.get().copied().unwrap_or_default().fail(error))
}

/// As [`stop`], for a thread that may hold the locks of the progress bar or the profile.
fn stop_at_once(error: impl FnOnce() -> Error) -> ! {
    claim();
    if !unstable::is_changing_results() {
        unstable::discard_all_pending();
    }
    terminal::forget_bar();
    exit(FORMAT.get().copied().unwrap_or_default().fail(&error()))
}

pub fn exit(status: u8) -> ! {
    claim();
    std::process::exit(status.into())
}

fn out_of_memory() -> Error {
    Error::limit("the system has no more memory for this process")
        .with_hint("raise its limit, such as `ulimit -v`, or stream the source")
}

fn on_exhaustion() {
    // That work needs only a few small blocks, which the allocator has in reserve.
    if !unstable::is_changing_results() {
        stop_at_once(out_of_memory);
    }
}

/// Libraries panic when they cannot map a stack, and give the system's error only as text.
fn system_error_in(message: &str) -> Option<std::io::Error> {
    let (_, rest) = message.rsplit_once("(os error ")?;
    let code = rest.split(')').next()?.parse().ok()?;
    Some(std::io::Error::from_raw_os_error(code))
}

fn on_panic(panic: &PanicHookInfo) {
    let cause = panic.payload_as_str().unwrap_or_default();
    if system_error_in(cause).is_some_and(|error| error.kind() == std::io::ErrorKind::OutOfMemory) {
        stop_at_once(out_of_memory);
    }
    let place = panic.location().map(ToString::to_string).unwrap_or_default();
    stop_at_once(|| Error::internal(format!("internal error at {place}: {cause}")))
}

/// Runs a command, which gives its exit status, so that it ends with a result or an error and leaves no partial file.
pub fn run_command(command: impl FnOnce() -> u8) -> ! {
    xslc_allocator::on_exhaustion(on_exhaustion);
    std::panic::set_hook(Box::new(on_panic));
    if signals::is_file_size_limited() {
        signals::clean_up_on_signal();
    }
    exit(unstable::with_stack_for_main(command))
}

/// Sets the form of the errors that stop the process from outside the run.
pub fn report_in(format: ErrorFormat) {
    FORMAT.get_or_init(|| format);
}
