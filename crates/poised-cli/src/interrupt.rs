//! Ctrl-C, and a scheduler's request to terminate.

use std::io::{IsTerminal, stderr, stdout};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM};

#[derive(Default)]
pub(crate) struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub(crate) fn listen() -> Self {
        let interrupt = Self::default();
        let mut signals = vec![SIGINT, SIGTERM];
        // Under `nohup` neither stream is a terminal, and a hangup must stay ignored.
        if stdout().is_terminal() || stderr().is_terminal() {
            #[cfg(unix)]
            signals.push(signal_hook::consts::SIGHUP);
        }
        for signal in signals {
            if let Err(error) = signal_hook::flag::register(signal, interrupt.0.clone()) {
                crate::note(format_args!("warning: signal {signal} will not be caught: {error}"));
            }
        }
        interrupt
    }

    pub(crate) fn has_come(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }
}
