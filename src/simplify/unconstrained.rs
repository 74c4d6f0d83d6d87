//! Drops the premises that a constant can make true, which occurs nowhere else (Brummayer; Bruttomesso).
//!
//! That takes no step: a refutation of less is a refutation. Only formulas, numbers and words count,
//! since a constant of another sort might need an element that a smallest model lacks.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, INT, REAL, TRUE, Terms};
use rustc_hash::FxHashMap;

use super::Premise;
use crate::formulas::is_constant;
use crate::numbers::words::is_word;
use crate::numbers::{Linear, Rational, is_short};
use crate::tuning::Simplify;

pub(super) struct Dropped {
    pub premise: Premise,
    pub constant: Term,
    /// A term without the constant. With that for its value, the premise holds.
    pub value: Term,
}

/// How many terms or premises have each term as an argument.
struct Uses<Free> {
    counts: FxHashMap<Term, u32>,
    is_free: Free,
}

/// Takes those premises out, the last first.
pub(super) fn drop(
    terms: &mut Terms,
    tuning: &Simplify,
    premises: &mut Vec<Premise>,
    is_free: impl Fn(Term) -> bool,
) -> Vec<Dropped> {
    let (mut uses, mut dropped) = (Uses { counts: FxHashMap::default(), is_free }, Vec::new());
    premises.iter().for_each(|premise| uses.change(terms, premise.0, true));
    premises.reverse();
    premises.retain(|&premise| {
        let found = uses
            .satisfy(terms, premise.0, tuning.max_depth)
            .filter(|found| !terms.contents(found.1).quantifier && tuning.unconstrained.allows());
        if let Some((constant, value)) = found {
            uses.change(terms, premise.0, false);
            dropped.push(Dropped { premise, constant, value });
        }
        found.is_none()
    });
    premises.reverse();
    dropped
}

impl<Free: Fn(Term) -> bool> Uses<Free> {
    /// Counts a premise in or out. Nothing in a term that earlier premises have is free.
    fn change(&mut self, terms: &Terms, root: Term, is_added: bool) {
        let mut pending = smallvec::SmallVec::<[Term; 16]>::from_slice(&[root]);
        while let Some(term) = pending.pop().map(Term::atom) {
            let count = self.counts.entry(term).or_default();
            *count = if is_added { *count + 1 } else { *count - 1 };
            if *count == u32::from(is_added) && (self.is_free)(term) {
                pending.extend_from_slice(terms.args(term));
            }
        }
    }

    fn is_single(&self, term: Term) -> bool {
        self.counts.get(&term.atom()) == Some(&1) && (self.is_free)(term)
    }

    /// A constant and a value for it that make the formula true.
    fn satisfy(&self, terms: &mut Terms, formula: Term, depth: u32) -> Option<(Term, Term)> {
        let (atom, is_negated) = (formula.atom(), formula.is_negated());
        if !self.is_single(atom) || depth == 0 {
            return None;
        } else if is_constant(terms, atom) {
            return Some((atom, TRUE.negated_if(is_negated)));
        }
        match (terms.op(atom), terms.args(atom)) {
            (Op::And, args) if is_negated => {
                (0..args.len()).find_map(|at| self.satisfy(terms, !terms.args(atom)[at], depth - 1))
            }
            (Op::AtMost, &[a, b]) => self.reach(terms, [a, b], is_negated, depth),
            (Op::Equal, &[a, b]) if terms.sort(a) != BOOL => self
                .reach(terms, [a, b], is_negated, depth)
                .or_else(|| self.reach(terms, [b, a], is_negated, depth)),
            _ => None,
        }
    }

    /// A constant and a value for it that make the sides equal; or with `exceeds`, the first one more.
    fn reach(
        &self,
        terms: &mut Terms,
        [a, b]: [Term; 2],
        exceeds: bool,
        depth: u32,
    ) -> Option<(Term, Term)> {
        let sort = terms.sort(a);
        if is_word(terms, a) {
            let constant = self.lever(terms, a, depth)?;
            let target = if exceeds { terms.build(Op::BvNot, &[b], sort) } else { b };
            return Some((constant, self.invert(terms, a, target, depth)));
        } else if !matches!(sort, INT | REAL) || !is_short(terms, a) || !is_short(terms, b) {
            return None;
        }
        let constant = self
            .lever(terms, a, depth)
            .or_else(|| self.lever(terms, b, depth))
            .filter(|&constant| terms.sort(constant) == sort)?;
        let mut difference = Linear::difference(terms, a, b);
        difference.constant = &difference.constant - &Rational::whole(exceeds.into());
        let factor = difference
            .leaves
            .iter()
            .find(|leaf| leaf.0 == constant && (sort == REAL || leaf.1.abs() == Rational::ONE))?;
        let mut value = Linear::of(terms, constant);
        value.add_multiple(&-&(&Rational::ONE / &factor.1), &difference);
        Some((constant, value.term(terms, sort)))
    }

    /// A constant that only this term has, by way of operators that can be undone.
    fn lever(&self, terms: &Terms, term: Term, depth: u32) -> Option<Term> {
        match terms.op(term) {
            _ if !self.is_single(term) || depth == 0 => None,
            _ if is_constant(terms, term) => Some(term),
            Op::Add | Op::Scale | Op::BvAdd | Op::BvSub | Op::BvXor | Op::BvNot => {
                terms.args(term).iter().find_map(|&arg| self.lever(terms, arg, depth - 1))
            }
            _ => None,
        }
    }

    /// The value of the word's [lever](Uses::lever) that makes it equal to the target.
    fn invert(&self, terms: &mut Terms, word: Term, target: Term, depth: u32) -> Term {
        let Some(at) =
            terms.args(word).iter().position(|&arg| self.lever(terms, arg, depth - 1).is_some())
        else {
            return target;
        };
        let (arg, other, sort) =
            (terms.args(word)[at], terms.args(word).get(1 - at).copied(), terms.sort(word));
        let target = match (terms.op(word), other) {
            (_, None) => terms.build(Op::BvNot, &[target], sort),
            (Op::BvAdd, Some(other)) => terms.build(Op::BvSub, &[target, other], sort),
            (Op::BvSub, Some(other)) if at == 0 => terms.build(Op::BvAdd, &[target, other], sort),
            (op, Some(other)) => terms.build(op, &[other, target], sort),
        };
        self.invert(terms, arg, target, depth - 1)
    }
}
