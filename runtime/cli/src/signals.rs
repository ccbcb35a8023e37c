//! A signal that ends the process first has its temporary files removed.

/// It takes a thread, so it is put off until there is something to remove.
#[cfg(unix)]
pub fn clean_up_on_signal() {
    static STARTED: std::sync::Once = std::sync::Once::new();
    STARTED.call_once(|| {
        let (listening, is_listening) = std::sync::mpsc::channel();
        // Without the thread, the final names are still safe.
        std::thread::Builder::new().stack_size(LISTENER_STACK).spawn(move || listen(listening)).ok();
        is_listening.recv().ok();
    });
}

/// Small, so that the thread can start under a tight `ulimit -v`.
#[cfg(unix)]
const LISTENER_STACK: usize = 256 << 10;

/// Drops `listening` once the signals are caught.
#[cfg(unix)]
fn listen(listening: std::sync::mpsc::Sender<()>) {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};

    let wanted = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ].into_iter().filter(|signal| !is_ignored(*signal));
    let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) else { return };
    drop(listening);
    for signal in signals.forever() {
        match signal {
            // The write that went over `ulimit -f` fails, and the run reports that.
            SIGXFSZ => {}
            SIGXCPU => {
                crate::ending::stop(&xslc_runtime::Error::limit("the run is over the system's limit on CPU time"))
            }
            _ => {
                crate::ending::wind_up();
                signal_hook::low_level::emulate_default_handler(signal).ok();
            }
        }
    }
}

/// Whether the system ends the process with a signal if it writes too much.
#[cfg(unix)]
pub(crate) fn is_file_size_limited() -> bool {
    rustix::process::getrlimit(rustix::process::Resource::Fsize).current.is_some()
}

/// As `nohup` arranges. Where that cannot be known, the signal is left alone.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_none_or(|mask| mask >> (signal - 1) & 1 == 1)
}

#[cfg(not(unix))]
pub fn clean_up_on_signal() {}

#[cfg(not(unix))]
pub(crate) fn is_file_size_limited() -> bool {
    false
}
