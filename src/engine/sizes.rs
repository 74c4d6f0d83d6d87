//! The literals `|S| ≤ k`, and the sizes that they leave.
//!
//! Nothing assumes that a sort has a value to spare: the size of every sort follows from those of
//! the declared ones, and a literal can be about any of them.

use std::collections::BTreeMap;

use nocert_certs::{Op, Rule, Sort, Term};
use rustc_hash::FxHashMap;

use super::{Lemmas, View};
use crate::certify::{Fact, Steps};
use crate::sat::Sat;
use crate::scoped::{Journal, Scoped};

/// The wanted literals `|S| ≤ k`, by sort and bound.
#[derive(Default)]
pub(crate) struct Sizes {
    literals: BTreeMap<Sort, BTreeMap<u32, Term>>,
    added: Journal<(Sort, u32)>,
}

impl Sizes {
    pub fn insert(&mut self, sort: Sort, bound: u32, literal: Term) {
        self.literals.entry(sort).or_default().insert(bound, literal);
        self.added.note((sort, bound));
    }

    /// The sorts that have such a literal.
    pub fn sorts(&self) -> impl Iterator<Item = Sort> {
        self.literals.keys().copied()
    }

    /// The next stronger and the next weaker literal.
    pub fn neighbours(&self, sort: Sort, bound: u32) -> [Option<Term>; 2] {
        let bounds = &self.literals[&sort];
        [bounds.range(..bound).next_back(), bounds.range(bound..).nth(1)]
            .map(|found| Some(*found?.1))
    }

    /// The least `k` for which `|S| ≤ k` is true.
    pub(super) fn upper(&self, sat: &Sat, sort: Sort) -> Option<u32> {
        Some(*self.literals.get(&sort)?.iter().find(|(_, literal)| sat.is_true(**literal))?.0)
    }

    /// The fewest elements that the literals which are false at this level allow.
    pub fn lower_at(&self, sat: &Sat, sort: Sort, level: u32) -> u32 {
        let is_false = |literal: Term| sat.is_true(!literal) && sat.level_of(literal) <= level;
        let mut all = self.literals.get(&sort).into_iter().flatten();
        all.rfind(|(_, literal)| is_false(**literal))
            .map_or(1, |(&bound, _)| bound.saturating_add(1))
    }
}

impl Scoped for Sizes {
    fn open_scope(&mut self) {
        self.added.open();
    }

    fn close_scope(&mut self) {
        for (sort, bound) in self.added.close() {
            let bounds = self.literals.entry(sort).or_default();
            bounds.remove(&bound);
            if bounds.is_empty() {
                self.literals.remove(&sort);
            }
        }
    }
}

impl View<'_> {
    /// The size of each declared sort in the candidate model: one element for each class, or more if
    /// a lower bound says so.
    pub fn candidate_sizes(self) -> FxHashMap<Sort, u32> {
        let (mut sizes, sorts) = (FxHashMap::default(), &self.terms.sorts);
        for sort in self.roots().map(|root| self.terms.sort(self.egraph.term(root))) {
            if sorts.is_declared(sort) {
                *sizes.entry(sort).or_default() += 1;
            }
        }
        for sort in self.sizes.sorts().filter(|&sort| sorts.is_declared(sort)) {
            let size = sizes.entry(sort).or_default();
            *size = self.fewest_elements(sort).max(*size);
        }
        sizes
    }
}

/// A term that differs from each of these, unless their sort has no more elements than they are.
pub(crate) fn outside(lemmas: &mut Lemmas, avoided: &[Term]) -> Term {
    let outside = lemmas.terms.build(Op::Outside, avoided, lemmas.terms.sort(avoided[0]));
    lemmas.once(("outside", outside, outside), |lemmas| {
        for (&term, fact) in avoided.iter().zip(outside_facts(&mut lemmas.steps(), avoided).2) {
            lemmas.shared_equality(outside, term);
            lemmas.add(fact);
        }
    });
    outside
}

/// That term, the literal that the sort is so small, and for each term the fact that one of the two
/// tells it from the first.
pub(crate) fn outside_facts(steps: &mut Steps, avoided: &[Term]) -> (Term, Term, Vec<Fact>) {
    let sort = steps.terms.sort(avoided[0]);
    let outside = steps.terms.build(Op::Outside, avoided, sort);
    let is_small = steps.terms.card(sort, avoided.len() as u32);
    let fact = |(position, &term)| {
        let differs = !steps.terms.equal(outside, term);
        steps.proof.record(Rule::Outside { outside, position }, &[is_small, differs])
    };
    (outside, is_small, (0..).zip(avoided).map(fact).collect())
}
