//! Stops a query from another thread, on request or when its time is up.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use crate::Error;
use crate::monitor::Monitor;

const INTERRUPTED: &str = "interrupted";

/// A handle by which any thread can stop a query of one [`Solver`](super::Solver).
#[derive(Clone)]
pub struct Interrupter(Arc<Mutex<State>>);

enum State {
    Idle { is_requested: bool },
    Running(Monitor),
}

impl Interrupter {
    pub(super) fn new() -> Interrupter {
        Interrupter(Arc::new(Mutex::new(State::Idle { is_requested: false })))
    }

    /// Stops the query that is running, or else the next one, so no request is lost in a race with the
    /// start of a query. Its answer is unknown, with the reason `interrupted`, unless it is found
    /// first. Later queries are not affected.
    pub fn interrupt(&self) {
        match &mut *self.state() {
            State::Idle { is_requested } => *is_requested = true,
            State::Running(monitor) => monitor.stop(INTERRUPTED),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs a query that heeds this monitor. Nothing stops the monitor after this returns.
    pub(super) fn watch<T>(
        &self,
        monitor: &Monitor,
        timeout: Option<Duration>,
        query: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        let before = std::mem::replace(&mut *self.state(), State::Running(monitor.clone()));
        if let State::Idle { is_requested: true } = before {
            monitor.stop(INTERRUPTED);
        }
        let result = match timeout {
            Some(timeout) => within(timeout, monitor, query),
            None => query(),
        };
        *self.state() = State::Idle { is_requested: false };
        result
    }
}

fn within<T>(
    timeout: Duration,
    monitor: &Monitor,
    query: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Error> {
    monitor.set_deadline();
    std::thread::scope(|threads| {
        let (_running, finished) = mpsc::channel::<()>();
        let timer = move || {
            if finished.recv_timeout(timeout) == Err(mpsc::RecvTimeoutError::Timeout) {
                monitor.stop("timeout");
            }
        };
        let started = std::thread::Builder::new().spawn_scoped(threads, timer);
        started.map_err(|error| Error::Unknown(format!("cannot start a timer: {error}")))?;
        query()
    })
}

impl std::fmt::Debug for Interrupter {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Interrupter").finish_non_exhaustive()
    }
}
