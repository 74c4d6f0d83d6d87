//! `--threads`: several runners work on one file, each with its own kind of search.
//!
//! The first to answer the first query goes on alone, so the responses and the certificate are all
//! one runner's. They share nothing, and so none has to trust another.

use std::sync::{Arc, Mutex, PoisonError, mpsc};

use super::process;
use crate::monitor::Monitor;

struct Race {
    monitors: Vec<Monitor>,
    /// How many runners have yet to get to an answer. None have to, once one has won.
    running: Mutex<usize>,
}

pub(super) struct Runner {
    pub number: u32,
    race: Arc<Race>,
}

impl Runner {
    pub fn monitor(&self) -> Monitor {
        self.race.monitors[self.number as usize].clone()
    }

    /// Whether this runner goes on, in which case the others are stopped. One whose answer is
    /// `unknown` does so only if it is the last.
    pub fn wins(&self, is_decisive: bool) -> bool {
        let mut running = self.race.running.lock().unwrap_or_else(PoisonError::into_inner);
        let wins = *running == 1 || (*running > 1 && is_decisive);
        *running = if wins { 0 } else { running.saturating_sub(1) };
        let others = (0..).zip(&self.race.monitors).filter(|other| wins && other.0 != self.number);
        others.for_each(|(_, monitor)| monitor.stop("another thread has answered"));
        wins
    }
}

/// The result of the runner that wins. The others have none, and are not waited for.
pub(super) fn race<T: Send + 'static>(
    threads: u32,
    monitor: &Monitor,
    run: impl Fn(Runner) -> Option<T> + Send + Sync + 'static,
) -> Result<T, String> {
    let monitors: Vec<Monitor> = (0..threads).map(|_| monitor.follower()).collect();
    let race = Arc::new(Race { running: Mutex::new(monitors.len()), monitors });
    let (run, (sender, receiver)) = (Arc::new(run), mpsc::channel());
    for number in 0..threads {
        let (run, sender, race) = (run.clone(), sender.clone(), race.clone());
        process::spawn(move || {
            if let Some(result) = run(Runner { number, race }) {
                sender.send(result).ok();
            }
        })?;
    }
    drop(sender);
    receiver.recv().map_err(|_| "a thread has ended without an answer".into())
}
