//! Signals that end a run: Ctrl-C, a hangup, or a scheduler's request.
//!
//! The programs run in process groups of their own, which a terminal's signals do not reach. So a
//! signal that killed poised outright would leave them running.

#[cfg(unix)]
use std::io::{IsTerminal, stderr, stdout};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::signal::*;

/// The signals that terminals, users and schedulers send, and that by default end a process.
#[cfg(unix)]
pub(crate) const ENDING_SIGNALS: &[i32] =
    &[SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU];
#[cfg(not(unix))]
const ENDING_SIGNALS: &[i32] = &[SIGINT, SIGTERM];

#[derive(Default)]
pub(crate) struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// A signal that is ignored stays so: `nohup` and a script's `&` rely on that.
    pub(crate) fn listen() -> Self {
        let interrupt = Self::default();
        for &signal in ENDING_SIGNALS.iter().filter(|signal| !is_ignored(**signal)) {
            catch(signal, interrupt.0.clone());
        }
        // While this one is ignored, the system throws away the programs' exit statuses.
        #[cfg(unix)]
        if is_ignored(SIGCHLD) {
            catch(SIGCHLD, Arc::default());
        }
        interrupt
    }

    /// Ends the evaluations under way, as a signal would.
    pub(crate) fn raise(&self) {
        self.0.store(true, Ordering::SeqCst);
    }

    pub(crate) fn has_come(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }
}

fn catch(signal: i32, flag: Arc<AtomicBool>) {
    if let Err(error) = signal_hook::flag::register(signal, flag) {
        crate::note(format_args!("warning: signal {signal} will not be caught: {error}"));
    }
}

/// Safe Rust can learn this only from `/proc`. Without it, only `nohup` is recognized.
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read("/proc/self/status").unwrap_or_default();
    let mask = String::from_utf8_lossy(&status)
        .lines()
        .find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    match mask {
        // The lowest bit stands for signal 1.
        Some(mask) => mask & (1 << (signal - 1)) != 0,
        // `nohup` leaves neither stream on a terminal.
        #[cfg(unix)]
        None if signal == SIGHUP => !stdout().is_terminal() && !stderr().is_terminal(),
        None => false,
    }
}
