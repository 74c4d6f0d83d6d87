//! mincard: from some model to a smallest one, and the proof that none is smaller.
//!
//! Sizes are probed as assumptions, so what one probe learns serves the next. The largest sort is
//! brought down first, which gives mincard, and then each sort in turn, which gives a member of
//! minmods. If that takes long, the [ladder](super::climb) gets as much effort, and whichever of the two
//! ends first has the proof.

use nocert_certs::{Sort, Term};
use nocert_checker::terms::{FALSE, Terms};

use super::engines::Engines;
use crate::certify::Fact;
use crate::model::Model;
use crate::search::Search;
use crate::tables::Progress;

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
    floor: Option<(u32, Fact)>,
    /// The engine knows that the largest sort needs so many elements.
    lower: u32,
    /// Whether the ladder has turns. The current engine must then have the session's premises.
    pub climbs: bool,
    /// The effort of the engine so far, and of the ladder.
    spent: [u64; 2],
    /// Whether it is the ladder that has shown the model to be smallest.
    is_exhausted: bool,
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

/// The search was stopped, is out of effort or cannot decide a size, or the ladder has ended it.
struct Halt;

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

impl<'a, 'b> Shrinker<'a, 'b> {
    pub fn new(
        engines: &'a mut Engines<'b>,
        assumptions: &'a [Term],
        sorts: &'a [Sort],
        model: Model,
        end: u64,
    ) -> Self {
        let (floor, climbs, spent, is_exhausted) = (None, true, [0; 2], false);
        Shrinker {
            engines,
            assumptions,
            sorts,
            model,
            end,
            floor,
            lower: 1,
            climbs,
            spent,
            is_exhausted,
        }
    }

    pub fn sizes(&self) -> Vec<u32> {
        self.sorts.iter().map(|&sort| self.model.size(sort)).collect()
    }

    /// Shrinks the model. Returns whether it is now known to be smallest.
    pub fn shrink(&mut self) -> bool {
        self.engines.engine().budget().ceiling = self.end;
        let others =
            self.sorts.iter().filter(|_| self.sorts.len() > 1).map(|&sort| Goal::Sort(sort));
        let mut goals = [Goal::Largest].into_iter().chain(others);
        let is_reached = self.climb().is_ok() && goals.all(|goal| self.reach(goal).is_ok());
        self.engines.engine().budget().ceiling = u64::MAX;
        self.engines.engine().budget().monitor.set_bounds(None);
        is_reached || self.is_exhausted
    }

    /// After [`Shrinker::shrink`]: the premise "a smaller model exists", and its refutation.
    pub fn prove(&mut self) -> Option<(Term, Fact)> {
        let sizes = self.sizes();
        let smaller = smaller(self.engines.terms(), self.sorts, &sizes);
        if self.is_exhausted {
            let floor = self.size(Goal::Largest) - 1;
            return Some((smaller, self.engines.refute_by_ladder(&[smaller], floor, true)?));
        }
        match self.engines.solve(&[self.assumptions, &[smaller]].concat(), u64::MAX) {
            Search::Unsat(empty, _) => Some((smaller, empty)),
            _ => None,
        }
    }

    /// The largest `k` for which "no sort has more than `k` elements" is refuted, and the empty clause.
    pub fn prove_floor(&mut self) -> Option<(u32, Fact)> {
        let is_stopped = self.engines.engine().budget().is_stopped();
        let effort =
            if is_stopped { self.engines.setup.tuning.tables.floor_effort } else { u64::MAX };
        let floor = self
            .engines
            .climb
            .begun(self.assumptions)
            .map_or(0, |ladder| ladder.cheap_floor(effort));
        if floor <= self.floor.map_or(0, |floor| floor.0) {
            return self.floor;
        }
        let bounds =
            bounds(self.engines.terms(), self.sorts, &vec![floor; self.sorts.len()], |size| size);
        self.engines
            .refute_by_ladder(&bounds, floor, false)
            .map(|empty| (floor, empty))
            .or(self.floor)
    }

    /// Lets the ladder catch up with the engine. Returns whether that gives a smaller model.
    fn climb(&mut self) -> Result<bool, Halt> {
        let is_due = self.spent[0] >= self.engines.setup.tuning.tables.head_start;
        let ladder = match self.climbs && self.size(Goal::Largest) > 1 {
            true if is_due => self.engines.ladder(self.assumptions),
            true => self.engines.climb.begun(self.assumptions),
            false => None,
        };
        let Some(ladder) = ladder else {
            self.climbs &= !is_due;
            return Ok(false);
        };
        let is_outside =
            |sort: &Sort| self.model.size(*sort) > 1 && !ladder.problem.sorts.contains(sort);
        if self.sorts.iter().any(is_outside) {
            return Ok(false);
        }
        ladder.beat(&self.model);
        ladder.expected = ladder.expected.max(self.lower);
        let (progress, spent) = self.engines.climb(self.spent[0].saturating_sub(self.spent[1]));
        self.spent[1] += spent;
        self.end = if self.end == u64::MAX { self.end } else { self.end.saturating_sub(spent) };
        match progress {
            Progress::Found(model) => {
                self.model = *model;
                return self.climb().map(|_| true);
            }
            Progress::Exhausted => self.is_exhausted = true,
            Progress::GaveUp => self.climbs = false,
            Progress::Paused => {}
        }
        if self.is_exhausted { Err(Halt) } else { Ok(false) }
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
    fn reach(&mut self, goal: Goal) -> Result<(), Halt> {
        let short = self.engines.setup.tuning.combine.probe_effort;
        // Below `lower` there is no model, and below `untried` a short probe found none.
        let (mut lower, mut untried, mut step, mut turn) = (1, 1, 0, 1u32);
        while lower < self.size(goal) {
            let upper = self.size(goal);
            if matches!(goal, Goal::Largest) {
                self.lower = lower;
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
                Probe::Open if effort == u64::MAX => return Err(Halt),
                Probe::Open => {}
            }
        }
        Ok(())
    }

    fn probe(&mut self, goal: Goal, bound: u32, effort: u64) -> Result<Probe, Halt> {
        let mut assumptions = self.assumptions.to_vec();
        for &sort in self.sorts {
            let most = match goal {
                Goal::Sort(shrinking) if shrinking != sort => self.model.size(sort),
                _ => bound,
            };
            assumptions.push(self.engines.terms().card(sort, most));
        }
        let (tuning, start) = (&self.engines.setup.tuning.combine, self.spent[0]);
        let search = loop {
            self.show_bounds();
            let (before, own) =
                (self.engines.engine().effort(), effort.saturating_sub(self.spent[0] - start));
            let left = self.end.checked_sub(before).ok_or(Halt)?.min(own);
            let turn = if self.climbs { self.spent[0].max(tuning.probe_effort) } else { left };
            let search = self.engines.solve(&assumptions, left.min(turn));
            self.spent[0] += self.engines.engine().effort() - before;
            if !matches!(search, Search::Paused) || left <= turn || self.spent[0] - start >= effort
            {
                break search;
            } else if self.climb()? {
                return Ok(Probe::Found);
            }
        };
        let probe = match search {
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
            Search::Unknown(_) => return Err(Halt),
        };
        self.climb()?;
        Ok(probe)
    }

    fn show_bounds(&mut self) {
        let floor = self.engines.climb.begun(self.assumptions).map_or(0, |ladder| ladder.floor());
        let bounds = (self.lower.max(floor + 1), self.size(Goal::Largest));
        self.engines
            .engine()
            .budget()
            .monitor
            .set_bounds(Some(bounds).filter(|bounds| bounds.0 < bounds.1));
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
