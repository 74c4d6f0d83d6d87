//! The borrows through which a theory reaches the engine.
//!
//! A [`Context`] has them all. A function that needs less takes less: a [`View`] to read,
//! [`Lemmas`] to add clauses and atoms, or [`Steps`] to prove something.

use std::borrow::Cow;
use std::sync::Arc;

use nocert_certs::{Rule, Term};
use nocert_checker::terms::Terms;

use super::{Agenda, Budget, Egraph, Lemmas, Node, Relevancy, Sizes};
use crate::certify::{Fact, Proof, Steps};
use crate::input::Hints;
use crate::monitor::Monitor;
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

/// The present assignment and its classes.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub terms: &'a Terms,
    pub sat: &'a Sat,
    pub egraph: &'a Egraph,
    pub sizes: &'a Sizes,
    pub relevancy: &'a Relevancy,
    pub tuning: &'a Tuning,
    pub monitor: &'a Monitor,
}

impl<'a> View<'a> {
    /// The nodes that a model has to account for, each after its arguments.
    pub fn nodes(self) -> impl Iterator<Item = Node> + use<'a> {
        let nodes: Cow<[Node]> = self.relevancy.nodes(self.egraph);
        (0..nodes.len()).map(move |at| nodes[at])
    }

    /// Their terms, without the negated formulas. Such a one is a leaf, whatever its operator is.
    pub fn unnegated_terms(self) -> impl Iterator<Item = Term> + use<'a> {
        self.nodes().map(|node| self.egraph.term(node)).filter(|term| !term.is_negated())
    }

    /// The roots among the nodes.
    pub fn roots(self) -> impl Iterator<Item = Node> + use<'a> {
        self.nodes().filter(|&node| self.egraph.root(node) == node)
    }

    /// The true `distinct`s that have no literal for each pair.
    pub fn wide_distincts(self) -> impl Iterator<Item = Term> + use<'a> {
        let holds =
            move |&distinct: &Term| self.sat.is_true(distinct) && self.relevancy.counts(distinct);
        self.egraph.wide_distincts().iter().copied().filter(holds)
    }
}

pub(crate) struct Context<'a> {
    pub terms: &'a mut Terms,
    pub proof: &'a mut Proof,
    pub sat: &'a mut Sat,
    pub agenda: &'a mut Agenda,
    pub budget: &'a mut Budget,
    pub egraph: &'a Egraph,
    pub sizes: &'a Sizes,
    pub relevancy: &'a Relevancy,
    pub premises: &'a Premises,
    pub hints: &'a Hints,
    pub tuning: &'a Arc<Tuning>,
}

impl Context<'_> {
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
        self.sat.assign(literal, Reason::Theory(self.agenda.caller, tag));
    }

    /// Whether the search has something new to work on.
    #[inline]
    pub fn has_pending_work(&self) -> bool {
        self.agenda.has_pending_work() || !self.sat.is_propagated()
    }

    /// Ends this search without an answer, because it takes a larger budget to go on.
    pub fn pause(&mut self) {
        self.budget.grant(0);
        self.agenda.restart();
    }
}
