//! When to restart and when to forget clauses.
//!
//! Two modes take turns, for ever longer stretches. The focused one restarts when the glue of recent
//! clauses is worse than usual, which suits refutations. The stable one restarts rarely, by the Luby
//! sequence, which suits the search for a model. Where searches race, some keep to one mode.
//!
//! From its second stretch on, the focused mode of a total search takes its decisions from a queue, and
//! restarts far more often. The stable mode then finds its activities as it left them.

use std::sync::Arc;

use super::Sat;
use crate::tuning::Tuning;

pub(crate) struct Schedule {
    tuning: Arc<Tuning>,
    /// Which of the racing searches this is. The first is the usual one.
    pub runner: u32,
    pub conflicts: u64,
    pub restarts: u64,
    reductions: u64,
    recent_glue: f64,
    usual_glue: f64,
    stretches: u64,
    /// Knuth's pair, whose second part runs through the Luby sequence.
    luby: (u64, u64),
    last_restart: u64,
    next_stretch: u64,
    next_reduction: u64,
    eliminations: u64,
    next_elimination: u64,
}

impl Schedule {
    pub fn new(tuning: Arc<Tuning>) -> Schedule {
        Schedule {
            runner: 0,
            conflicts: 0,
            restarts: 0,
            reductions: 0,
            recent_glue: 0.0,
            usual_glue: 0.0,
            stretches: 0,
            luby: (1, 1),
            last_restart: 0,
            next_stretch: tuning.sat.first_stretch,
            next_reduction: tuning.sat.first_reduction,
            eliminations: 0,
            next_elimination: 0,
            tuning,
        }
    }

    fn is_stable(&self) -> bool {
        match self.runner % 3 {
            0 => self.stretches % 2 == 1 && self.tuning.sat.stable_mode.allows(),
            one_mode => one_mode == 1,
        }
    }

    pub fn note_conflict(&mut self, sat: &mut Sat, glue: u32, is_total: bool) {
        self.conflicts += 1;
        sat.aims = self.is_stable();
        let weight = |span: u64| 1.0 / span.min(self.conflicts) as f64;
        self.recent_glue += (f64::from(glue) - self.recent_glue) * weight(32);
        self.usual_glue += (f64::from(glue) - self.usual_glue) * weight(8192);
        let tuning = &self.tuning.sat;
        let suits_queue = is_total && !self.is_stable() && self.stretches > 0;
        sat.order.use_queue(suits_queue && tuning.queue.allows());
        if !sat.order.has_queue() {
            sat.order.decay(if self.is_stable() {
                tuning.stable_decay
            } else {
                tuning.focused_decay
            });
        }
    }

    /// Whether to restart now.
    #[inline]
    pub fn take_restart(&mut self, sat: &mut Sat) -> bool {
        let (tuning, run) = (&self.tuning.sat, self.conflicts - self.last_restart);
        let shortest = if sat.order.has_queue() {
            tuning.shortest_run_with_queue
        } else {
            tuning.shortest_run
        };
        if run < shortest + u64::from(self.runner / 3) {
            return false;
        } else if self.conflicts >= self.next_stretch {
            self.stretches += 1;
            self.next_stretch =
                self.conflicts + tuning.first_stretch * (1 + self.stretches / 2).pow(2);
            self.luby = (1, 1);
            sat.target_length = 0;
        } else if self.is_stable() && run >= tuning.luby_unit * self.luby.1 {
            let (u, v) = self.luby;
            self.luby = if u & u.wrapping_neg() == v { (u + 1, 1) } else { (u, 2 * v) };
        } else if self.is_stable() || self.recent_glue < tuning.restart_margin * self.usual_glue {
            return false;
        }
        self.restarts += 1;
        self.last_restart = self.conflicts;
        true
    }

    #[inline]
    pub fn wants_reduction(&self) -> bool {
        self.conflicts >= self.next_reduction
    }

    /// Whether this reduction should eliminate variables. That hurts some problems, so every other
    /// runner does without.
    pub fn take_elimination(&mut self, sat: &Sat) -> bool {
        let is_due = self.conflicts >= self.next_elimination
            && sat.propagations >= self.tuning.sat.elimination_propagations * sat.size() as u64
            && self.runner.is_multiple_of(2);
        if is_due {
            self.eliminations += 1;
            self.next_elimination =
                self.conflicts + self.tuning.sat.elimination_unit * self.eliminations;
        }
        is_due
    }

    pub fn note_reduction(&mut self) {
        self.reductions += 1;
        let gap = self.tuning.sat.reduction_unit * (self.reductions as f64 + 8.0).sqrt();
        self.next_reduction = self.conflicts + gap as u64;
    }
}
