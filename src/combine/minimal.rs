//! mincard: from some model to a smallest one, and the proof that none is smaller.
//!
//! Sizes are probed as assumptions, so what one probe learns serves the next. The largest sort is
//! brought down first, which gives mincard, and then each sort in turn, which gives a member of
//! minmods.

use nocert_certs::{Sort, Term};
use nocert_checker::terms::{FALSE, Terms};

use super::engines::Engines;
use crate::certify::Fact;
use crate::model::Model;
use crate::search::Search;

/// The search for a smallest model under some assumptions.
pub(super) struct Shrinker<'a, 'b> {
    pub engines: &'a mut Engines<'b>,
    pub assumptions: &'a [Term],
    pub sorts: &'a [Sort],
    /// The smallest model so far.
    pub model: Model,
    /// The effort of the engine at which to give up.
    pub end: u64,
    /// The largest `k` for which "no sort has more than `k` elements" is refuted, and the empty clause.
    pub floor: Option<(u32, Fact)>,
}

/// What is being made smaller: the largest sort, or one sort while no other grows.
#[derive(Clone, Copy)]
enum Goal {
    Largest,
    Sort(Sort),
}

enum Probe {
    Found,
    Refuted,
    Open,
}

/// The search was stopped, is out of effort, or cannot decide a size.
struct GaveUp;

/// For each sort, the literal that it has at most `bound(size)` elements.
fn bounds(
    terms: &mut Terms,
    sorts: &[Sort],
    sizes: &[u32],
    bound: impl Fn(u32) -> u32,
) -> Vec<Term> {
    sorts.iter().zip(sizes).map(|(&sort, &size)| terms.card(sort, bound(size))).collect()
}

/// "Some sort has fewer elements than this."
pub(super) fn some_fewer(terms: &mut Terms, sorts: &[Sort], sizes: &[u32]) -> Term {
    let fewer = bounds(terms, sorts, sizes, |size| size - 1);
    terms.or(&fewer)
}

/// "A smaller model exists", in the form in which the checker states it.
fn smaller(terms: &mut Terms, sorts: &[Sort], sizes: &[u32]) -> Term {
    let Some(&largest) = sizes.iter().max() else { return FALSE };
    let below_largest = bounds(terms, sorts, sizes, |_| largest - 1);
    let mut dominates = bounds(terms, sorts, sizes, |size| size);
    dominates.push(some_fewer(terms, sorts, sizes));
    let cases = [terms.and(&below_largest), terms.and(&dominates)];
    terms.or(&cases)
}

impl Shrinker<'_, '_> {
    pub fn sizes(&self) -> Vec<u32> {
        self.sorts.iter().map(|&sort| self.model.size(sort)).collect()
    }

    /// Shrinks the model. Returns whether it is now known to be smallest.
    pub fn shrink(&mut self) -> bool {
        self.engines.engine().budget().ceiling = self.end;
        let others =
            self.sorts.iter().filter(|_| self.sorts.len() > 1).map(|&sort| Goal::Sort(sort));
        let is_smallest =
            [Goal::Largest].into_iter().chain(others).all(|goal| self.reach(goal).is_ok());
        self.engines.engine().budget().ceiling = u64::MAX;
        self.engines.engine().budget().monitor.set_bounds(None);
        is_smallest
    }

    /// After [`Shrinker::shrink`]: the premise "a smaller model exists", and its refutation.
    pub fn prove(&mut self) -> Option<(Term, Fact)> {
        let sizes = self.sizes();
        let smaller = smaller(self.engines.terms(), self.sorts, &sizes);
        match self.engines.solve(&[self.assumptions, &[smaller]].concat(), u64::MAX) {
            Search::Unsat(empty, _) => Some((smaller, empty)),
            _ => None,
        }
    }

    fn size(&self, goal: Goal) -> u32 {
        match goal {
            Goal::Largest => self.sizes().into_iter().max().unwrap_or(1),
            Goal::Sort(sort) => self.model.size(sort),
        }
    }

    /// Small sizes are cheap to try, so short probes go up from below in growing steps, and then halve
    /// the gap. After that, ever longer probes take turns at the two ends of what is open: a
    /// tight bound often leads to a model sooner than a loose one.
    fn reach(&mut self, goal: Goal) -> Result<(), GaveUp> {
        let short = self.engines.setup.tuning.combine.probe_effort;
        // Below `lower` there is no model, and below `untried` a short probe found none.
        let (mut lower, mut untried, mut step, mut turn) = (1, 1, 0, 1u32);
        while lower < self.size(goal) {
            let upper = self.size(goal);
            if matches!(goal, Goal::Largest) {
                self.engines.engine().budget().monitor.set_bounds(Some((lower, upper)));
            }
            let (bound, effort) = match upper.saturating_sub(untried) {
                0 if lower == upper - 1 => (lower, u64::MAX),
                0 => {
                    turn += 1;
                    let effort = short.saturating_mul(2u64.saturating_pow(turn / 2));
                    (if turn % 2 == 0 { upper - 1 } else { lower }, effort)
                }
                gap => (untried + step.min(gap / 2), short),
            };
            match self.probe(goal, bound, effort)? {
                Probe::Found => {}
                Probe::Refuted => {
                    lower = self.known_lower(goal).max(bound + 1);
                    if matches!(goal, Goal::Largest) && lower > bound + 1 {
                        // Propagation refutes this at once, and so raises the floor.
                        self.probe(goal, lower - 1, short).ok();
                    }
                    (untried, step) = (untried.max(lower), 0);
                }
                Probe::Open if effort == short => (untried, step) = (bound + 1, 2 * step + 1),
                Probe::Open if effort == u64::MAX => return Err(GaveUp),
                Probe::Open => {}
            }
        }
        Ok(())
    }

    fn probe(&mut self, goal: Goal, bound: u32, effort: u64) -> Result<Probe, GaveUp> {
        let left = self.end.checked_sub(self.engines.engine().effort()).ok_or(GaveUp)?;
        let mut assumptions = self.assumptions.to_vec();
        for &sort in self.sorts {
            let most = match goal {
                Goal::Sort(shrinking) if shrinking != sort => self.model.size(sort),
                _ => bound,
            };
            assumptions.push(self.engines.terms().card(sort, most));
        }
        Ok(match self.engines.solve(&assumptions, effort.min(left)) {
            Search::Sat(model) => {
                self.model = model;
                Probe::Found
            }
            Search::Unsat(empty, _) => {
                self.floor =
                    self.floor.max(matches!(goal, Goal::Largest).then_some((bound, empty)));
                Probe::Refuted
            }
            Search::Paused => Probe::Open,
            Search::Unknown(_) => return Err(GaveUp),
        })
    }

    /// A lower bound that follows from the assumptions by propagation, as after a pigeonhole step.
    fn known_lower(&mut self, goal: Goal) -> u32 {
        self.engines.solve(self.assumptions, 0);
        let engine = self.engines.engine();
        match goal {
            Goal::Largest => {
                self.sorts.iter().map(|&sort| engine.lower_bound(sort)).max().unwrap_or(1)
            }
            Goal::Sort(sort) => engine.lower_bound(sort),
        }
    }
}
