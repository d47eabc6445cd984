//! Computes without the GIL, and lets Ctrl-C through meanwhile.
//!
//! The solver cannot be interrupted within a step, and only Python's own thread can take a signal.
//! So a step that may be long gets a thread, which Ctrl-C leaves to finish. A short one is not
//! worth the tens of microseconds that a thread costs.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// A step this long marks the run as slow. It is also how often a wait looks for signals.
const MOMENT: Duration = Duration::from_millis(50);

pub(crate) struct Worker {
    slow: AtomicBool,
    abandoned: Mutex<Option<JoinHandle<()>>>,
}

impl Worker {
    /// `slow` says that even the first long step may be too long to wait for.
    pub(crate) fn new(slow: bool) -> Self {
        Self { slow: AtomicBool::new(slow), abandoned: Mutex::new(None) }
    }

    pub(crate) fn compute<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> PyResult<T> {
        if self.slow.load(Ordering::Relaxed) {
            return self.compute_on_thread(py, work);
        }
        Ok(py.detach(|| {
            let began = Instant::now();
            let value = work();
            self.slow.fetch_or(began.elapsed() > MOMENT, Ordering::Relaxed);
            value
        }))
    }

    /// Whether a step that Ctrl-C left behind is still going.
    pub(crate) fn is_busy(&self) -> bool {
        lock(&self.abandoned).as_ref().is_some_and(|thread| !thread.is_finished())
    }

    /// Waits for that step. Nobody wants its answer any more.
    pub(crate) fn wait(&self) {
        let thread = lock(&self.abandoned).take();
        drop(thread.map(JoinHandle::join));
    }

    fn compute_on_thread<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> PyResult<T> {
        let (sender, mut receiver) = mpsc::channel();
        let thread = thread::Builder::new().spawn(move || drop(sender.send(work())))?;
        loop {
            let receiver = &mut receiver;
            match py.detach(move || receiver.recv_timeout(MOMENT)) {
                Ok(value) => return Ok(value),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("the solver panicked"));
                }
            }
            if let Err(signal) = py.check_signals() {
                *lock(&self.abandoned) = Some(thread);
                return Err(signal);
            }
        }
    }
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
