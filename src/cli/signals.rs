//! Ctrl-C, SIGTERM and a hang-up.

/// Calls `stop` on a thread of its own at the first signal. One that the program was started to
/// ignore, as by `nohup`, stays ignored.
///
/// If no handler can be set, a signal still ends the program, only less politely.
#[cfg(unix)]
pub fn on_signal(stop: impl Fn() + Send + 'static) {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    // Where the system does not tell, a hang-up is left as it was found.
    let ignored = ignored_signals().unwrap_or(1 << (SIGHUP - 1));
    let heeded = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|n| ignored >> (n - 1) & 1 == 0);
    if let Ok(mut signals) = signal_hook::iterator::Signals::new(heeded) {
        std::thread::spawn(move || signals.forever().for_each(|_| stop()));
    }
}

/// Bit n − 1 stands for the signal n. Asking `sigaction` would take `unsafe`.
#[cfg(unix)]
fn ignored_signals() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}

/// Calls `stop` on a thread of its own at Ctrl-C.
#[cfg(not(unix))]
pub fn on_signal(stop: impl Fn() + Send + 'static) {
    let _ = ctrlc::set_handler(stop);
}
