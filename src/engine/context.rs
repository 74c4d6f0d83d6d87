//! The borrows through which a theory reaches the engine.
//!
//! A [`Context`] has them all. A function that needs less takes less: a [`View`] to read,
//! [`Lemmas`] to add clauses and atoms, or [`Steps`] to prove something. None of them gives out
//! the SAT core.

use std::sync::Arc;

use nocert_certs::{Rule, Term};
use nocert_checker::terms::Terms;

use super::{Agenda, Budget, Egraph, Lemmas, Relevancy, Sizes, View};
use crate::certify::{Fact, Proof, Steps};
use crate::input::Hints;
use crate::sat::{Reason, Sat};
use crate::scoped::ScopedVec;
use crate::tuning::Tuning;

/// What all the engines of a script share.
pub(crate) struct Workspace<'a> {
    pub terms: &'a mut Terms,
    pub hints: &'a Hints,
    pub proof: &'a mut Proof,
}

/// What a search starts from.
#[derive(Default)]
pub(crate) struct Premises {
    pub asserted: ScopedVec<(Term, Fact)>,
    pub assumed: Vec<Term>,
}

impl Premises {
    pub fn all(&self) -> impl Iterator<Item = Term> {
        self.asserted.iter().map(|premise| premise.0).chain(self.assumed.iter().copied())
    }
}

pub(crate) struct Context<'a> {
    pub(super) terms: &'a mut Terms,
    pub(super) proof: &'a mut Proof,
    pub(super) sat: &'a mut Sat,
    pub(super) agenda: &'a mut Agenda,
    pub(super) budget: &'a mut Budget,
    pub(super) egraph: &'a Egraph,
    pub(super) sizes: &'a Sizes,
    pub(super) relevancy: &'a Relevancy,
    pub(super) premises: &'a Premises,
    pub(super) hints: &'a Hints,
    pub(super) tuning: &'a Arc<Tuning>,
}

impl<'a> Context<'a> {
    #[inline]
    pub fn terms(&self) -> &Terms {
        self.terms
    }

    #[inline]
    pub fn terms_mut(&mut self) -> &mut Terms {
        self.terms
    }

    #[inline]
    pub fn proof(&mut self) -> &mut Proof {
        self.proof
    }

    #[inline]
    pub fn budget(&self) -> &Budget {
        self.budget
    }

    /// As [`Budget::spend`].
    #[inline]
    pub fn spend(&mut self, effort: u64) {
        self.budget.spend(effort);
    }

    /// As [`Budget::afford`].
    pub fn afford(&mut self, effort: u64) -> bool {
        self.budget.afford(effort)
    }

    /// What is known of the terms that have been wanted.
    #[inline]
    pub fn agenda(&self) -> &Agenda {
        self.agenda
    }

    #[inline]
    pub fn egraph(&self) -> &'a Egraph {
        self.egraph
    }

    #[inline]
    pub fn sizes(&self) -> &'a Sizes {
        self.sizes
    }

    #[inline]
    pub fn relevancy(&self) -> &'a Relevancy {
        self.relevancy
    }

    #[inline]
    pub fn premises(&self) -> &'a Premises {
        self.premises
    }

    #[inline]
    pub fn hints(&self) -> &'a Hints {
        self.hints
    }

    #[inline]
    pub fn tuning(&self) -> &'a Arc<Tuning> {
        self.tuning
    }

    #[inline]
    pub fn value(&self, literal: Term) -> Option<bool> {
        self.sat.value(literal)
    }

    #[inline]
    pub fn is_true(&self, literal: Term) -> bool {
        self.sat.is_true(literal)
    }

    /// For the search: the position of the theory that it is about to call.
    #[inline]
    pub fn set_caller(&mut self, position: u8) {
        self.agenda.caller = position;
    }

    pub fn reborrow(&mut self) -> Context<'_> {
        let Context {
            terms,
            proof,
            sat,
            agenda,
            budget,
            egraph,
            sizes,
            relevancy,
            premises,
            hints,
            tuning,
        } = self;
        Context {
            terms,
            proof,
            sat,
            agenda,
            budget,
            egraph,
            sizes,
            relevancy,
            premises,
            hints,
            tuning,
        }
    }

    #[inline]
    pub fn view(&self) -> View<'_> {
        let Context { terms, sat, egraph, sizes, relevancy, tuning, .. } = self;
        View { terms, sat, egraph, sizes, relevancy, tuning, monitor: &self.budget.monitor }
    }

    #[inline]
    pub fn lemmas(&mut self) -> Lemmas<'_> {
        let Context { terms, proof, sat, agenda, relevancy, tuning, budget, .. } = self;
        Lemmas { terms, proof, sat, agenda, relevancy, tuning, monitor: &budget.monitor }
    }

    #[inline]
    pub fn steps(&mut self) -> Steps<'_> {
        Steps { terms: self.terms, proof: self.proof }
    }

    /// As [`Lemmas::want`].
    #[inline]
    pub fn want(&mut self, term: Term) {
        self.lemmas().want(term);
    }

    /// As [`Lemmas::add`].
    #[inline]
    pub fn add(&mut self, fact: Fact) {
        self.lemmas().add(fact);
    }

    /// As [`Lemmas::lemma`].
    pub fn lemma(&mut self, rule: Rule, clause: &[Term]) {
        self.lemmas().lemma(rule, clause);
    }

    /// Makes an unassigned, wanted literal true. The caller is asked to explain it if need be.
    #[inline]
    pub fn imply(&mut self, literal: Term, tag: u32) {
        debug_assert!(self.agenda.is_wanted(literal), "only an atom of the search can be implied");
        debug_assert!(self.value(literal).is_none(), "an implied literal has no value yet");
        self.sat.assign(literal, Reason::Theory(self.agenda.caller, tag));
    }

    /// Whether the search has something new to work on.
    #[inline]
    pub fn has_pending_work(&self) -> bool {
        self.agenda.has_pending_work() || !self.sat.is_propagated()
    }

    /// Sends the search back to its assumptions, before it takes in anything else.
    pub fn restart(&mut self) {
        self.agenda.restart();
    }

    /// Ends this search without an answer, because it takes a larger budget to go on.
    pub fn pause(&mut self) {
        self.budget.grant(0);
        self.agenda.restart();
    }
}
