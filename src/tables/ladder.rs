//! The vectors of sizes, from below: by their largest size, and then lexicographically. So the first
//! that has a model has a smallest one, and the refutations before it are the proof.
//!
//! Where a refutation takes long, larger sizes are probed meanwhile, so as to have some small model.

use std::collections::BTreeMap;
use std::sync::Arc;

use nocert_certs::{Op, Term};
use nocert_checker::terms::Terms;

use super::attempt::{Attempt, Outcome};
use super::problem::Problem;
use super::proof::Refutation;
use crate::certify::{Fact, Steps};
use crate::engine::Statistics;
use crate::model::Model;
use crate::monitor::Monitor;
use crate::theory::counting::listed::Laws;
use crate::theory::quantifiers::closure;
use crate::tuning::Tuning;

pub(crate) enum Progress {
    /// A model that is smaller than the best so far, which it now is.
    Found(Box<Model>),
    /// There is none that is smaller than the best so far, or none at all if there is no best.
    Exhausted,
    Paused,
    /// The tables have outgrown their limit.
    GaveUp,
}

enum Rung {
    Refuted(Box<Refutation>),
    /// The log has that no model is within these sizes.
    Proved(Fact),
}

pub(crate) struct Ladder {
    pub problem: Problem,
    tuning: Arc<Tuning>,
    monitor: Monitor,
    is_logged: bool,
    /// The formulas whose symmetries are still to be sought.
    stated: Option<Vec<Term>>,
    /// Another search knows that the largest sort needs so many elements.
    pub expected: u32,
    has_given_up: bool,
    /// How large the integers of a model may be.
    magnitude: i64,
    /// The sizes of the smallest model that is known.
    best: Option<Vec<u32>>,
    /// The first vector that is not refuted, or one before it.
    next: Vec<u32>,
    attempt: Option<Attempt>,
    rungs: BTreeMap<Vec<u32>, Rung>,
    /// The weight of their clauses.
    weight: usize,
    /// The effort of the attempt at which the next probe is due, and how far above it that is.
    probe: (u64, u32),
    laws: Laws,
    spent: u64,
    conflicts: u64,
}

fn largest(sizes: &[u32]) -> u32 {
    sizes.iter().copied().max().unwrap_or(1)
}

impl Ladder {
    /// For `stated`, see [`Problem::find_swaps`].
    pub fn new(
        problem: Problem,
        stated: Option<Vec<Term>>,
        (tuning, monitor): (&Arc<Tuning>, Monitor),
        is_logged: bool,
    ) -> Ladder {
        Ladder {
            stated,
            expected: 1,
            has_given_up: false,
            magnitude: 2,
            next: vec![1; problem.sorts.len()],
            problem,
            tuning: tuning.clone(),
            monitor,
            is_logged,
            best: None,
            attempt: None,
            rungs: BTreeMap::new(),
            weight: 0,
            probe: (tuning.tables.first_probe, 1),
            laws: Laws::default(),
            spent: 0,
            conflicts: 0,
        }
    }

    /// The work done so far.
    pub fn effort(&self) -> u64 {
        self.spent
    }

    pub fn report(&self, statistics: &mut Statistics) {
        statistics.add("tables refuted", self.rungs.len() as u64);
        statistics.add("table conflicts", self.conflicts);
    }

    /// From now on, only smaller models than this are sought.
    pub fn beat(&mut self, model: &Model) {
        self.best = Some(self.problem.sorts.iter().map(|&sort| model.size(sort)).collect());
    }

    /// The largest `k` for which no model has at most `k` elements of each sort.
    pub fn floor(&self) -> u32 {
        largest(&self.next) - 1
    }

    /// The most elements that the premises allow each sort, but no more than this.
    fn within(&self, most: u32) -> Vec<u32> {
        self.problem
            .bounds
            .iter()
            .map(|bound| bound.map_or(most, |bound| bound.0.min(most)))
            .collect()
    }

    /// The most elements of each sort in a vector that is of interest and has this largest size.
    fn limits(&self, level: u32) -> Vec<u32> {
        self.best
            .clone()
            .filter(|best| largest(best) == level)
            .unwrap_or_else(|| self.within(level))
    }

    /// Moves on to the first vector that is still open. Returns whether there is one.
    fn advance(&mut self) -> bool {
        loop {
            let level = largest(&self.next);
            let limits = self.limits(level);
            if largest(&limits) < level
                || self.best.as_ref().is_some_and(|best| {
                    largest(best) < level || *best <= self.next && largest(best) == level
                })
            {
                return false;
            }
            let is_within = self.next.iter().zip(&limits).all(|(size, limit)| size <= limit);
            if is_within && !self.rungs.contains_key(&self.next) {
                return true;
            }
            self.spent += 1;
            let outside = self.next.iter().zip(&limits).position(|(size, limit)| size > limit);
            let raised =
                (0..outside.unwrap_or(limits.len())).rfind(|&at| self.next[at] < limits[at]);
            let level = match raised {
                Some(at) => {
                    self.next[at] += 1;
                    self.next[at + 1..].fill(1);
                    level
                }
                None => {
                    self.next.fill(1);
                    level + 1
                }
            };
            // The first vector from here on that has the level has it in the last place that can.
            if largest(&self.next) < level {
                let place =
                    self.limits(level).iter().rposition(|&limit| limit == level).unwrap_or(0);
                self.next[place] = level;
                self.next[place + 1..].fill(1);
            }
        }
    }

    /// Goes on for about this much effort.
    pub fn climb(&mut self, terms: &mut Terms, effort: u64) -> Progress {
        let end = self.spent.saturating_add(effort);
        while self.advance() {
            if self.has_given_up || self.weight > self.tuning.tables.max_kept {
                return Progress::GaveUp;
            } else if self.spent >= end || self.monitor.is_stopped() {
                return Progress::Paused;
            } else if let Some(stated) = self.stated.take() {
                self.problem.find_swaps(terms, &stated, &self.tuning.tables);
            }
            let mut attempt =
                self.attempt.take().filter(|attempt| attempt.sizes == self.next).unwrap_or_else(
                    || {
                        self.probe = (self.tuning.tables.first_probe, 1);
                        self.start(self.next.clone())
                    },
                );
            let until_probe = self.probe.0.saturating_sub(attempt.effort());
            match self.run(terms, &mut attempt, until_probe.min(end.saturating_sub(self.spent))) {
                Outcome::Sat(model) => return Progress::Found(model),
                Outcome::Unsat(empty) => self.note(attempt, empty),
                Outcome::TooLarge => self.has_given_up = true,
                Outcome::TooNarrow => {
                    self.magnitude *= 2;
                    self.has_given_up = self.magnitude > self.tuning.tables.max_magnitude.into();
                }
                Outcome::Paused => {
                    let effort = attempt.effort();
                    self.attempt = Some(attempt);
                    if effort >= self.probe.0
                        && let Some(model) = self.probe(terms, effort)
                    {
                        return Progress::Found(model);
                    }
                }
            }
        }
        Progress::Exhausted
    }

    fn start(&mut self, sizes: Vec<u32>) -> Attempt {
        let attempt = Attempt::new(
            &self.problem,
            (sizes, self.magnitude),
            (&self.tuning, &self.monitor),
            self.is_logged,
        );
        self.spent += attempt.effort();
        attempt
    }

    fn run(&mut self, terms: &mut Terms, attempt: &mut Attempt, effort: u64) -> Outcome {
        let before = (attempt.effort(), attempt.conflicts());
        let outcome = attempt.run(terms, &self.problem, effort);
        self.monitor.charge(attempt.effort() - before.0);
        self.spent += attempt.effort() - before.0;
        self.conflicts += attempt.conflicts() - before.1;
        if let Outcome::Sat(model) = &outcome {
            self.beat(model);
        }
        outcome
    }

    fn note(&mut self, attempt: Attempt, empty: Fact) {
        let (sizes, refutation) = (attempt.sizes.clone(), attempt.into_refutation(empty));
        self.weight += refutation.inputs.weight();
        self.rungs.insert(sizes, Rung::Refuted(Box::new(refutation)));
    }

    /// Tries larger sizes than those of an attempt that has taken this much effort. The distance
    /// doubles from one probe to the next, and begins again below the best model.
    fn probe(&mut self, terms: &mut Terms, effort: u64) -> Option<Box<Model>> {
        let (level, distance) = (largest(&self.next).max(self.expected - 1), self.probe.1);
        let top = self.best.as_deref().map_or(2 * level, |best| largest(best) - 1);
        let mut sizes = self.within(top.min(level + distance));
        for (size, best) in sizes.iter_mut().zip(self.best.iter().flatten()) {
            *size = (*size).min(*best);
        }
        self.probe =
            (effort + effort / 2 + 1, if level + distance < top { 2 * distance } else { 1 });
        if largest(&sizes) <= level
            || self.rungs.contains_key(&sizes)
            || !self.tuning.tables.probes.allows()
        {
            return None;
        }
        let mut attempt = self.start(sizes);
        match self.run(terms, &mut attempt, effort / self.tuning.tables.probe_share) {
            Outcome::Sat(model) => {
                self.probe = (effort, 1);
                return Some(model);
            }
            Outcome::Unsat(empty) => self.note(attempt, empty),
            Outcome::Paused | Outcome::TooLarge | Outcome::TooNarrow => {}
        }
        None
    }

    /// The largest floor whose refutations took no more than this effort in all.
    pub fn cheap_floor(&self, effort: u64) -> u32 {
        let mut costs = vec![0; self.floor() as usize];
        for (sizes, rung) in &self.rungs {
            if let (Some(cost), Rung::Refuted(refutation)) =
                (costs.get_mut(largest(sizes) as usize - 1), rung)
            {
                *cost += refutation.effort;
            }
        }
        let totals = costs.iter().scan(effort, |left, cost| {
            *left = left.checked_sub(*cost)?;
            Some(())
        });
        totals.count() as u32
    }

    /// The empty clause, from suppositions that bound the sizes: each model that they allow must have
    /// at most `floor` elements of each sort, or else be below the best. No engine may have a use for
    /// a fact that is released. `None` if a temporary file cannot be read.
    pub fn refute(
        &mut self,
        steps: &mut Steps,
        supposed: &[Term],
        floor: u32,
        is_below_best: bool,
    ) -> Option<Fact> {
        if !self.is_logged {
            return Some(steps.proof.chain(&[], &[]));
        }
        let mut boxes = Vec::from_iter((floor > 0).then(|| self.within(floor)));
        for best in self.best.iter().filter(|_| is_below_best) {
            for at in (0..best.len()).filter(|&at| best[at] > 1) {
                boxes.push(best.clone());
                boxes.last_mut()?[at] -= 1;
            }
        }
        let is_needed = |sizes: &&Vec<u32>| {
            boxes.iter().any(|most| sizes.iter().zip(most).all(|(a, b)| a <= b))
        };
        let needed: Vec<Vec<u32>> = self.rungs.keys().filter(is_needed).cloned().collect();
        for sizes in needed {
            self.prove(steps, sizes)?;
        }

        let mut clauses = Vec::new();
        for sizes in &boxes {
            let clause = self.beyond(steps.terms, sizes);
            clauses.push(steps.proof.chain(&clause, &[self.proved(sizes)]));
        }
        for &(_, premise) in self.problem.bounds.iter().flatten() {
            clauses.push(closure::prove_bound(steps, premise));
        }
        clauses.extend(supposed.iter().map(|&formula| steps.proof.supposition(formula)));
        for part in steps.terms.subterms(supposed) {
            if let Some(parts) = steps.terms.args_of(Op::And, part) {
                clauses.push(steps.proof.conjunction(part, parts));
                clauses.extend(parts.iter().map(|&conjunct| steps.proof.conjunct(part, conjunct)));
            }
        }
        Some(steps.split(&[], clauses))
    }

    /// The clause that some sort has more elements than this.
    fn beyond(&self, terms: &mut Terms, sizes: &[u32]) -> Vec<Term> {
        let bounds = self.problem.sorts.iter().zip(sizes);
        bounds.map(|(&sort, &size)| !terms.card(sort, size)).collect()
    }

    fn proved(&self, sizes: &[u32]) -> Fact {
        match self.rungs.get(sizes) {
            Some(&Rung::Proved(fact)) => fact,
            _ => unreachable!("a vector is proved after those below it"),
        }
    }

    /// A model within these sizes has just these, since there is none with one element less.
    fn prove(&mut self, steps: &mut Steps, sizes: Vec<u32>) -> Option<()> {
        let fact = match self.rungs.remove(&sizes)? {
            Rung::Proved(fact) => fact,
            Rung::Refuted(refutation) => {
                let mut hints = Vec::new();
                for at in (0..sizes.len()).filter(|&at| sizes[at] > 1) {
                    let mut below = sizes.clone();
                    below[at] -= 1;
                    hints.push(self.proved(&below));
                }
                hints.extend(refutation.prove(steps, &self.problem, &mut self.laws).ok()?);
                let clause = self.beyond(steps.terms, &sizes);
                steps.proof.chain(&clause, &hints)
            }
        };
        self.rungs.insert(sizes, Rung::Proved(fact));
        Some(())
    }
}
