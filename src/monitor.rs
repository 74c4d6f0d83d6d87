//! What the search and the threads around it tell each other: when to stop, and how far it is.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// The reason of a search that has used up its [allowance](Monitor::allow).
pub const OUT_OF_EFFORT: &str = "out of effort";

/// A handle that any thread may clone and use while the search runs.
#[derive(Clone, Default)]
pub(crate) struct Monitor(Arc<Shared>);

#[derive(Default)]
struct Shared {
    stopped: OnceLock<&'static str>,
    has_deadline: AtomicBool,
    /// The effort that is left; 0 if there is no limit on it.
    allowance: AtomicU64,
    /// The lower bound in the high half and the upper in the low; 0 if there are none.
    bounds: AtomicU64,
    followers: Mutex<Vec<Monitor>>,
}

impl Monitor {
    /// Makes the search return soon, now and for every later query. The first reason stands.
    pub fn stop(&self, reason: &'static str) {
        let _ = self.0.stopped.set(reason);
        self.followers().iter().for_each(|follower| follower.stop(reason));
    }

    /// One that stops when this one does, and can also be stopped alone.
    pub fn follower(&self) -> Monitor {
        let follower = Monitor::default();
        follower.0.has_deadline.store(self.has_deadline(), Ordering::Relaxed);
        self.followers().push(follower.clone());
        self.stopped().into_iter().for_each(|reason| follower.stop(reason));
        follower
    }

    fn followers(&self) -> MutexGuard<'_, Vec<Monitor>> {
        self.0.followers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Why the search has to stop, if it has to.
    #[inline]
    pub fn stopped(&self) -> Option<&'static str> {
        self.charge(1);
        self.0.stopped.get().copied()
    }

    /// Any loop that may take long asks this, and may then leave its work half done: a search that is
    /// stopped takes in no further clause, accepts no model and is never resumed.
    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.stopped().is_some()
    }

    /// Has the search stop after this much more effort. Each look at the monitor counts too, so that
    /// can be at any point where a limit on time could, but is at the same one on every run.
    pub fn allow(&self, effort: u64) {
        self.0.allowance.store(effort.max(1), Ordering::Relaxed);
    }

    /// Counts work against the allowance. Only the thread of the search may call this.
    #[inline]
    pub fn charge(&self, effort: u64) {
        match self.0.allowance.load(Ordering::Relaxed) {
            0 => {}
            left if left <= effort => self.use_up(),
            left => self.0.allowance.store(left - effort, Ordering::Relaxed),
        }
    }

    #[cold]
    fn use_up(&self) {
        self.0.allowance.store(0, Ordering::Relaxed);
        self.stop(OUT_OF_EFFORT);
    }

    /// Promises that [`Monitor::stop`] will be called in time, so the search need never give up.
    pub fn set_deadline(&self) {
        self.0.has_deadline.store(true, Ordering::Relaxed);
    }

    pub fn has_deadline(&self) -> bool {
        self.0.has_deadline.load(Ordering::Relaxed)
    }

    /// The sizes between which mincard is known to lie, while a smallest model is sought.
    pub fn bounds(&self) -> Option<(u32, u32)> {
        let both = self.0.bounds.load(Ordering::Relaxed);
        let own = (both != 0).then_some(((both >> 32) as u32, both as u32));
        own.or_else(|| self.followers().iter().find_map(Monitor::bounds))
    }

    pub fn set_bounds(&self, bounds: Option<(u32, u32)>) {
        let both = bounds.map_or(0, |(lower, upper)| u64::from(lower) << 32 | u64::from(upper));
        self.0.bounds.store(both, Ordering::Relaxed);
    }
}
