//! A refutation as a graph of steps, together with the shared steps below it.
//!
//! Steps have the numbers that the checker gives them in a rejection: the shared steps in force come
//! first, whether this refutation uses them or not.

use nocert_certs::{Refutation, Step, Term};
use nocert_checker::limits::Work;
use nocert_checker::replay::Premises;
use nocert_checker::rules::{Rules, Symmetries};
use nocert_checker::terms::{Loaded, Terms};
use rustc_hash::FxHashSet;

use super::shelf::{Clauses, Shelf};

pub(super) struct Derivation<'a> {
    /// Nothing is shared with the refutation of an evaluation.
    shared: Option<&'a Shelf>,
    refutation: &'a Refutation,
    own: Clauses,
}

impl<'a> Derivation<'a> {
    pub fn new(shared: Option<&'a Shelf>, refutation: &'a Refutation) -> Derivation<'a> {
        let first = shared.map_or(0, |shelf| shelf.steps.len());
        Derivation { shared, refutation, own: Clauses { first, ..Clauses::default() } }
    }

    pub fn has_shared_steps(&self) -> bool {
        self.own.first > 0
    }

    /// The number after that of the last step.
    pub fn end(&self) -> usize {
        self.own.first + self.refutation.steps.len()
    }

    /// Computes the clauses of the steps before this number.
    pub fn compute(
        &mut self,
        terms: &mut Terms,
        loaded: &Loaded,
        end: usize,
    ) -> Result<(), String> {
        let steps = &self.refutation.steps[..end.saturating_sub(self.own.first)];
        terms.work = Work::new(&terms.limits, 2 * (terms.count() + steps.len()));
        let (listings, orderings) =
            (loaded.lists(&self.refutation.listings)?, loaded.orderings(self.refutation)?);
        let mut rules = Rules::default();
        rules.begin(Symmetries::new(terms, Premises(&[], &[]), listings, &orderings)?);
        self.own.extend(terms, loaded, &mut rules, steps)
    }

    pub fn step(&self, number: usize) -> &'a Step {
        let shared = self.shared.and_then(|shelf| shelf.steps.get(number));
        shared.unwrap_or_else(|| &self.refutation.steps[number - self.own.first])
    }

    fn runs(&self) -> impl Iterator<Item = &Clauses> {
        self.shared.map(|shelf| &shelf.clauses).into_iter().chain([&self.own])
    }

    /// It is empty also for a step that has not been computed.
    pub fn clause(&self, number: usize) -> &[Term] {
        self.runs().find_map(|clauses| clauses.get(number)).unwrap_or_default()
    }

    /// The steps that this one follows from, in order.
    pub fn antecedents(&self, number: usize) -> Vec<usize> {
        let Step::Chain { hints, .. } = self.step(number) else { return Vec::new() };
        let hinted = hints.iter().filter_map(|&back| number.checked_sub(back as usize));
        // A clause of one literal needs no hint, but a reader wants to be told of it.
        let unit = |&literal: &Term| self.runs().find_map(|run| run.units.get(&!literal).copied());
        let units = hinted.clone().flat_map(|step| self.clause(step)).filter_map(unit);
        let mut from: Vec<usize> = hinted.chain(units).filter(|&step| step < number).collect();
        from.sort_unstable();
        from.dedup();
        from
    }

    /// The refutation's own steps and the shared ones that they rest on, in order.
    pub fn used(&self) -> Vec<usize> {
        let mut used: Vec<usize> = (self.own.first..self.end()).collect();
        let (mut seen, mut next) = (FxHashSet::default(), 0);
        while let Some(&number) = used.get(next).filter(|_| self.has_shared_steps()) {
            let from = self.antecedents(number).into_iter();
            used.extend(from.filter(|&step| step < self.own.first && seen.insert(step)));
            next += 1;
        }
        used.sort_unstable();
        used
    }
}
