//! The turns of the [search over tables](crate::tables) beside the engines of a query.

use nocert_certs::Term;

use super::engines::Engines;
use crate::certify::{Fact, Steps};
use crate::engine::Statistics;
use crate::tables::{Ladder, Problem, Progress};

/// The ladder for some assumptions. It is built when it is first asked for.
#[derive(Default)]
pub(super) struct Climb {
    /// The assertions and the query's assumptions, if a refutation will have just those as premises,
    /// apart from bounds on sizes.
    pub stated: Option<Vec<Term>>,
    assumptions: Option<Vec<Term>>,
    /// There is none if the problem has no tables.
    ladder: Option<Box<Ladder>>,
}

impl Climb {
    /// The ladder, if it has been built for these assumptions.
    pub fn begun(&mut self, assumptions: &[Term]) -> Option<&mut Ladder> {
        self.ladder.as_deref_mut().filter(|_| self.assumptions.as_deref() == Some(assumptions))
    }

    pub fn end(&mut self, statistics: &mut Statistics) {
        self.ladder.take().into_iter().for_each(|ladder| ladder.report(statistics));
    }
}

impl Engines<'_> {
    /// The ladder for the premises of the session's engine and these assumptions.
    pub fn ladder(&mut self, assumptions: &[Term]) -> Option<&mut Ladder> {
        if self.climb.assumptions.as_deref() != Some(assumptions) {
            self.climb.end(self.retired);
            self.climb.assumptions = Some(assumptions.to_vec());
            self.climb.ladder = self.build_ladder(assumptions).map(Box::new);
        }
        self.climb.begun(assumptions)
    }

    fn build_ladder(&mut self, assumptions: &[Term]) -> Option<Ladder> {
        let (setup, monitor) = (self.setup, self.engine().budget().monitor.clone());
        if !setup.customs.is_empty() || setup.trusts_triggers || monitor.is_stopped() {
            return None;
        }
        let mut premises = self.proved_premises().to_vec();
        let proof = &mut *self.workspace.proof;
        premises.extend(assumptions.iter().map(|&formula| (formula, proof.supposition(formula))));
        let problem = Problem::new(self.workspace.terms, premises);
        let problem = problem.filter(|_| setup.tuning.tables.enabled.allows())?;
        let stated = self.climb.stated.clone();
        Some(Ladder::new(problem, stated, (&setup.tuning, monitor), proof.is_enabled()))
    }

    /// Gives the ladder, which has been built, a turn. Returns the effort too.
    pub fn climb(&mut self, effort: u64) -> (Progress, u64) {
        let Some(ladder) = &mut self.climb.ladder else { return (Progress::GaveUp, 0) };
        let (before, share) = (ladder.effort(), self.setup.tuning.tables.share);
        let progress = ladder.climb(self.workspace.terms, effort.saturating_mul(share));
        (progress, (ladder.effort() - before) / share)
    }

    /// As [`Ladder::refute`].
    pub fn refute_by_ladder(
        &mut self,
        supposed: &[Term],
        floor: u32,
        is_below_best: bool,
    ) -> Option<Fact> {
        self.yield_log();
        let steps = &mut Steps { terms: self.workspace.terms, proof: self.workspace.proof };
        self.climb.ladder.as_mut()?.refute(steps, supposed, floor, is_below_best)
    }
}
