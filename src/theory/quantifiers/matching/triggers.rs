//! Triggers: sets of terms that mention all the variables of a quantifier.
//!
//! An argument that is neither an application nor closed matches anything. If it is linear in a
//! variable that nothing else sets, it is solved for that.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{INT, REAL, Terms};
use rustc_hash::FxHashMap;

use super::style::Style;
use crate::formulas::{is_application, is_witness};
use crate::numbers::{Linear, Rational};
use crate::theory::quantifiers::instances::Quantifier;

/// The most applications in one term of a trigger.
const MAX_APPLICATIONS: usize = 24;
/// The most triggers of one term, and of several, that are chosen for a quantifier.
const MAX_SINGLE: usize = 8;
const MAX_MULTIPLE: usize = 6;
const MAX_CANDIDATES: usize = 64;

#[derive(Default, PartialEq)]
pub(super) struct Trigger {
    /// The applications to join, outer ones first; and each variable that takes any class.
    pub atoms: Vec<Term>,
    /// Variables, each with the linear argument that is solved for it.
    pub solved: Vec<(Term, Term)>,
    /// The arguments that have to [match as they are written](super::shapes).
    pub shapes: Vec<Term>,
    /// What its matches cost more than those of a good trigger.
    pub penalty: u32,
}

pub(super) struct Chooser<'a> {
    pub terms: &'a Terms,
    pub quantifier: &'a Quantifier,
    /// The variables that the body mentions.
    pub used: &'a [Term],
}

impl<'a> Chooser<'a> {
    pub fn new(terms: &'a Terms, quantifier: &'a Quantifier) -> Chooser<'a> {
        Chooser { terms, quantifier, used: terms.free_variables(quantifier.body) }
    }

    /// The best kind that there is: the user's patterns; the smallest terms that mention all
    /// variables; or sets of terms that do so together.
    pub fn primary(&self) -> Vec<Trigger> {
        let mut triggers = self.complete(self.quantifier.patterns.iter().cloned(), 0);
        if triggers.is_empty() {
            let candidates = self.candidates();
            triggers = self.complete(self.singles(&candidates, true), 0);
            if triggers.is_empty() {
                triggers = self.complete(self.singles(&candidates, false), 0);
            }
            if triggers.is_empty() {
                let covers = self.covers(&candidates, |part| self.missing_of(&[part]));
                triggers = self.complete(covers.into_iter().take(2), 1);
            }
        }
        triggers
    }

    /// The other kinds, and as a last resort all classes for each variable. The best come first.
    pub fn reserve(&self, primary: &[&Trigger], style: Style) -> Vec<Trigger> {
        let (candidates, fallback) =
            (self.candidates(), if primary.is_empty() { 0 } else { style.fallback });
        let mut triggers = self.complete(self.singles(&candidates, false), fallback);
        triggers.extend(
            self.covers(&candidates, |part| self.missing_of(&[part]))
                .iter()
                .map(|cover| self.trigger(cover, fallback + 1, style.guess)),
        );
        let last =
            if triggers.is_empty() && primary.is_empty() { 2 } else { 2 * style.fallback + 2 };
        triggers.push(self.trigger(&[], last, style.guess));
        triggers.retain(|trigger| {
            trigger.atoms.len() <= 4 * MAX_APPLICATIONS
                && primary.iter().all(|other| other.atoms != trigger.atoms)
        });
        triggers.sort_by_key(|trigger| trigger.penalty);
        triggers
    }

    fn complete(&self, all: impl IntoIterator<Item = Vec<Term>>, penalty: u32) -> Vec<Trigger> {
        let triggers = all.into_iter().map(|parts| self.trigger(&parts, penalty, 0));
        triggers
            .filter(|trigger| {
                !trigger.atoms.is_empty()
                    && trigger.atoms.iter().all(|&atom| self.is_matchable(atom))
            })
            .collect()
    }

    fn trigger(&self, parts: &[Term], penalty: u32, guess: u32) -> Trigger {
        let mut atoms = Vec::new();
        parts.iter().for_each(|&part| self.gather(part, &mut atoms));
        let (mut missing, mut solved) = (self.missing(&atoms), Vec::new());
        for &cell in atoms.iter().flat_map(|&atom| self.terms.args(atom)) {
            let mut open = self
                .terms
                .free_variables(cell)
                .iter()
                .filter(|variable| missing.contains(variable));
            if let (Some(&variable), None) = (open.next(), open.next())
                && self.is_solvable(cell, variable)
            {
                missing.retain(|&other| other != variable);
                solved.push((variable, cell));
            }
        }
        let penalty = penalty + guess * missing.len() as u32 + solved.len() as u32;
        atoms.extend(missing);
        Trigger { atoms, solved, shapes: Vec::new(), penalty }
    }

    fn is_solvable(&self, cell: Term, variable: Term) -> bool {
        let is_fine = |(leaf, factor): &(Term, Rational)| match *leaf == variable {
            true => factor.abs() == Rational::ONE,
            false => self
                .terms
                .free_variables(*leaf)
                .iter()
                .all(|free| *free != variable && self.used.contains(free)),
        };
        matches!(self.terms.sort(cell), INT | REAL)
            && self.terms.sort(cell) == self.terms.sort(variable)
            && {
                let leaves = Linear::of(self.terms, cell).leaves;
                leaves.iter().all(is_fine) && leaves.iter().any(|leaf| leaf.0 == variable)
            }
    }

    pub fn is_matchable(&self, term: Term) -> bool {
        self.terms.contents(term).free_variable && is_application(self.terms.op(term))
    }

    /// Adds the applications in a term, or the outermost of them if they are too many.
    pub fn gather(&self, part: Term, atoms: &mut Vec<Term>) {
        let (mut found, mut next, most) = (vec![part.atom()], 0, atoms.len() + MAX_APPLICATIONS);
        while let Some(&term) =
            found.get(next).filter(|_| atoms.len() < most && next < 4 * MAX_APPLICATIONS)
        {
            atoms.extend((self.is_matchable(term) && !atoms.contains(&term)).then_some(term));
            if self.terms.op(term) != Op::Forall {
                found.extend(
                    self.terms
                        .args(term)
                        .iter()
                        .map(|arg| arg.atom())
                        .filter(|&arg| self.terms.contents(arg).free_variable),
                );
            }
            next += 1;
        }
    }

    /// The variables that are no argument of these applications.
    fn missing(&self, atoms: &[Term]) -> Vec<Term> {
        let is_set =
            |variable: &Term| atoms.iter().any(|&atom| self.terms.args(atom).contains(variable));
        self.used.iter().copied().filter(|variable| !is_set(variable)).collect()
    }

    fn missing_of(&self, parts: &[Term]) -> Vec<Term> {
        let mut atoms = Vec::new();
        parts.iter().for_each(|&part| self.gather(part, &mut atoms));
        self.missing(&atoms)
    }

    /// The open subterms of the body, each after its arguments.
    pub fn subterms(&self) -> Vec<Term> {
        let (mut found, mut next) = (vec![self.quantifier.body.atom()], 0);
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(&term) = found.get(next) {
            let args = self
                .terms
                .args(term)
                .iter()
                .map(|arg| arg.atom())
                .filter(|_| !is_witness(self.terms.op(term)));
            found.extend(
                args.filter(|&arg| self.terms.contents(arg).free_variable && seen.insert(arg)),
            );
            next += 1;
        }
        found.sort_unstable();
        found
    }

    /// The applications that set more variables than any of their arguments does, best first.
    fn candidates(&self) -> Vec<Term> {
        let (mut sets, mut candidates) = (FxHashMap::default(), Vec::new());
        for term in self.subterms().into_iter().filter(|&term| self.is_matchable(term)) {
            let count = self.used.len() - self.missing_of(&[term]).len();
            let inner = self.terms.args(term).iter().filter_map(|arg| sets.get(&arg.atom())).max();
            candidates.extend((count > inner.copied().unwrap_or(0)).then_some(term));
            sets.insert(term, count);
        }
        candidates.sort_by_key(|term| std::cmp::Reverse(sets[term]));
        candidates.truncate(MAX_CANDIDATES);
        candidates
    }

    /// With `avoids_loops`, none of which the body has a larger instance, as `f(g(x))` is of `f(x)`.
    fn singles(&self, candidates: &[Term], avoids_loops: bool) -> Vec<Vec<Term>> {
        let others = if avoids_loops { self.subterms() } else { Vec::new() };
        let loops =
            |part: Term| others.iter().any(|&other| self.grows_into(part, other, 4) == Some(true));
        let singles =
            candidates.iter().filter(|&&part| self.missing_of(&[part]).is_empty() && !loops(part));
        singles.take(MAX_SINGLE).map(|&part| vec![part]).collect()
    }

    /// If the term looks like an instance of the pattern: whether a variable gets a larger open term.
    pub fn grows_into(&self, pattern: Term, term: Term, depth: u32) -> Option<bool> {
        let terms = self.terms;
        if matches!(terms.op(pattern), Op::Variable(_)) {
            return Some(terms.contents(term).free_variable && !terms.args(term).is_empty());
        } else if pattern == term {
            return Some(false);
        } else if depth == 0
            || terms.op(pattern) != terms.op(term)
            || terms.args(pattern).len() != terms.args(term).len()
        {
            return None;
        }
        let mut pairs = terms.args(pattern).iter().zip(terms.args(term));
        pairs.try_fold(false, |grows, (&part, &arg)| {
            Some(self.grows_into(part, arg, depth - 1)? || grows)
        })
    }

    /// The sets of terms that leave the fewest variables without a value, small ones first.
    pub fn covers(
        &self,
        candidates: &[Term],
        missing: impl Fn(Term) -> Vec<Term>,
    ) -> Vec<Vec<Term>> {
        let partial: Vec<(Term, Vec<Term>)> = candidates
            .iter()
            .map(|&part| (part, missing(part)))
            .filter(|part| !part.1.is_empty())
            .collect();
        let mut covers: Vec<(usize, Vec<Term>)> = Vec::new();
        for (first, missing) in partial.iter().take(4 * MAX_MULTIPLE) {
            let (mut cover, mut missing) = (vec![*first], missing.clone());
            // Again and again, the term that sets most of the missing variables.
            while let Some((part, left)) = partial.iter().min_by_key(|part| {
                missing.iter().filter(|variable| part.1.contains(variable)).count()
            }) && missing.iter().any(|variable| !left.contains(variable))
            {
                missing.retain(|variable| left.contains(variable));
                cover.push(*part);
            }
            cover.sort_unstable();
            covers.extend(Some((missing.len(), cover)).filter(|cover| !covers.contains(cover)));
        }
        covers.sort_by_key(|(missing, cover)| (*missing, cover.len()));
        let fewest = covers.first().map_or(0, |cover| cover.0);
        covers
            .into_iter()
            .take_while(|cover| cover.0 == fewest)
            .take(MAX_MULTIPLE)
            .map(|cover| cover.1)
            .collect()
    }
}
