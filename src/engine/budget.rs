//! Effort: a measure of work that is the same on every run. One unit is about one propagation.

use crate::monitor::Monitor;

pub(crate) struct Budget {
    pub monitor: Monitor,
    /// The effort that [`Budget::afford`] never goes past.
    pub ceiling: u64,
    spent: u64,
    /// The effort at which the search pauses.
    end: u64,
}

impl Budget {
    pub fn new(monitor: Monitor) -> Budget {
        Budget { monitor, ceiling: u64::MAX, spent: 0, end: 0 }
    }

    /// Lets the search go on for this much more, and no longer.
    pub fn grant(&mut self, effort: u64) {
        self.end = self.spent.saturating_add(effort);
    }

    /// Theories account for their work, so that a budget means much the same time on any problem.
    #[inline]
    pub fn spend(&mut self, effort: u64) {
        self.spent += effort;
        self.monitor.charge(effort);
    }

    #[inline]
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Nothing is left once the search is stopped, so work that heeds the budget heeds the limits.
    #[inline]
    pub fn left(&self) -> u64 {
        if self.is_stopped() { 0 } else { self.end.saturating_sub(self.spent) }
    }

    #[inline]
    pub fn is_used_up(&self) -> bool {
        self.left() == 0
    }

    /// Whether the user's limits have ended the search.
    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.monitor.is_stopped()
    }

    /// Whether there is room below the ceiling for work that has to come before any search. If so,
    /// the budget grows by that much, and if not, the search pauses.
    pub fn afford(&mut self, effort: u64) -> bool {
        let has_room = self.spent.saturating_add(effort) < self.ceiling;
        self.end = if has_room { self.end.saturating_add(effort) } else { 0 };
        has_room
    }
}
