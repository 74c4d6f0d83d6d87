//! One simplifier, engine and proof log across the queries of a script.
//!
//! They hear of the script's assertions and scopes only when a query comes, and of each just once.

use nocert_certs::{Ordering, Rule, Term};
use nocert_checker::terms::{Mark, Terms};

use super::cone::Cones;
use super::engines::Engines;
use super::procedure::Step;
use super::symmetry::Choices;
use crate::certify::{Exporter, Fact, Proof, Steps};
use crate::engine::{Statistics, Workspace};
use crate::input::Input;
use crate::model::Model;
use crate::monitor::Monitor;
use crate::scoped::Scoped;
use crate::search::Engine;
use crate::simplify::{Premise, Simplifier};
use crate::theory::Setup;

pub(super) struct Session {
    pub setup: Setup,
    pub step: Step,
    pub proof: Proof,
    pub exporter: Exporter,
    /// False once it has anything that holds for one query only.
    pub is_reusable: bool,
    engine: Engine,
    cones: Cones,
    simplifier: Option<Simplifier>,
    /// How many of the assertions it has, and how far it uses the store of terms.
    reach: Reach,
    /// The same, as it was when each scope was opened.
    scopes: Vec<Reach>,
}

#[derive(Clone, Copy)]
struct Reach {
    assertions: usize,
    terms: Mark,
}

impl Session {
    pub fn new(
        monitor: Monitor,
        setup: Setup,
        proof: Proof,
        exporter: Exporter,
        simplifies: bool,
    ) -> Session {
        let (engine, simplifier) =
            (Engine::new(monitor, &setup), simplifies.then(Simplifier::default));
        let reach = Reach { assertions: 0, terms: Mark::START };
        Session {
            setup,
            step: Step::None,
            proof,
            exporter,
            is_reusable: true,
            engine,
            cones: Cones::default(),
            simplifier,
            reach,
            scopes: Vec::new(),
        }
    }

    /// Gives all its engines the step of a method. Call this before anything is asserted.
    pub fn adopt(&mut self, step: Step) {
        step.install(&mut self.engine);
        self.step = step;
    }

    /// As [`Engine::open_partially`].
    pub fn open_partially(&mut self) {
        self.engine.open_partially();
    }

    /// How many of the assertions it has.
    pub fn assertions(&self) -> usize {
        self.reach.assertions
    }

    fn parts<'a>(&'a mut self, input: &'a mut Input) -> (&'a mut Engine, Workspace<'a>) {
        (
            &mut self.engine,
            Workspace {
                terms: &mut input.reader.terms,
                hints: &input.hints,
                proof: &mut self.proof,
            },
        )
    }

    pub fn engines<'a>(
        &'a mut self,
        input: &'a mut Input,
        retired: &'a mut Statistics,
    ) -> Engines<'a> {
        let workspace = Workspace {
            terms: &mut input.reader.terms,
            hints: &input.hints,
            proof: &mut self.proof,
        };
        Engines::new(workspace, (&self.setup, &self.step), &mut self.engine, retired)
    }

    /// As [`Cones::refute`].
    pub fn refute_in_cone(&mut self, input: &mut Input, assumptions: &[Term]) -> Option<Fact> {
        let (terms, hints, proof) = (&mut input.reader.terms, &input.hints, &mut self.proof);
        self.cones.refute(&mut Workspace { terms, hints, proof }, &mut self.engine, assumptions)
    }

    /// Frees all but the proof log, so that writing a long proof takes the memory of its search.
    pub fn end_search(&mut self, retired: &mut Statistics) {
        debug_assert!(!self.is_reusable);
        self.report(retired);
        self.engine = Engine::new(self.engine.budget().monitor.clone(), &self.setup);
        (self.cones, self.simplifier) = Default::default();
    }

    /// Call this after the session's engine has searched.
    pub fn note_effort(&mut self) {
        self.cones.note_effort(self.engine.take_cost());
    }

    /// Takes in the new scopes and assertions and the `supposed` formulas, and gets ready for `raw`
    /// terms, which are not simplified.
    pub fn catch_up(&mut self, input: &mut Input, supposed: &[Term], raw: &[Term]) {
        while let Some(before) = input.assertions_before_scope(self.scopes.len()) {
            self.assert(input, before, &[], false);
            let steps = &mut Steps { terms: &mut input.reader.terms, proof: &mut self.proof };
            let restored = self.simplifier.as_mut().map(|simplifier| simplifier.restore(steps));
            self.add(input, &restored.unwrap_or_default());
            let (engine, mut workspace) = self.parts(input);
            engine.open_scope(&mut workspace);
            self.proof.open_scope();
            self.simplifier.iter_mut().for_each(Scoped::open_scope);
            self.scopes.push(Reach { terms: input.reader.terms.mark(), ..self.reach });
        }
        self.thaw(input, raw);
        self.assert(input, input.reader.assertions().len(), supposed, true);
    }

    /// Takes in some formulas in place of the assertions, and gets ready for `raw` terms.
    pub fn suppose(&mut self, input: &mut Input, supposed: &[Term], raw: &[Term]) {
        self.thaw(input, raw);
        self.assert(input, 0, supposed, true);
    }

    fn thaw(&mut self, input: &mut Input, raw: &[Term]) {
        if let Some(simplifier) = self.simplifier.as_mut().filter(|_| !raw.is_empty()) {
            let steps = &mut Steps { terms: &mut input.reader.terms, proof: &mut self.proof };
            let revived = simplifier.thaw(steps, raw);
            self.add(input, &revived);
        }
    }

    /// Takes in the assertions before this position.
    fn assert(&mut self, input: &mut Input, end: usize, supposed: &[Term], are_last: bool) {
        let new = std::mem::replace(&mut self.reach.assertions, end)..end;
        let logged = |position: usize| {
            let formula = input.reader.assertions()[position].term;
            (formula, self.proof.assertion(formula, position))
        };
        let mut premises: Vec<Premise> = new.map(logged).collect();
        premises.extend(supposed.iter().map(|&formula| (formula, self.proof.supposition(formula))));
        if let Some(simplifier) = self.simplifier.as_mut().filter(|_| !premises.is_empty()) {
            let steps = &mut Steps { terms: &mut input.reader.terms, proof: &mut self.proof };
            let limits = (&self.setup.tuning.simplify, &self.engine.budget().monitor);
            premises = simplifier.simplify(steps, limits, &mut input.hints, premises, are_last);
            // What has been eliminated may have terms that trusted triggers wait for.
            if self.setup.trusts_triggers && self.setup.matching.is_some() {
                premises.extend(simplifier.restore(steps));
            }
        }
        self.add(input, &premises);
    }

    pub fn add(&mut self, input: &mut Input, premises: &[Premise]) {
        let (engine, mut workspace) = self.parts(input);
        if !premises.is_empty() {
            engine.assert(&mut workspace, premises);
        }
    }

    /// Adds the lemmas that order interchangeable constants.
    pub fn order(&mut self, input: &mut Input, orderings: Vec<(Ordering, Choices)>) {
        let (engine, mut workspace) = self.parts(input);
        for (number, (ordering, choices)) in (0..).zip(orderings) {
            for (position, (term, free)) in (0..).zip(choices) {
                for &other in &free[1..] {
                    let clause =
                        [workspace.terms.equal(term, other), workspace.terms.equal(term, free[0])];
                    let clause = [!clause[0], clause[1]];
                    let fact = workspace
                        .proof
                        .record(Rule::Ordered { ordering: number, position, other }, &clause);
                    engine.advise(&mut workspace, fact, &clause);
                }
            }
            workspace.proof.symmetries.orderings.push(ordering);
        }
    }

    /// Notes that all the terms so far may be in use.
    pub fn hold(&mut self, terms: &Terms) {
        self.reach.terms = terms.mark();
    }

    /// Closes all but this many scopes. The reader has no use for the terms past `unused`.
    pub fn retract(&mut self, input: &mut Input, scopes: usize, unused: Option<Mark>) {
        for reach in self.scopes.split_off(scopes.min(self.scopes.len())).into_iter().rev() {
            let (engine, mut workspace) = self.parts(input);
            engine.close_scope(&mut workspace);
            self.proof.close_scope();
            self.simplifier.iter_mut().for_each(Scoped::close_scope);
            self.reach = reach;
        }
        self.cones.truncate(self.engine.premises().len());
        let terms = &mut input.reader.terms;
        unused.into_iter().for_each(|unused| terms.truncate(unused.max(self.reach.terms)));
        self.exporter.retract(self.scopes.len() + 1, terms.count());
    }

    /// Makes a model of what the engines have one of the assertions.
    pub fn extend(&self, terms: &Terms, model: &mut Model) {
        self.simplifier.iter().for_each(|simplifier| simplifier.extend(terms, model));
        model.number_elements();
    }

    pub fn take_candidate(&mut self) -> Option<Model> {
        self.engine.take_candidate()
    }

    pub fn report(&self, statistics: &mut Statistics) {
        self.engine.report(statistics);
        self.cones.report(statistics);
    }
}
