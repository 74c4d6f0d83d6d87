//! The CDCL(T) search that serves every method.
//!
//! Equalities between shared terms are literals like any other, so an arrangement is built a literal
//! at a time, and a theory's conflict refutes every arrangement that extends the present one.

mod cases;
mod core;
mod logic;
mod solver;

use crate::input::Input;
use nocert_certs::Term;
use nocert_checker::limits::Work;
use nocert_checker::terms::FALSE;

pub(crate) use self::core::{Core, Once};
use crate::certify::Fact;
use crate::model::Model;
use crate::monitor::Monitor;
use crate::sat::{Analyzer, Host, Reason, Schedule};
use crate::theory::Theory;
pub(crate) use logic::conjuncts;
use solver::Solver;

const EFFORT_PER_CONFLICT: u64 = 200;

/// How a search ends.
pub(crate) enum Search {
    Sat(Model),
    /// The empty clause, and the assumptions that it rests on.
    Unsat(Fact, Vec<Term>),
    /// The budget is spent.
    Paused,
    /// It was stopped or cannot decide, for this reason.
    Unknown(String),
}

pub(crate) struct Engine {
    solver: Solver,
    analyzer: Analyzer,
    schedule: Schedule,
    /// The empty clause, once the permanent premises give it.
    refuted: Option<Fact>,
    decisions: u64,
    final_checks: u64,
}

impl Engine {
    pub fn new(monitor: Monitor, certify: bool) -> Engine {
        Engine {
            solver: Solver::new(Core::new(monitor, certify)),
            analyzer: Analyzer::default(),
            schedule: Schedule::new(),
            refuted: None,
            decisions: 0,
            final_checks: 0,
        }
    }

    pub fn core(&mut self) -> &mut Core {
        &mut self.solver.core
    }

    /// Runs the action with the reader's terms in this engine.
    pub fn with<T>(&mut self, reader: &mut Input, action: impl FnOnce(&mut Engine) -> T) -> T {
        let mut exchange = |core: &mut Core| {
            std::mem::swap(&mut core.terms, &mut reader.reader.terms);
            std::mem::swap(&mut core.hints, &mut reader.hints);
        };
        exchange(self.core());
        // The limit on work guards the reader and the checker. The search has its own.
        self.core().terms.work = Work::new(&self.core().terms.limits, usize::MAX);
        let result = action(self);
        exchange(self.core());
        result
    }

    /// Adds a theory after the built-in ones. Call this before anything is asserted.
    pub fn add_theory(&mut self, theory: Box<dyn Theory>) {
        self.solver.theories.push(theory);
    }

    /// Adds premises that hold in every later search.
    pub fn assert(&mut self, premises: &[Term]) {
        self.solver.backtrack(0);
        self.core().premises.extend(premises);
        self.solver.assert(premises);
    }

    /// A new engine with the same premises. It works while this one lends it the terms.
    pub fn sibling(&mut self) -> Engine {
        let core = self.core();
        let (mut sibling, premises) =
            (Engine::new(core.monitor.clone(), core.proof.is_enabled()), core.premises.clone());
        sibling.core().instantiation.customs = core.instantiation.customs.clone();
        self.lend(&mut sibling, |sibling| sibling.assert(&premises));
        sibling
    }

    /// Runs the action with this engine's terms in the other.
    pub fn lend<T>(&mut self, other: &mut Engine, action: impl FnOnce(&mut Engine) -> T) -> T {
        self.exchange_terms(other);
        let result = action(other);
        self.exchange_terms(other);
        result
    }

    /// Puts a sibling in this engine's place.
    pub fn replace(&mut self, mut sibling: Engine) {
        self.exchange_terms(&mut sibling);
        *self = sibling;
    }

    fn exchange_terms(&mut self, other: &mut Engine) {
        std::mem::swap(&mut self.core().terms, &mut other.core().terms);
        std::mem::swap(&mut self.core().hints, &mut other.core().hints);
    }

    /// The work done so far, in units that are the same on every run.
    pub fn effort(&self) -> u64 {
        self.solver.core.spent()
    }

    /// The number of atoms and of terms in the congruence closure.
    pub fn size(&self) -> usize {
        self.solver.core.sat.atoms + self.solver.core.egraph.count()
    }

    /// Why a search for sizes that had no budget gave up.
    pub fn why_undecided(&self) -> String {
        self.solver.core.monitor.stopped().unwrap_or("a size cannot be decided").into()
    }

    /// Searches for a model of the premises and the assumptions, for about this much effort.
    ///
    /// A refutation cites the assumptions that it uses as premises.
    pub fn solve(&mut self, assumptions: &[Term], budget: u64) -> Search {
        self.core().budget_end = self.effort().saturating_add(budget);
        self.solver.backtrack(0);
        assumptions.iter().for_each(|&assumption| self.core().want(assumption));
        self.core().assumptions = assumptions.to_vec();
        let root = assumptions.len() as u32;
        loop {
            if let Some(empty) = self.refuted {
                return Search::Unsat(empty, Vec::new());
            } else if let Some(reason) = self.solver.core.monitor.stopped() {
                return Search::Unknown(reason.into());
            } else if let Err(conflict) = self.solver.propagate() {
                self.learn(conflict);
                continue;
            }
            let level = self.solver.core.sat.level();
            if let Some(&assumption) = assumptions.get(level as usize) {
                if let Err(refuted) = self.assume(assumption) {
                    return refuted;
                }
            } else if level == root && self.solver.at_root() {
                continue;
            } else if self.core().is_over_budget() {
                return Search::Paused;
            } else if self.schedule.wants_reduction() {
                if let Err(reason) = self.reduce() {
                    return Search::Unknown(reason.into());
                }
            } else if std::mem::take(&mut self.core().wants_restart) {
                self.solver.backtrack(root);
            } else if self.schedule.take_restart(&mut self.solver.core.sat) {
                let kept = self.core().sat.reusable_level(root);
                self.solver.backtrack(kept);
            } else if self.solver.decide() {
                self.decisions += 1;
            } else {
                self.final_checks += 1;
                match self.solver.final_check() {
                    // A theory that is stopped may pass an assignment that it has not finished with.
                    Ok(_) if self.solver.core.monitor.stopped().is_some() => {}
                    Ok(Some(outcome)) => return outcome,
                    Ok(None) => {}
                    Err(conflict) => self.learn(Reason::Fact(conflict)),
                }
            }
        }
    }

    fn learn(&mut self, conflict: Reason) {
        self.core().effort += EFFORT_PER_CONFLICT;
        match self.analyzer.learn(&mut self.solver, conflict) {
            Ok(glue) => self.schedule.note_conflict(&mut self.solver.core.sat, glue),
            Err(empty) => self.refuted = Some(empty),
        }
    }

    /// Opens a level for the assumption, or refutes it.
    fn assume(&mut self, assumption: Term) -> Result<(), Search> {
        let value = self.core().sat.value(assumption);
        if value == Some(false) {
            let blamed = self.analyzer.blame(&mut self.solver, !assumption);
            let core = self.core();
            let used: Vec<Term> = match blamed {
                Some(fact) => core.proof.clause(fact).iter().map(|&literal| !literal).collect(),
                None if assumption == FALSE => vec![assumption],
                None => vec![assumption, !assumption],
            };
            let mut hints: Vec<Fact> =
                used.iter().map(|&premise| core.proof.premise(premise)).collect();
            hints.extend(blamed);
            blamed.into_iter().for_each(|fact| core.add(fact));
            return Err(Search::Unsat(core.proof.chain(&[], &hints), used));
        }
        self.solver.push_level();
        if value.is_none() {
            self.core().sat.assign(assumption, Reason::Decision);
        }
        Ok(())
    }

    fn reduce(&mut self) -> Result<(), &'static str> {
        if self.core().proof.is_full() || self.core().sat.is_full() {
            return Err("the proof has outgrown its format");
        }
        self.solver.backtrack(0);
        self.schedule.note_reduction();
        for unit in self.analyzer.reduce(&mut self.solver) {
            self.core().add(unit);
        }
        Ok(())
    }

    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        let mut counters = vec![
            ("decisions", self.decisions),
            ("propagations", self.solver.core.sat.propagations),
            ("conflicts", self.schedule.conflicts),
            ("restarts", self.schedule.restarts),
            ("final checks", self.final_checks),
            ("equality nodes", self.solver.core.egraph.count() as u64),
        ];
        counters.extend(self.solver.statistics());
        counters
    }
}
