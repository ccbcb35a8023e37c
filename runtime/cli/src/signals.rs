//! A signal that ends the process first has its temporary files removed.

/// It takes a thread, so it is put off until there is something to remove.
#[cfg(unix)]
pub fn clean_up_on_signal() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    static STARTED: std::sync::Once = std::sync::Once::new();
    STARTED.call_once(|| {
        let (listening, is_listening) = std::sync::mpsc::channel::<()>();
        let listen = move || {
            let wanted = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|signal| !is_ignored(*signal));
            let signals = signal_hook::iterator::Signals::new(wanted);
            drop(listening);
            if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
                xslc_host::discard_all_pending();
                signal_hook::low_level::emulate_default_handler(signal).ok();
            }
        };
        // Without the thread, the final names are still safe.
        std::thread::Builder::new().spawn(listen).ok();
        is_listening.recv().ok();
    });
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
