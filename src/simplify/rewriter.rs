//! Rewrites terms from the inside out, with solutions in place of their constants.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{INT, REAL};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::solve::Candidate;
use super::sweep::Sweeper;
use super::{Premise, provers, rules, sums};
use crate::certify::{Equation, Fact, Steps};
use crate::formulas::{is_application, is_witness};
use crate::monitor::Monitor;
use crate::scoped::{PerTerm, Saved, ScopedVec};
use crate::tuning::Simplify;

#[derive(Clone, Copy, Default)]
enum Entry {
    #[default]
    Unknown,
    Normal,
    /// What it equals, and why.
    Becomes(Term, Fact),
}

#[derive(Default)]
pub(super) struct Rewriter {
    entries: PerTerm<Entry>,
    /// The constants that have a solution, and how many of them the search has heard of.
    solved: ScopedVec<Term>,
    restored: Saved<usize>,
    sweeper: Sweeper,
}

crate::scoped::by_fields!(Rewriter: entries, solved, restored, sweeper);

/// What is left to do about a term.
#[derive(Clone, Copy)]
enum Step {
    Enter(Term),
    /// Its arguments are done.
    Rebuild(Term),
    /// It becomes what the right side has become.
    Follow(Equation),
    /// The same, for a candidate, unless that has led back to its constant.
    Solve(Equation),
}

/// `a = c`, from `a = b` and `b = c`.
pub(super) fn then(steps: &mut Steps, first: Equation, second: Equation) -> Equation {
    let fact = match (first.fact, second.fact) {
        _ if first.left == second.right => None,
        (Some(one), Some(other)) => {
            let terms =
                [first.left, second.right, first.left, first.right, second.left, second.right];
            Some(steps.proof.defer(provers::by_transitivity, &terms, &[one, other]))
        }
        (one, other) => one.or(other),
    };
    Equation { left: first.left, right: second.right, fact }
}

impl Rewriter {
    pub fn has_solutions(&self) -> bool {
        !self.solved.is_empty()
    }

    pub fn solution(&self, constant: Term) -> Option<(Term, Fact)> {
        self.known(constant).and_then(|equation| Some((equation.right, equation.fact?)))
    }

    /// No value has a constant that is solved here.
    pub fn solutions(&self) -> impl Iterator<Item = (Term, Term)> {
        self.solved.iter().filter_map(|&constant| Some((constant, self.solution(constant)?.0)))
    }

    /// The constants that have been solved since the last call.
    pub fn newly_solved(&mut self) -> Vec<Term> {
        self.solved[std::mem::replace(&mut *self.restored, self.solved.len())..].to_vec()
    }

    #[inline]
    fn known(&self, term: Term) -> Option<Equation> {
        match self.entries.get(term) {
            Entry::Unknown => None,
            Entry::Normal => Some(Equation::reflexive(term)),
            Entry::Becomes(right, fact) => Some(Equation {
                left: term,
                right: right.negated_if(term.is_negated()),
                fact: Some(fact),
            }),
        }
    }

    fn settle(&mut self, Equation { left, right, fact }: Equation) {
        self.entries.set(
            left,
            fact.map_or(Entry::Normal, |fact| {
                Entry::Becomes(right.negated_if(left.is_negated()), fact)
            }),
        );
    }

    /// The premises, without those that are the solution of a constant.
    pub fn rewrite_all(
        &mut self,
        steps: &mut Steps,
        limits: (&Simplify, &Monitor),
        premises: Vec<Premise>,
        candidates: FxHashMap<Term, Candidate>,
    ) -> Vec<Premise> {
        let (mut open, mut pending, first) = (candidates.clone(), Vec::new(), self.solved.len());
        let mut constants: Vec<(usize, Term)> = candidates
            .iter()
            .map(|(&constant, candidate)| (candidate.position, constant))
            .collect();
        constants.sort_unstable();
        constants.iter().for_each(|&(_, constant)| {
            _ = self.rewrite(steps, limits, constant, &mut open, &mut pending)
        });
        let mut is_used_up = vec![false; premises.len()];
        self.solved[first..]
            .iter()
            .for_each(|constant| is_used_up[candidates[constant].position] = true);
        let rewritten = |((formula, fact), _): (Premise, bool)| {
            let Equation { right, fact: equation, .. } =
                self.rewrite(steps, limits, formula, &mut open, &mut pending);
            (
                right,
                equation.map_or(fact, |equation| {
                    provers::modus_ponens(steps, (formula, fact), (right, equation))
                }),
            )
        };
        premises.into_iter().zip(is_used_up).filter(|entry| !entry.1).map(rewritten).collect()
    }

    /// A candidate leaves `open` when it is entered. If its constant is met again on the way, that
    /// stays as it is.
    fn rewrite(
        &mut self,
        steps: &mut Steps,
        (tuning, monitor): (&Simplify, &Monitor),
        root: Term,
        open: &mut FxHashMap<Term, Candidate>,
        pending: &mut Vec<Step>,
    ) -> Equation {
        pending.push(Step::Enter(root.atom()));
        while let Some(step) = pending.pop() {
            if monitor.is_stopped() {
                pending.clear();
                return Equation::reflexive(root);
            }
            match step {
                Step::Enter(term)
                | Step::Rebuild(term)
                | Step::Solve(Equation { left: term, .. })
                    if self.known(term).is_some() => {}
                Step::Enter(term) if steps.terms.args(term).is_empty() => {
                    match open.remove(&term) {
                        Some(Candidate { value, fact, .. }) => {
                            pending.extend([
                                Step::Solve(Equation {
                                    left: term,
                                    right: value,
                                    fact: Some(fact),
                                }),
                                Step::Enter(value.atom()),
                            ]);
                        }
                        None => self.entries.set(term, Entry::Normal),
                    }
                }
                Step::Enter(term)
                    if steps.terms.op(term) == Op::Forall || is_witness(steps.terms.op(term)) =>
                {
                    self.entries.set(term, Entry::Normal)
                }
                Step::Enter(term) => {
                    pending.push(Step::Rebuild(term));
                    let args = steps
                        .terms
                        .args(term)
                        .iter()
                        .rev()
                        .filter(|&&arg| self.known(arg).is_none());
                    pending.extend(args.map(|arg| Step::Enter(arg.atom())));
                }
                Step::Rebuild(term) => match self.rebuild(steps, tuning, term) {
                    same @ Equation { fact: None, .. } => self.settle(same),
                    changed => {
                        pending.extend([Step::Follow(changed), Step::Enter(changed.right.atom())])
                    }
                },
                Step::Follow(first) | Step::Solve(first) => {
                    let second = self.known(first.right).expect("the right side is done");
                    let is_solution = matches!(step, Step::Solve(_));
                    let is_long = matches!(steps.terms.sort(first.left), INT | REAL)
                        && !sums::is_small(steps.terms, second.right, tuning.max_leaves);
                    let whole = if is_solution && is_long {
                        Equation::reflexive(first.left)
                    } else {
                        then(steps, first, second)
                    };
                    self.solved.extend(whole.fact.filter(|_| is_solution).map(|_| first.left));
                    self.settle(whole);
                }
            }
        }
        self.known(root).expect("the root is done")
    }

    /// The term with its arguments rewritten, or else one rule applied to it.
    fn rebuild(&mut self, steps: &mut Steps, tuning: &Simplify, term: Term) -> Equation {
        let (op, sort) = (steps.terms.op(term), steps.terms.sort(term));
        let (mut args, mut sides, mut supposed) = (
            SmallVec::<[Term; 4]>::from_slice(steps.terms.args(term)),
            SmallVec::<[Term; 8]>::new(),
            SmallVec::<[Fact; 4]>::new(),
        );
        for arg in &mut args {
            let mut equation = self.known(*arg).expect("the arguments are done");
            if equation.fact.is_none() && is_application(op) {
                // Congruence sees only terms, so equal sums should be one term.
                equation = sums::normalise(steps, *arg).unwrap_or(equation);
            }
            if let Some(fact) = equation.fact {
                sides.extend([*arg, equation.right]);
                supposed.push(fact);
                *arg = equation.right;
            }
        }
        if supposed.is_empty() {
            let rewritten = rules::apply(steps, tuning, term)
                .or_else(|| self.sweeper.merge(steps, tuning, term));
            return rewritten.unwrap_or(Equation::reflexive(term));
        }
        let right = steps.terms.build(op, &args, sort);
        sides.insert_from_slice(0, &[term, right]);
        let congruent = Equation {
            left: term,
            right,
            fact: Some(steps.proof.defer(provers::by_congruence, &sides, &supposed)),
        };
        sums::normalise(steps, right).map_or(congruent, |normal| then(steps, congruent, normal))
    }
}
