//! From formulas to clauses: the definitions of the connectives, `ite` and `distinct`.
//!
//! A conjunction that is an argument of just one other is flattened into it and gets no atom.

use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::{BOOL, Terms};
use rustc_hash::FxHashSet;

use super::Core;
use crate::certify::Fact;
use crate::theory::equality::is_application;

/// A `distinct` of at most this many terms is spelled out in pairs, which propagate better.
const MAX_PAIRWISE: usize = 24;

#[derive(Default)]
pub(super) struct Logic {
    /// For each term, how many others have it as an argument, up to 2.
    uses: Vec<u8>,
    /// The formulas that have been added as clauses or taken apart, without a condition.
    asserted: FxHashSet<Term>,
    /// The `distinct`s that are left to the congruence closure.
    wide: Vec<Term>,
    /// The `distinct`s whose negation has not been spelled out.
    undefined: Vec<Term>,
}

/// The parts of nested conjunctions.
pub(crate) fn conjuncts(terms: &Terms, roots: &[Term]) -> Vec<Term> {
    let (mut pending, mut seen, mut leaves) = (roots.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop() {
        match terms.args_of(Op::And, term) {
            Some(args) if seen.insert(term) => pending.extend(args),
            Some(_) => {}
            None => leaves.push(term),
        }
    }
    leaves
}

impl Core {
    /// Adds a fact whose clause ends with this formula, taking the formula apart into clauses.
    pub fn add_flattened(&mut self, fact: Fact, formula: Term) {
        let mut clause = self.proof.clause(fact).to_vec();
        clause.retain(|&literal| literal != formula);
        let conditions = clause.len();
        let (mut pending, mut hints) = (vec![(formula, fact)], Vec::new());
        while let Some((formula, fact)) = pending.pop() {
            clause.truncate(conditions);
            let is_private = self.is_private(Op::And, formula.atom());
            if conditions == 0 && !is_private && !self.logic.asserted.insert(formula) {
                continue;
            }
            if self.terms.args_of(Op::And, formula).is_some() && (is_private || conditions == 0) {
                for at in (0..self.terms.args(formula).len()).rev() {
                    let conjunct = self.terms.args(formula)[at];
                    clause.truncate(conditions);
                    clause.push(conjunct);
                    let step = self.proof.conjunct(formula, conjunct);
                    pending.push((conjunct, self.proof.chain(&clause, &[fact, step])));
                }
            } else if is_private {
                hints.clear();
                self.gather_conjuncts(!formula, &mut clause, &mut hints);
                hints.push(fact);
                let flat = self.proof.chain(&clause, &hints);
                self.add(flat);
            } else {
                self.add(fact);
            }
        }
    }

    /// Whether the term applies the operator, and no second term needs it defined.
    pub(super) fn is_private(&mut self, op: Op, term: Term) -> bool {
        if self.terms.args_of(op, term).is_none() || self.is_wanted(term) {
            return false;
        }
        let uses = &mut self.logic.uses;
        if term.index() >= uses.len() {
            let counted = uses.len();
            uses.resize(self.terms.count(), 0);
            for arg in (counted..uses.len()).flat_map(|at| self.terms.args(Term::at(at))) {
                uses[arg.index()] = (uses[arg.index()] + 1).min(2);
            }
        }
        uses[term.index()] < 2
    }

    /// Adds the negated leaves of a conjunction to the clause, and to the hints the steps that lead
    /// from those leaves to the conjunction.
    fn gather_conjuncts(&mut self, root: Term, clause: &mut Vec<Term>, hints: &mut Vec<Fact>) {
        let mut pending: smallvec::SmallVec<[Term; 8]> = smallvec::smallvec![root];
        while let Some(conjunction) = pending.pop() {
            hints.push(self.proof.conjunction(conjunction, self.terms.args(conjunction)));
            for at in 0..self.terms.args(conjunction).len() {
                let conjunct = self.terms.args(conjunction)[at];
                if self.is_private(Op::And, conjunct) {
                    pending.push(conjunct)
                } else {
                    clause.push(!conjunct)
                }
            }
        }
        hints.reverse();
    }

    /// Defines a wanted term, if it is of the core language or an uninterpreted application.
    pub(super) fn define(&mut self, term: Term) {
        let (op, sort) = (self.terms.op(term), self.terms.sort(term));
        match (op, self.terms.args(term)) {
            (Op::And, _) => self.define_conjunction(term),
            (Op::Equal, &[a, b]) if self.terms.sort(a) == BOOL => {
                for (a, b) in [(a, b), (a, !b), (!a, b), (!a, !b)] {
                    let equal = term.negated_if(a.is_negated() != b.is_negated());
                    self.lemma(Rule::Iff(a, b), &[!a, !b, equal]);
                }
            }
            (Op::Equal, &[a, b]) => {
                let is_shared =
                    |side: Term| self.egraph.node(side).is_some() || self.is_application(side);
                if !self.is_interpreted(self.terms.sort(a)) || (is_shared(a) && is_shared(b)) {
                    self.share(term);
                }
            }
            // The theories of words and of numbers have better definitions of their own.
            (Op::Ite, _) if self.is_interpreted(sort) => {}
            (Op::Ite, &[condition, a, b]) => {
                if sort != BOOL && self.define_large_tree(term) {
                    return;
                }
                for (then, otherwise, chosen) in [(true, !condition, a), (false, condition, b)] {
                    if sort == BOOL {
                        for (ite, chosen) in [(term, chosen), (!term, !chosen)] {
                            self.lemma(Rule::Branch { ite, then }, &[otherwise, !ite, chosen]);
                        }
                    } else {
                        let equal = self.terms.equal(term, chosen);
                        self.lemma(Rule::Branch { ite: term, then }, &[otherwise, equal]);
                    }
                }
            }

            (Op::Distinct, _) => self.define_distinct(term),
            _ if self.is_application(term) => self.share(term),
            _ if sort != BOOL && !self.is_interpreted(sort) => self.share(term),
            _ => {}
        }
    }

    fn is_application(&self, term: Term) -> bool {
        is_application(self.terms.op(term)) && !self.terms.args(term).is_empty()
    }

    fn define_conjunction(&mut self, root: Term) {
        let mut is_flat = true;
        let mut pending: smallvec::SmallVec<[(Term, Option<Fact>); 8]> =
            smallvec::smallvec![(root, None)];
        while let Some((conjunction, implied)) = pending.pop() {
            for at in 0..self.terms.args(conjunction).len() {
                let conjunct = self.terms.args(conjunction)[at];
                let mut fact = self.proof.conjunct(conjunction, conjunct);
                if let Some(implied) = implied {
                    fact = self.proof.chain(&[!root, conjunct], &[implied, fact]);
                }
                if self.is_private(Op::And, conjunct) {
                    pending.push((conjunct, Some(fact)));
                    is_flat = false;
                } else {
                    self.add(fact);
                }
            }
        }
        let fact = if is_flat {
            self.proof.conjunction(root, self.terms.args(root))
        } else {
            let (mut clause, mut hints) = (vec![root], Vec::new());
            self.gather_conjuncts(root, &mut clause, &mut hints);
            self.proof.chain(&clause, &hints)
        };
        self.add(fact);
    }

    fn define_distinct(&mut self, distinct: Term) {
        let args = self.terms.args(distinct).to_vec();
        self.logic.undefined.push(distinct);
        if args.len() > MAX_PAIRWISE {
            self.logic.wide.push(distinct);
            let first = self.egraph.count();
            self.egraph.add_distinct(&self.terms, distinct);
            return self.want_nodes_from(first);
        }
        for (j, &b) in (0..).zip(&args) {
            for (i, &a) in (0..j).zip(&args) {
                let differ = !self.terms.equal(a, b);
                self.lemma(Rule::DistinctPair(distinct, i, j), &[!distinct, differ]);
            }
        }
    }

    /// The true `distinct`s that have no literal for each pair.
    pub fn true_wide_distincts(&self) -> impl Iterator<Item = Term> {
        self.logic.wide.iter().copied().filter(|&distinct| self.sat.is_true(distinct))
    }

    /// Spells out the negation of each `distinct` that is false. Most never are.
    pub(super) fn define_false_distincts(&mut self) {
        let is_false = |distinct: &mut Term| self.sat.is_true(!*distinct);
        let due: Vec<Term> = self.logic.undefined.extract_if(.., is_false).collect();
        for distinct in due {
            let fact = self.some_equal(distinct);
            self.add(fact);
        }
    }

    /// The fact that the `distinct` holds or two of its arguments are equal.
    pub fn some_equal(&mut self, distinct: Term) -> Fact {
        let (args, mut clause) = (self.terms.args(distinct).to_vec(), vec![distinct]);
        for (at, &a) in args.iter().enumerate() {
            clause.extend(args[..at].iter().map(|&b| self.terms.equal(a, b)));
        }
        self.proof.record(Rule::SomeEqual(distinct), &clause)
    }
}
