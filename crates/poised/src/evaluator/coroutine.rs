//! Suspends the run while its points are evaluated.
//!
//! The run is an `async fn` that its driver polls by hand, so it reads as one loop and needs no
//! runtime. Whichever of the two is running holds the ledger.

use std::future::poll_fn;
use std::mem::swap;
use std::pin::Pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll, Waker};

use super::{Queue, Standing};
use crate::Status;
use crate::archive::Archive;

/// What a run and its driver pass back and forth.
#[derive(Debug, Default)]
pub(crate) struct Ledger {
    pub(crate) archive: Archive,
    pub(crate) wanted: Queue,
    /// Set in place of an answer, to end the run.
    pub(crate) stop: Option<Status>,
    pub(crate) iterations: usize,
    /// Where several searches share the workers: the most points that the running one should have
    /// under way, and the progress that it reports.
    pub(super) allowance: usize,
    pub(super) standing: Option<Standing>,
}

impl Ledger {
    pub(crate) fn new(archive: Archive, wanted: Queue) -> Self {
        Self { archive, wanted, ..Self::default() }
    }
}

/// The slot through which the run and its driver swap the ledger. The ledger is boxed, so a swap
/// moves one pointer.
#[derive(Clone, Default)]
pub(super) struct Counter(Arc<Mutex<Box<Ledger>>>);

impl Counter {
    pub(super) fn exchange(&self, ledger: &mut Box<Ledger>) {
        swap(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner), ledger);
    }

    /// Lends the ledger to the driver until it polls the run again.
    pub(super) async fn suspend(&self, ledger: &mut Box<Ledger>) {
        self.exchange(ledger);
        let mut resumed = false;
        poll_fn(|_| {
            if std::mem::replace(&mut resumed, true) { Poll::Ready(()) } else { Poll::Pending }
        })
        .await;
        self.exchange(ledger);
    }
}

/// The driver's handle on a suspended run.
pub(crate) struct Coroutine<T> {
    counter: Counter,
    future: Pin<Box<dyn Future<Output = T> + Send>>,
}

impl<T> Coroutine<T> {
    /// The future must take the ledger from the counter first, and put it back last.
    pub(super) fn new(counter: Counter, future: impl Future<Output = T> + Send + 'static) -> Self {
        Self { counter, future: Box::pin(future) }
    }

    /// Goes on until the run wants points, or ends with a value. It must not be called after the
    /// end.
    pub(crate) fn resume(&mut self, ledger: &mut Box<Ledger>) -> Option<T> {
        self.counter.exchange(ledger);
        let poll = self.future.as_mut().poll(&mut Context::from_waker(Waker::noop()));
        self.counter.exchange(ledger);
        if let Poll::Ready(value) = poll { Some(value) } else { None }
    }
}
