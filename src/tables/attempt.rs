//! The search at one vector of sizes: first its clauses are made, and then the SAT core runs.

use std::sync::Arc;

use nocert_checker::terms::Terms;

use super::cnf::{Cnf, Core, Origin};
use super::domains::Domains;
use super::encoder::{Encoder, Encoding};
use super::problem::Problem;
use super::proof::Refutation;
use crate::certify::Fact;
use crate::model::Model;
use crate::monitor::Monitor;
use crate::sat::{Analyzer, Conflict, Host, Reason, Schedule, prove_units};
use crate::tuning::Tuning;

/// How many visits of links, and how much weight of new clauses, count as one unit of effort.
const VISITS_PER_EFFORT: u64 = 8;
const WEIGHT_PER_EFFORT: u64 = 4;

pub(super) enum Outcome {
    Sat(Box<Model>),
    /// The empty clause, in the attempt's own log.
    Unsat(Fact),
    /// The effort is spent, or the search has been stopped.
    Paused,
    TooLarge,
    /// No model has its integers within the thresholds, but one may have larger ones.
    TooNarrow,
}

pub(super) struct Attempt {
    pub sizes: Vec<u32>,
    tuning: Arc<Tuning>,
    encoding: Encoding,
    has_begun: bool,
    analyzer: Analyzer,
    schedule: Schedule,
    /// Whether the clauses have lost the literals that were false from the start.
    is_stripped: bool,
    /// Whether the integers have been put within their thresholds, so that no refutation counts.
    is_narrowed: bool,
}

impl Attempt {
    /// No integer of its model has a larger magnitude than this.
    pub fn new(
        problem: &Problem,
        (sizes, magnitude): (Vec<u32>, i64),
        (tuning, monitor): (&Arc<Tuning>, &Monitor),
        is_logged: bool,
    ) -> Attempt {
        let cnf = Cnf::new(tuning, monitor.clone(), is_logged);
        let thresholds = if problem.has_negatives { -magnitude - 1 } else { -1 }..=magnitude;
        Attempt {
            encoding: Encoding::new(cnf, Domains::new(&problem.sorts, &sizes, thresholds)),
            sizes,
            tuning: tuning.clone(),
            has_begun: false,
            analyzer: Analyzer::default(),
            schedule: Schedule::new(tuning.clone()),
            is_stripped: false,
            is_narrowed: false,
        }
    }

    /// The work done so far.
    pub fn effort(&self) -> u64 {
        let Cnf { core, inputs, .. } = &self.encoding.cnf;
        self.tuning.search.effort_per_engine
            + inputs.weight() as u64 / WEIGHT_PER_EFFORT
            + core.sat.propagations / self.tuning.tables.propagations_per_effort
            + core.links.visits / VISITS_PER_EFFORT
            + self.schedule.conflicts * self.tuning.tables.effort_per_conflict
    }

    pub fn conflicts(&self) -> u64 {
        self.schedule.conflicts
    }

    /// Goes on for about this much effort.
    pub fn run(&mut self, terms: &mut Terms, problem: &Problem, effort: u64) -> Outcome {
        let (end, tuning) = (self.effort().saturating_add(effort), self.tuning.clone());
        loop {
            let is_spent = self.effort() > end;
            let all = &mut self.encoding;
            let encoder = &mut Encoder { terms, problem, tuning: &tuning.tables, all };
            if encoder.all.cnf.core.monitor().is_stopped() {
                return Outcome::Paused;
            } else if !encoder.affords(0) {
                return Outcome::TooLarge;
            } else if is_spent {
                return Outcome::Paused;
            } else if !std::mem::replace(&mut self.has_begun, true) {
                encoder.begin();
            } else if encoder.all.cnf.conflict.is_some() || !encoder.step() {
                break;
            }
        }
        match self.search(end) {
            Ok(true) => {
                let all = &mut self.encoding;
                Outcome::Sat(Encoder { terms, problem, tuning: &tuning.tables, all }.model().into())
            }
            Ok(false) if self.encoding.cnf.core.log.is_full() => Outcome::TooLarge,
            Ok(false) => Outcome::Paused,
            Err(_) if self.is_narrowed => Outcome::TooNarrow,
            Err(empty) => Outcome::Unsat(empty),
        }
    }

    /// Whether every cell has got a value. The error is the empty clause.
    fn search(&mut self, end: u64) -> Result<bool, Fact> {
        if let Some(conflict) = self.encoding.cnf.conflict.take() {
            self.learn(conflict)?;
        }
        loop {
            while let Err(conflict) = self.encoding.cnf.core.propagate() {
                self.learn(conflict)?;
            }
            let is_spent = self.effort() > end;
            let Cnf { core, inputs, .. } = &mut self.encoding.cnf;
            let wants_collection = core.log.wants_collection(4 * inputs.count_clauses());
            let is_bloated =
                !self.is_stripped && self.schedule.conflicts >= self.tuning.tables.first_strip;
            if is_spent || core.monitor().is_stopped() || core.log.is_full() {
                return Ok(false);
            } else if wants_collection && core.sat.level() == 0 {
                prove_units(core);
                core.log.collect(core.sat.facts());
            } else if is_bloated || self.schedule.wants_reduction() {
                self.reduce()?;
            } else if self.schedule.take_restart(&mut core.sat) {
                let kept = if wants_collection { 0 } else { core.sat.reusable_level(0) };
                core.backtrack(kept);
            } else if !self.decide() && !self.narrow()? {
                return Ok(true);
            }
        }
    }

    /// Puts the integers within their thresholds, unless they are. Returns whether that was needed.
    fn narrow(&mut self) -> Result<bool, Fact> {
        let Encoding { cnf, extremes, .. } = &mut self.encoding;
        if extremes.iter().all(|&literal| cnf.is_true(literal)) {
            return Ok(false);
        }
        self.is_narrowed = true;
        cnf.core.backtrack(0);
        extremes.iter().for_each(|&literal| cnf.add(&[literal], Origin::Narrowed));
        cnf.conflict.take().map_or(Ok(()), |conflict| self.learn(conflict)).map(|()| true)
    }

    fn learn(&mut self, conflict: Conflict) -> Result<(), Fact> {
        let core = &mut self.encoding.cnf.core;
        let glue = self.analyzer.learn(core, conflict)?;
        self.schedule.note_conflict(&mut core.sat, glue, true);
        Ok(())
    }

    fn decide(&mut self) -> bool {
        let Encoding { cnf: Cnf { core: Core { sat, .. }, is_decided, .. }, failing, .. } =
            &mut self.encoding;
        while failing.pop_if(|literal| sat.value(*literal).is_some()).is_some() {}
        let next = || {
            sat.next_decision(|literal| is_decided[literal.variable()]).map(|saved| sat.term(saved))
        };
        let Some(decision) = failing.pop().or_else(next) else { return false };
        sat.push_level();
        sat.assign(decision, Reason::Decision);
        true
    }

    fn reduce(&mut self) -> Result<(), Fact> {
        self.is_stripped = true;
        if self.schedule.wants_reduction() {
            self.schedule.note_reduction();
        }
        self.encoding.cnf.core.backtrack(0);
        if let Err(conflict) = self.encoding.cnf.core.propagate() {
            return self.learn(conflict);
        }
        for unit in self.analyzer.reduce(&mut self.encoding.cnf.core, None) {
            let Core { sat, log, .. } = &mut self.encoding.cnf.core;
            sat.add_clause(log.clause(unit), unit).or_else(|conflict| self.learn(conflict))?;
        }
        Ok(())
    }

    /// All that is needed to prove the empty clause later.
    pub fn into_refutation(self, empty: Fact) -> Refutation {
        let effort = self.effort();
        let Encoding { cnf: Cnf { core, inputs, .. }, domains, sums, ranking, .. } = self.encoding;
        Refutation { log: core.log, empty, effort, inputs, domains, sums, ranking }
    }
}
