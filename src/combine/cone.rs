//! Cone of influence: tries to refute a goal from the few premises around it.
//!
//! Propagation costs only what is new in a query, but a final check looks at the whole context. So
//! once queries cost that much, each is first given to a small engine with the premises that share
//! constants with it, then with those that share constants with these, and so on. A refutation of
//! some premises is one of all.

use std::collections::VecDeque;

use nocert_certs::Term;
use nocert_checker::terms::Terms;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::certify::Fact;
use crate::engine::{Statistics, Workspace};
use crate::formulas::is_constant;
use crate::search::{Engine, Search};
use crate::simplify::Premise;
use crate::theory::Setup;

#[derive(Default)]
pub(super) struct Cones {
    /// The small engine. It has no premises between queries, and is kept for the sake of its tables.
    guest: Option<Engine>,
    refuted: u64,
    /// For each constant, the positions of the indexed premises that have it.
    occurrences: FxHashMap<Term, Vec<usize>>,
    /// The constants of each indexed premise.
    constants: Vec<Vec<Term>>,
    /// How many of the premises an earlier query has had. The others are the goal.
    context: usize,
    /// The effort of the last query that no cone refuted.
    last_effort: u64,
    /// How many tries in a row have failed, and for how many queries there will be none.
    failures: u32,
    rest: u64,
}

impl Cones {
    /// Forgets all but this many premises.
    pub fn truncate(&mut self, premises: usize) {
        self.context = self.context.min(premises);
        for constant in self.constants.drain(premises.min(self.constants.len())..).flatten() {
            self.occurrences.get_mut(&constant).and_then(Vec::pop);
        }
    }

    /// Notes what a query has cost the session's engine.
    pub fn note_effort(&mut self, effort: u64) {
        self.last_effort = effort;
    }

    /// The empty clause, if a cone gives it for less than the session's engine is likely to need.
    pub fn refute(
        &mut self,
        workspace: &mut Workspace,
        main: &mut Engine,
        assumptions: &[Term],
    ) -> Option<Fact> {
        let monitor = main.budget().monitor.clone();
        let (premises, tuning) = (main.premises(), &main.tuning().cones);
        let context = std::mem::replace(&mut self.context, premises.len());
        let (most, goal) = (context / tuning.context_per_cone, &premises[context..]);
        let formulas = || goal.iter().map(|premise| premise.0).chain(assumptions.iter().copied());
        self.rest = self.rest.saturating_sub(1);
        if self.rest > 0
            || self.last_effort < tuning.cheap_query
            || most < goal.len().max(tuning.first_cone)
            || formulas().any(|formula| workspace.terms.contents(formula).quantifier)
            || !tuning.enabled.allows()
        {
            return None;
        }
        self.index(workspace.terms, &premises[..context], tuning.max_subterms);
        let seeds = formulas()
            .flat_map(|formula| constants(workspace.terms, formula, tuning.max_subterms))
            .collect();
        let new = || Engine::new(monitor.clone(), &Setup::new(main.tuning())).into_guest();
        let mut engine = self.guest.take().unwrap_or_else(new);
        engine.budget().monitor = monitor;
        let (mut walk, end) = (Walk::new(self, seeds), engine.effort() + self.last_effort);
        engine.open_scope(workspace);
        engine.assert(workspace, goal);
        let (mut wanted, mut empty) = (tuning.first_cone, None);
        while empty.is_none() && wanted <= most && engine.effort() < end {
            let cone: Vec<Premise> = walk.by_ref().take(wanted).map(|at| premises[at]).collect();
            engine.assert(workspace, &cone);
            match engine.solve(workspace, assumptions, end.saturating_sub(engine.effort())) {
                Search::Unsat(fact, _) => empty = Some(fact),
                Search::Sat(_) if cone.len() == wanted => wanted *= 4,
                _ => break,
            }
        }
        engine.close_scope(workspace);
        self.guest = Some(engine);
        self.refuted += u64::from(empty.is_some());
        self.failures =
            if empty.is_some() { self.failures.saturating_sub(1) } else { self.failures + 1 };
        self.rest = if empty.is_some() { 0 } else { 1 << self.failures.min(u32::BITS) };
        empty
    }

    pub fn report(&self, statistics: &mut Statistics) {
        if let Some(guest) = &self.guest {
            guest.report(statistics);
            statistics.add("goals refuted in their cone", self.refuted);
        }
    }

    fn index(&mut self, terms: &Terms, premises: &[Premise], max_subterms: usize) {
        for (position, premise) in premises.iter().enumerate().skip(self.constants.len()) {
            let found = constants(terms, premise.0, max_subterms);
            found
                .iter()
                .for_each(|&constant| self.occurrences.entry(constant).or_default().push(position));
            self.constants.push(found);
        }
    }
}

/// Those of a formula that is small and has no quantifier. Any other has none.
fn constants(terms: &Terms, formula: Term, max_subterms: usize) -> Vec<Term> {
    let (mut pending, mut seen, mut found) = (vec![formula], FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop().map(Term::atom) {
        if seen.len() + terms.args(term).len() > max_subterms || terms.contents(term).quantifier {
            return Vec::new();
        } else if seen.insert(term) {
            pending.extend(terms.args(term));
            found.extend(is_constant(terms, term).then_some(term));
        }
    }
    found
}

/// The positions of premises, breadth first. The constants take turns, so that one which many
/// premises have does not crowd out the others.
struct Walk<'a> {
    cones: &'a Cones,
    /// For each constant that has been reached, the premises that it has yet to give.
    queue: VecDeque<&'a [usize]>,
    reached: FxHashSet<Term>,
    given: FxHashSet<usize>,
}

impl<'a> Walk<'a> {
    fn new(cones: &'a Cones, seeds: Vec<Term>) -> Walk<'a> {
        let (queue, reached, given) = Default::default();
        let mut walk = Walk { cones, queue, reached, given };
        walk.reach(&seeds);
        walk
    }

    fn reach(&mut self, constants: &[Term]) {
        let new = constants.iter().filter(|&&constant| self.reached.insert(constant));
        self.queue.extend(
            new.filter_map(|constant| self.cones.occurrences.get(constant)).map(Vec::as_slice),
        );
    }
}

impl Iterator for Walk<'_> {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        loop {
            if let Some((&latest, earlier)) = self.queue.pop_front()?.split_last() {
                self.queue.push_back(earlier);
                if self.given.insert(latest) {
                    self.reach(&self.cones.constants[latest]);
                    return Some(latest);
                }
            }
        }
    }
}
