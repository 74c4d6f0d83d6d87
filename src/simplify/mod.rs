//! The simplifier: from assertions to simpler formulas that follow from them, each with its fact.
//!
//! It sees each assertion once, and keeps its state by scope. A model of its results is
//! [extended](Simplifier::extend) to one of the assertions.
//!
//! | Step | Where |
//! |---|---|
//! | Conjunctions are flattened; equations are solved for constants that are new | here, [`solve`] |
//! | Solutions are substituted, and terms rewritten from the inside out | [`rewriter`] |
//! | Constants are folded, sums and words normalised, and `ite`s lifted | [`rules`], [`sums`], [`words`] |
//! | Words that are the same function of their operands become one term | [`sweep`] |
//! | A quantified variable that an equation fixes is resolved away | [`quantifiers`] |
//! | A conjunct that a constant of its own can always make true is dropped | [`unconstrained`] |
//! | A rewrite is proved only if a refutation uses it | [`provers`] |

mod provers;
mod quantifiers;
mod rewriter;
mod rules;
mod solve;
mod sums;
mod sweep;
mod unconstrained;
mod words;

use nocert_certs::{Op, Term};
use nocert_checker::terms::{TRUE, Terms};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::certify::{Fact, Steps};
use crate::formulas::is_constant;
use crate::input::Hints;
use crate::model::Model;
use crate::monitor::Monitor;
use crate::scoped::{PerTerm, Scoped};
use crate::tuning::Simplify;
use rewriter::Rewriter;
use unconstrained::Dropped;

/// A formula that holds.
pub(crate) type Premise = (Term, Fact);

/// How often equations are solved and substituted. Each round can bring new ones to light.
const ROUNDS: usize = 3;

#[derive(Clone, Copy, Default, PartialEq)]
enum Status {
    #[default]
    New,
    /// An earlier assertion has it.
    Seen,
    /// The search has it as it is: inside a quantifier, say, where nothing can be substituted.
    Frozen,
}

#[derive(Default)]
pub(crate) struct Simplifier {
    rounds: [Rewriter; ROUNDS],
    statuses: PerTerm<Status>,
    /// Those of the last assertions.
    dropped: Vec<Dropped>,
}

impl Scoped for Simplifier {
    fn open_scope(&mut self) {
        debug_assert!(self.dropped.is_empty());
        self.rounds.iter_mut().for_each(Scoped::open_scope);
        self.statuses.open_scope();
    }

    fn close_scope(&mut self) {
        self.rounds.iter_mut().for_each(Scoped::close_scope);
        self.statuses.close_scope();
        self.dropped.clear();
    }
}

impl Simplifier {
    /// What the search needs for these further assertions. Unless they are the last before a
    /// query, nothing is eliminated, since each inner scope would have to bring it back.
    pub fn simplify(
        &mut self,
        steps: &mut Steps,
        (tuning, monitor): (&Simplify, &Monitor),
        hints: &mut Hints,
        assertions: Vec<Premise>,
        are_last: bool,
    ) -> Vec<Premise> {
        let roots: Vec<Term> = assertions.iter().map(|premise| premise.0).collect();
        let mut premises = flatten(steps, assertions);
        if roots.iter().any(|&root| steps.terms.contents(root).quantifier) {
            premises.iter_mut().for_each(|premise| {
                *premise = quantifiers::resolve_equalities(steps, hints, *premise)
            });
        }
        let is_new = |term: Term| self.statuses.get(term) == Status::New;
        let quantified = quantifiers::outermost(steps.terms, &roots, is_new);
        let mut revived = self.thaw(steps, &quantified);
        for round in 0..ROUNDS {
            if monitor.is_stopped() {
                break;
            }
            let is_new = |constant: Term| are_last && self.statuses.get(constant) == Status::New;
            let mut candidates = solve::candidates(steps, &premises, is_new);
            candidates.retain(|_, _| tuning.solve.allows());
            if round == 0 || !candidates.is_empty() || self.rounds[round].has_solutions() {
                let rewritten =
                    self.rounds[round].rewrite_all(steps, (tuning, monitor), premises, candidates);
                premises = flatten(steps, rewritten);
            }
        }
        if are_last && !monitor.is_stopped() {
            let is_new = |constant: Term| self.statuses.get(constant) == Status::New;
            self.dropped = unconstrained::drop(steps.terms, tuning, &mut premises, is_new);
        }
        self.mark(steps.terms, &roots, Status::Seen);
        premises.append(&mut revived);
        premises
    }

    /// What the search needs before it is given these terms as they are.
    pub fn thaw(&mut self, steps: &mut Steps, roots: &[Term]) -> Vec<Premise> {
        let mut revived: Vec<Premise> =
            self.dropped.drain(..).map(|dropped| dropped.premise).collect();
        let mut constants = self.mark(steps.terms, roots, Status::Frozen);
        while let Some(constant) = constants.pop() {
            for round in 0..ROUNDS {
                if let Some((value, fact)) = self.rounds[round].solution(constant) {
                    // The fact of a rewrite is deferred, and a premise must have its clause at hand.
                    let equation = steps.terms.equal(constant, value);
                    revived.push((equation, steps.proof.chain(&[equation], &[fact])));
                    constants.extend(self.mark(steps.terms, &[value], Status::Frozen));
                }
            }
        }
        revived
    }

    /// What the search needs before a scope is opened: all that was eliminated in this one.
    pub fn restore(&mut self, steps: &mut Steps) -> Vec<Premise> {
        let solved: Vec<Term> = self.rounds.iter_mut().flat_map(Rewriter::newly_solved).collect();
        self.thaw(steps, &solved)
    }

    /// Raises the status of the subterms, and returns the constants among those.
    fn mark(&mut self, terms: &Terms, roots: &[Term], status: Status) -> Vec<Term> {
        let (mut pending, mut constants) = (roots.to_vec(), Vec::new());
        while let Some(term) = pending.pop() {
            if ![status, Status::Frozen].contains(&self.statuses.get(term)) {
                self.statuses.set(term, status);
                pending.extend(terms.args(term));
                constants.extend(is_constant(terms, term).then_some(term.atom()));
            }
        }
        constants
    }

    /// Gives the eliminated constants their values.
    pub fn extend(&self, terms: &Terms, model: &mut Model) {
        let dropped = self.dropped.iter().rev().map(|dropped| (dropped.constant, dropped.value));
        for (constant, value) in
            dropped.chain(self.rounds.iter().rev().flat_map(Rewriter::solutions))
        {
            model.define(terms, constant, value);
        }
    }
}

/// The conjuncts of the premises, in order, each once.
fn flatten(steps: &mut Steps, mut pending: Vec<Premise>) -> Vec<Premise> {
    let (mut conjuncts, mut seen) = (Vec::with_capacity(pending.len()), FxHashSet::default());
    pending.reverse();
    while let Some((formula, fact)) = pending.pop() {
        match steps.terms.args_of(Op::And, formula).map(SmallVec::<[Term; 4]>::from_slice) {
            _ if formula == TRUE || !seen.insert(formula) => {}
            Some(parts) => pending.extend(
                parts.into_iter().rev().map(|part| (part, steps.conjunct(formula, fact, part))),
            ),
            None => conjuncts.push((formula, fact)),
        }
    }
    conjuncts
}
