//! The engines that work on one query: the session's own, and others with the same premises.

use nocert_certs::Term;
use nocert_checker::terms::Terms;

use super::climb::Climb;
use super::procedure::Step;
use crate::certify::Fact;
use crate::engine::{Reach, Statistics, Workspace};
use crate::numbers::Linear;
use crate::search::{Engine, Search};
use crate::theory::Setup;

/// Which engine: 0 is the session's.
pub(super) type Slot = usize;

/// One of the engines is *current*. It does the work, and holds the proof log.
pub(super) struct Engines<'a> {
    pub workspace: Workspace<'a>,
    /// That of the session's engine.
    pub setup: &'a Setup,
    pub step: &'a Step,
    pub climb: Climb,
    main: &'a mut Engine,
    others: Vec<Option<Engine>>,
    current: Slot,
    /// The counters of the other engines, once they are gone.
    pub retired: &'a mut Statistics,
}

impl<'a> Engines<'a> {
    pub fn new(
        workspace: Workspace<'a>,
        (setup, step): (&'a Setup, &'a Step),
        main: &'a mut Engine,
        retired: &'a mut Statistics,
    ) -> Engines<'a> {
        let climb = Climb::default();
        Engines { workspace, setup, step, climb, main, others: vec![None], current: 0, retired }
    }

    pub fn terms(&mut self) -> &mut Terms {
        self.workspace.terms
    }

    pub fn engine(&mut self) -> &mut Engine {
        self.others[self.current].as_mut().unwrap_or(self.main)
    }

    pub fn premises(&self) -> impl Iterator<Item = Term> {
        self.main.premises().iter().map(|premise| premise.0)
    }

    /// The same, each with its fact.
    pub fn proved_premises(&self) -> &[(Term, Fact)] {
        self.main.premises()
    }

    /// Gives the current engine a clause that follows from the premises.
    pub fn advise(&mut self, fact: Fact, clause: &[Term]) {
        let engine = self.others[self.current].as_mut().unwrap_or(self.main);
        engine.advise(&mut self.workspace, fact, clause);
    }

    /// Whether the current engine matches triggers.
    pub fn matches(&mut self) -> bool {
        self.engine().is_partial()
    }

    /// As [`Engine::end_opening`].
    pub fn end_opening(&mut self) {
        self.others[self.current].as_mut().unwrap_or(self.main).end_opening(&mut self.workspace);
    }

    /// As [`Engine::solve`].
    pub fn solve(&mut self, assumptions: &[Term], effort: u64) -> Search {
        self.others[self.current].as_mut().unwrap_or(self.main).solve(
            &mut self.workspace,
            assumptions,
            effort,
        )
    }

    /// As [`Engine::yield_log`].
    pub fn yield_log(&mut self) {
        self.others[self.current].as_mut().unwrap_or(self.main).yield_log(&mut self.workspace);
    }

    /// As [`Engine::reach`].
    pub fn reach(&mut self, sum: &Linear) -> Option<Reach> {
        self.others[self.current].as_mut().unwrap_or(self.main).reach(&mut self.workspace, sum)
    }

    pub fn switch(&mut self, slot: Slot) {
        if slot != self.current {
            self.yield_log();
            self.current = slot;
        }
    }

    /// Starts another engine, and makes it the current one.
    pub fn start(&mut self, setup: &Setup) -> Slot {
        self.start_for(setup, self.step)
    }

    /// The same, with the step of this method.
    pub fn start_for(&mut self, setup: &Setup, step: &Step) -> Slot {
        let premises = self.main.premises().to_vec();
        self.start_with(setup, step, &premises)
    }

    /// The same, for these premises.
    pub fn start_with(&mut self, setup: &Setup, step: &Step, premises: &[(Term, Fact)]) -> Slot {
        self.switch(self.others.len());
        let mut engine = Engine::new(self.main.budget().monitor.clone(), setup);
        step.install(&mut engine);
        engine.assert(&mut self.workspace, premises);
        self.others.push(Some(engine));
        self.current
    }

    /// The same, for other premises, which it supposes.
    pub fn start_from(&mut self, setup: &Setup, formulas: &[Term]) {
        self.switch(self.others.len());
        let premises: Vec<_> = formulas
            .iter()
            .map(|&formula| (formula, self.workspace.proof.supposition(formula)))
            .collect();
        let mut engine = Engine::new(self.main.budget().monitor.clone(), setup);
        engine.assert(&mut self.workspace, &premises);
        self.others.push(Some(engine));
    }

    /// Drops another engine. If it was the current one, the session's is.
    pub fn retire(&mut self, slot: Slot) {
        self.others[slot].take().into_iter().for_each(|engine| engine.report(self.retired));
        self.current = if self.current == slot { 0 } else { self.current };
    }

    /// Drops all but the session's engine.
    pub fn retire_others(&mut self) {
        (1..self.others.len()).for_each(|slot| self.retire(slot));
        self.others.truncate(1);
    }
}

impl Drop for Engines<'_> {
    fn drop(&mut self) {
        self.retire_others();
        self.climb.end(self.retired);
    }
}
