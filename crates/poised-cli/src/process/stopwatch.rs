//! Waits with a time limit, which leaves out the time in which poised was suspended.
//!
//! After Ctrl-Z, or a scheduler's pause, the wall clock says nothing of how long a program took.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

/// How often the limit and the interrupt are looked at.
pub(super) const TICK: Duration = Duration::from_millis(20);
/// A tick that took longer was spent suspended. A busy machine delays one by much less.
const LONGEST_TICK: Duration = Duration::from_millis(250);

pub(super) struct Stopwatch {
    /// What remains of the limit.
    left: Duration,
}

impl Stopwatch {
    pub(super) fn new(limit: Duration) -> Self {
        Self { left: limit }
    }

    /// Waits until something holds, or the limit passes.
    pub(super) fn wait(mut self, mut holds: impl FnMut() -> bool) {
        let (_sender, silence) = mpsc::channel::<()>();
        if !holds() {
            let _ = self.receive(&silence, holds);
        }
    }

    /// The next message, unless the limit passes or `gives_up` turns true first.
    pub(super) fn receive<T>(
        &mut self,
        receiver: &Receiver<T>,
        mut gives_up: impl FnMut() -> bool,
    ) -> Result<T, RecvTimeoutError> {
        loop {
            // The sender was suspended too, so it gets one whole tick after the limit to catch up.
            let (is_last, began) = (self.left.is_zero(), Instant::now());
            let message = receiver.recv_timeout(TICK);
            let took = began.elapsed();
            let was_awake = took <= LONGEST_TICK;
            self.left = self.left.saturating_sub(if was_awake { took } else { TICK });
            if !matches!(message, Err(RecvTimeoutError::Timeout)) || is_last || gives_up() {
                return message;
            }
        }
    }
}
