//! The CDCL(T) search that serves every method.
//!
//! Equalities between shared terms are literals like any other, so an arrangement is built a literal
//! at a time, and a theory's conflict refutes every arrangement that extends the present one.

mod oracle;
mod scopes;
mod solver;

use std::sync::Arc;

use nocert_certs::{Sort, Term};
use nocert_checker::terms::FALSE;

use crate::certify::Fact;
use crate::engine::{Budget, Reach, Relevancy, Services, Statistics, Theory, Workspace};
use crate::model::Model;
use crate::monitor::Monitor;
use crate::numbers::Linear;
use crate::sat::{Analyzer, Conflict, Host, Reason, Schedule, prove_units};
use crate::theory::{self, Setup};
use crate::tuning::Tuning;
pub(crate) use oracle::{SideEngines, decide_in_model};
use solver::Solver;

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

/// One SAT core with its theories. Engines that share a proof log must [yield](Engine::yield_log)
/// it before another one runs.
pub(crate) struct Engine {
    services: Services,
    theories: Vec<Box<dyn Theory>>,
    control: Control,
}

/// What steers the search.
struct Control {
    analyzer: Analyzer,
    schedule: Schedule,
    /// The empty clause, once the asserted premises give it, and how many scopes were opened since.
    refuted: Option<(Fact, usize)>,
    decisions: u64,
    final_checks: u64,
    /// The effort, the decisions and the final checks that [`Engine::take_cost`] has counted.
    costed: [u64; 3],
    /// Whether the search is partial only until it turns out long.
    is_opening: bool,
}

impl Engine {
    pub fn new(monitor: Monitor, setup: &Setup) -> Engine {
        let theories = theory::all::<SideEngines>(setup);
        let is_partial = setup.is_partial();
        let mut engine = Engine::with_theories(setup.tuning.clone(), monitor, theories, is_partial);
        engine.control.schedule.runner = setup.runner;
        engine
    }

    fn with_theories(
        tuning: Arc<Tuning>,
        monitor: Monitor,
        theories: Vec<Box<dyn Theory>>,
        is_partial: bool,
    ) -> Engine {
        let (analyzer, schedule) = (Analyzer::default(), Schedule::new(tuning.clone()));
        Engine {
            services: Services::new(tuning, Budget::new(monitor), is_partial),
            theories,
            control: Control {
                analyzer,
                schedule,
                refuted: None,
                decisions: 0,
                final_checks: 0,
                costed: [0; 3],
                is_opening: false,
            },
        }
    }

    /// Makes it one for a short search, to which no other engine need yield the log.
    pub fn into_guest(mut self) -> Engine {
        self.services.is_guest = true;
        self
    }

    /// Has the search begin as a partial one. Call this before anything is asserted.
    pub fn open_partially(&mut self) {
        self.services.relevancy = Relevancy::new(true);
        self.control.is_opening = true;
    }

    /// Makes a search that [began](Engine::open_partially) as a partial one assign every atom.
    pub fn end_opening(&mut self, workspace: &mut Workspace) {
        let (mut solver, control) = self.parts(workspace);
        if control.is_opening && control.refuted.is_none() {
            control.end_opening(&mut solver);
        }
    }

    fn parts<'a>(&'a mut self, workspace: &'a mut Workspace) -> (Solver<'a>, &'a mut Control) {
        let Workspace { terms, hints, proof } = workspace;
        let (services, theories) = (&mut self.services, &mut self.theories[..]);
        (Solver { terms, hints, proof, services, theories }, &mut self.control)
    }

    /// Adds a theory before the built-in ones. Call this before anything is asserted.
    pub fn add_theory(&mut self, theory: Box<dyn Theory>) {
        self.theories.insert(0, theory);
    }

    /// Right after a search has refuted some assumptions: the clause that they do not all hold, which
    /// rests on the premises alone. There is none if they contradict each other as they stand.
    pub fn refuting_clause(&self) -> Option<Fact> {
        self.services.blamed
    }

    /// Right after a search has ended in a model: how low the sum can go under its literals.
    pub fn reach(&mut self, workspace: &mut Workspace, sum: &Linear) -> Option<Reach> {
        let mut found = None;
        self.parts(workspace).0.each_theory(|theory, context| {
            found = found.take().or_else(|| theory.reach(context, sum));
        });
        found
    }

    /// Adds premises that hold until the scope is closed.
    pub fn assert(&mut self, workspace: &mut Workspace, premises: &[(Term, Fact)]) {
        if self.control.refuted.is_none() {
            self.parts(workspace).0.assert(premises);
        }
    }

    /// Adds a clause that is no premise, and tries its first literal first.
    pub fn advise(&mut self, workspace: &mut Workspace, fact: Fact, clause: &[Term]) {
        let mut solver = self.parts(workspace).0;
        solver.context().lemmas().add_clause(fact, clause);
        solver.services.sat.prefer(clause[0]);
        solver.services.sat.bump(clause[0]);
    }

    pub fn premises(&self) -> &[(Term, Fact)] {
        &self.services.premises.asserted
    }

    pub fn is_partial(&self) -> bool {
        self.services.relevancy.is_partial()
    }

    /// The last model of the ground literals that was not accepted.
    pub fn take_candidate(&mut self) -> Option<Model> {
        self.services.candidate.take()
    }

    pub fn tuning(&self) -> &Arc<Tuning> {
        &self.services.tuning
    }

    pub fn budget(&mut self) -> &mut Budget {
        &mut self.services.budget
    }

    /// The work done so far.
    pub fn effort(&self) -> u64 {
        self.services.budget.spent()
    }

    /// The work since the last call, with a pass over all atoms and terms for each final check.
    pub fn take_cost(&mut self) -> u64 {
        let now = [self.effort(), self.control.decisions, self.control.final_checks];
        let before = std::mem::replace(&mut self.control.costed, now);
        let [effort, decisions, final_checks] = [0, 1, 2].map(|at| now[at] - before[at]);
        effort + decisions + final_checks * self.size() as u64
    }

    /// The number of atoms and of terms in the congruence closure.
    pub fn size(&self) -> usize {
        self.services.sat.size() + self.services.egraph.count()
    }

    /// The fewest elements that the last assumptions are known to leave the sort.
    pub fn lower_bound(&self, sort: Sort) -> u32 {
        let Services { sizes, sat, premises, .. } = &self.services;
        sizes.lower_at(sat, sort, premises.assumed.len() as u32)
    }

    /// Why a search for sizes that had no budget gave up.
    pub fn why_undecided(&self) -> String {
        self.services.budget.monitor.stopped().unwrap_or("a size cannot be decided").into()
    }

    /// Makes every fact that this engine has a use for a lasting one.
    pub fn yield_log(&mut self, workspace: &mut Workspace) {
        let mut solver = self.parts(workspace).0;
        solver.backtrack(0);
        solver.collect();
    }

    /// Searches for a model of the premises and the assumptions, for about this much effort.
    ///
    /// A refutation cites the assumptions that it uses as suppositions.
    pub fn solve(
        &mut self,
        workspace: &mut Workspace,
        assumptions: &[Term],
        effort: u64,
    ) -> Search {
        let (mut solver, control) = self.parts(workspace);
        if control.refuted.is_none() {
            solver.begin(assumptions, effort);
        }
        loop {
            if let Some((empty, _)) = control.refuted {
                return Search::Unsat(empty, Vec::new());
            } else if let Some(reason) = solver.services.budget.monitor.stopped() {
                return Search::Unknown(reason.into());
            } else if let Err(conflict) = solver.propagate() {
                control.learn(&mut solver, conflict);
            } else if let Some(outcome) = control.step(&mut solver, assumptions) {
                return outcome;
            }
        }
    }

    pub fn report(&self, statistics: &mut Statistics) {
        statistics.add("decisions", self.control.decisions);
        statistics.add("propagations", self.services.sat.propagations);
        statistics.add("conflicts", self.control.schedule.conflicts);
        statistics.add("restarts", self.control.schedule.restarts);
        statistics.add("final checks", self.control.final_checks);
        statistics.add("equality nodes", self.services.egraph.count() as u64);
        self.theories.iter().for_each(|theory| theory.report(statistics));
    }
}

impl Control {
    /// Does the next thing, when all is propagated. Returns how the search ends, if it does.
    #[inline]
    fn step(&mut self, solver: &mut Solver, assumptions: &[Term]) -> Option<Search> {
        let (level, root) = (solver.services.sat.level(), assumptions.len() as u32);
        if solver.services.budget.is_stopped() {
            return None;
        } else if level == 0 && solver.wants_collection() {
            solver.collect();
        }
        if let Some(&assumption) = assumptions.get(level as usize) {
            return self.assume(solver, assumption);
        } else if level == root && solver.at_root() {
        } else if solver.services.budget.is_used_up() {
            return (!solver.services.budget.is_stopped()).then_some(Search::Paused);
        } else if self.is_opening && self.is_long(&solver.services.tuning) {
            self.end_opening(solver);
        } else if self.schedule.wants_reduction() {
            return self.reduce(solver);
        } else if self.schedule.take_restart(&mut solver.services.sat) {
            solver.restart(root);
        } else if solver.decide() {
            self.decisions += 1;
        } else if solver.services.sat.has_eliminated() {
            solver.services.sat.extend_phases();
            self.restore(solver);
        } else {
            self.final_checks += 1;
            match solver.final_check() {
                // A theory that is stopped may pass an assignment that it has not finished with.
                Ok(outcome) => return outcome.filter(|_| !solver.services.budget.is_stopped()),
                Err(conflict) => self.learn(solver, conflict.into()),
            }
        }
        None
    }

    fn learn(&mut self, solver: &mut Solver, conflict: Conflict) {
        solver.services.budget.spend(solver.services.tuning.search.effort_per_conflict);
        match self.analyzer.learn(solver, conflict) {
            Ok(glue) => {
                let Services { sat, relevancy, .. } = solver.services;
                self.schedule.note_conflict(sat, glue, !relevancy.is_partial());
            }
            Err(empty) => self.refuted = Some((empty, 0)),
        }
    }

    /// Opens a level for the assumption, or refutes it.
    fn assume(&mut self, solver: &mut Solver, assumption: Term) -> Option<Search> {
        let value = solver.services.sat.value(assumption);
        if value != Some(false) {
            solver.push_level();
            if value.is_none() {
                solver.services.sat.assign(assumption, Reason::Decision);
            }
            solver.services.relevancy.demand(crate::engine::Owner::Term(assumption.atom()));
            return None;
        }
        let blamed = self.analyzer.blame(solver, !assumption);
        solver.services.blamed = blamed;
        let used: Vec<Term> = match blamed {
            Some(fact) => solver.proof.clause(fact).iter().map(|&literal| !literal).collect(),
            None if assumption == FALSE => vec![assumption],
            None => vec![assumption, !assumption],
        };
        let mut hints: Vec<Fact> =
            used.iter().map(|&premise| solver.proof.supposition(premise)).collect();
        hints.extend(blamed);
        blamed.into_iter().for_each(|fact| solver.add_learned(fact));
        Some(Search::Unsat(solver.proof.chain(&[], &hints), used))
    }

    fn reduce(&mut self, solver: &mut Solver) -> Option<Search> {
        if solver.proof.is_full() || solver.services.sat.is_full() {
            return Some(Search::Unknown("the proof has outgrown its format".into()));
        }
        solver.backtrack(0);
        self.schedule.note_reduction();
        self.settle(solver);
        let eliminates = !solver.services.relevancy.is_partial()
            && !solver.services.is_guest
            && self.schedule.take_elimination(&solver.services.sat);
        if eliminates && self.is_settled(solver) {
            match self.analyzer.probe(solver) {
                Ok(()) => self.settle(solver),
                Err(conflict) => self.learn(solver, conflict),
            }
        }
        if !self.is_settled(solver) {
            return None;
        }
        let eliminable = eliminates.then(|| solver.eliminable());
        self.analyzer
            .reduce(solver, eliminable.as_deref())
            .into_iter()
            .for_each(|unit| solver.add_learned(unit));
        None
    }

    /// Whether the search has outlasted its opening.
    fn is_long(&self, Tuning { search, .. }: &Tuning) -> bool {
        self.schedule.conflicts + search.conflicts_per_check * self.final_checks > search.opening
    }

    fn end_opening(&mut self, solver: &mut Solver) {
        solver.backtrack(0);
        self.settle(solver);
        if self.is_settled(solver) {
            self.is_opening = false;
            solver.make_total();
        }
    }

    /// Whether [`Control::settle`] has come to an end without a conflict.
    fn is_settled(&self, solver: &Solver) -> bool {
        self.refuted.is_none() && !solver.services.budget.is_stopped()
    }

    /// Brings back the clauses of the eliminated variables.
    fn restore(&mut self, solver: &mut Solver) {
        solver.backtrack(0);
        if let Err(conflict) = solver.services.sat.restore() {
            self.learn(solver, conflict);
        }
    }

    /// Propagates at level 0 until all is known, or refuted.
    fn settle(&mut self, solver: &mut Solver) {
        if let Err(conflict) = solver.propagate() {
            self.learn(solver, conflict);
        } else {
            prove_units(solver);
        }
    }
}
