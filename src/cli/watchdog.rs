//! Keeps the limits on time and memory, and shows progress on a terminal.
//!
//! At a limit the search is asked to stop, and the run ends in good order with `unknown`. Reading,
//! trimming and verifying cannot be stopped, so if the run has not ended a moment later, the
//! watchdog gives the answer itself and ends the process.

use std::io::IsTerminal;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use nocert_checker::command::batch::seconds;

use super::terminal;
use crate::monitor::Monitor;

/// How long the run may go on past a limit.
const GRACE: Duration = Duration::from_millis(850);
const MEMORY_INTERVAL: Duration = Duration::from_millis(10);
const PROGRESS_INTERVAL: Duration = Duration::from_secs(1);
/// The exit code for `unknown`.
const UNKNOWN: i32 = 3;

#[derive(Clone, Copy, Default, clap::Args)]
pub(super) struct Budget {
    /// Answer `unknown` after this long: for each file, or on a pipe for each query
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Answer `unknown` when the process holds this much memory
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u32).range(1..))]
    pub memory: Option<u32>,
}

type LastWord = Box<dyn FnOnce(&str) + Send>;

/// Watches until it is dropped.
pub(super) struct Watchdog(Arc<(Mutex<bool>, Condvar)>);

impl Watchdog {
    /// Starts a thread only if there is something to watch. `give_up` has the last word, with the
    /// reason, before the process is ended.
    pub fn start(
        budget: Budget,
        monitor: &Monitor,
        shows_progress: bool,
        give_up: impl FnOnce(&str) + Send + 'static,
    ) -> Result<Option<Watchdog>, String> {
        if budget.timeout.is_some() {
            monitor.set_deadline();
        }
        Watchdog::spawn(
            budget,
            monitor,
            shows_progress && std::io::stderr().is_terminal(),
            Some(Box::new(give_up)),
        )
    }

    /// Watches limits that a tool sets on every run, so the search may give up before them. Without
    /// a last word, the process is never ended.
    pub fn limit(
        budget: Budget,
        monitor: &Monitor,
        give_up: Option<LastWord>,
    ) -> Result<Option<Watchdog>, String> {
        Watchdog::spawn(budget, monitor, false, give_up)
    }

    fn spawn(
        budget: Budget,
        monitor: &Monitor,
        shows_progress: bool,
        give_up: Option<LastWord>,
    ) -> Result<Option<Watchdog>, String> {
        if budget.timeout.is_none() && budget.memory.is_none() && !shows_progress {
            return Ok(None);
        }
        let shared = Arc::new((Mutex::new(false), Condvar::new()));
        let (watchdog, monitor, start) =
            (Watchdog(shared.clone()), monitor.clone(), Instant::now());
        let mut watch =
            Watch { budget, monitor, start, shows_progress, shown: start, stopped: None };
        let body = move || {
            let (is_over, signal) = &*shared;
            let mut is_over = is_over.lock().unwrap_or_else(PoisonError::into_inner);
            while !*is_over {
                match watch.look() {
                    Ok(pause) => {
                        let woken = signal.wait_timeout(is_over, pause);
                        is_over = woken.unwrap_or_else(PoisonError::into_inner).0;
                    }
                    Err(reason) => {
                        let Some(give_up) = give_up else { return };
                        give_up(reason);
                        std::process::exit(UNKNOWN);
                    }
                }
            }
        };
        let started = std::thread::Builder::new().spawn(body);
        started.map(|_| Some(watchdog)).map_err(|error| format!("cannot start a thread: {error}"))
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        *self.0.0.lock().unwrap_or_else(PoisonError::into_inner) = true;
        self.0.1.notify_one();
        terminal::progress("");
    }
}

struct Watch {
    budget: Budget,
    monitor: Monitor,
    start: Instant,
    shows_progress: bool,
    shown: Instant,
    /// When the search was asked to stop, and why.
    stopped: Option<(Instant, &'static str)>,
}

impl Watch {
    /// How long to wait before the next look, or why the process must end now.
    fn look(&mut self) -> Result<Duration, &'static str> {
        let (now, mut pause) = (Instant::now(), PROGRESS_INTERVAL);
        if let Some(deadline) = self.budget.timeout.map(|timeout| self.start + timeout) {
            match deadline > now {
                true => pause = pause.min(deadline - now),
                false => self.stop(deadline, "timeout"),
            }
        }
        if let Some(limit) = self.budget.memory.map(|mebibytes| u64::from(mebibytes) << 20) {
            let held = resident_memory().unwrap_or(0);
            if held > limit + limit / 4 {
                return Err("memout");
            } else if held > limit {
                self.stop(now, "memout");
            }
            pause = pause.min(MEMORY_INTERVAL);
        }
        if let Some((since, reason)) = self.stopped {
            pause = pause.min((since + GRACE).checked_duration_since(now).ok_or(reason)?);
        }
        if self.shows_progress && now >= self.shown + PROGRESS_INTERVAL {
            self.shown = now;
            let bounds = self.monitor.bounds().map_or(String::new(), |(lower, upper)| {
                format!(", the smallest model has size {lower} to {upper}")
            });
            terminal::progress(&format!("solving for {} s{bounds}", (now - self.start).as_secs()));
        }
        Ok(pause)
    }

    fn stop(&mut self, when: Instant, reason: &'static str) {
        if self.stopped.is_none() {
            self.stopped = Some((when, reason));
            self.monitor.stop(reason);
        }
    }
}

/// The bytes of physical memory that the process holds.
fn resident_memory() -> Option<u64> {
    memory_stats::memory_stats().map(|memory| memory.physical_mem as u64)
}
