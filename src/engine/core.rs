//! The state that all theories share, and the queues through which they change it.

use std::collections::VecDeque;

use nocert_certs::{Rule, Sort, Term};
use nocert_checker::Limits;
use nocert_checker::terms::{BOOL, INT, REAL, TRUE, Terms};
use rustc_hash::FxHashSet;

use super::logic::Logic;
use crate::certify::{Fact, Proof};
use crate::monitor::Monitor;
use crate::sat::{Reason, Sat};
use crate::theory::cardinality::Sizes;
use crate::theory::equality::Egraph;
use crate::theory::quantifiers::Instantiation;

/// How many steps of the congruence closure take as long as one propagation.
const VISITS_PER_EFFORT: u64 = 8;

/// A lemma that is called for from more than one place, and must be added only once.
#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Once {
    Cases(Term),
    Read { container: Term, index: Term },
    Extensionality(Term, Term),
    Outside(Term),
    Pigeonhole(Term),
}

pub(crate) struct Core {
    /// The reader's store, which is lent to the engine while it works.
    pub terms: Terms,
    /// The `:pattern`s of each quantifier that has any, lent in the same way.
    pub hints: crate::input::Hints,
    pub proof: Proof,
    pub sat: Sat,
    pub egraph: Egraph,
    pub sizes: Sizes,
    pub monitor: Monitor,
    pub instantiation: Instantiation,
    /// Those that have been asserted.
    pub premises: Vec<Term>,
    /// Those of the present search.
    pub assumptions: Vec<Term>,
    /// Work that the SAT core does not see, in units of about one propagation. Theories add to it,
    /// so that a budget means much the same time on every problem.
    pub effort: u64,
    /// The effort that [`Core::afford`] never goes past.
    pub ceiling: u64,
    /// The effort at which the search pauses.
    pub(super) budget_end: u64,
    pub(super) logic: Logic,
    /// The position of the theory that is being called.
    pub(super) caller: u8,
    wanted: Vec<bool>,
    added: FxHashSet<Once>,
    pub(super) unregistered: VecDeque<Term>,
    pub(super) lemmas: VecDeque<Fact>,

    pub(super) wants_restart: bool,
    /// Whether anything has been added since this was last cleared.
    pub(super) has_news: bool,
}

impl Core {
    pub(super) fn new(monitor: Monitor, certify: bool) -> Core {
        Core {
            terms: Terms::new(Limits::default()),
            hints: Default::default(),
            proof: Proof::new(certify),
            sat: Sat::new(),
            egraph: Egraph::new(),
            sizes: Sizes::default(),
            monitor,
            instantiation: Instantiation::default(),
            premises: Vec::new(),
            assumptions: Vec::new(),
            effort: 0,
            ceiling: u64::MAX,
            budget_end: 0,
            logic: Logic::default(),
            caller: 0,
            wanted: vec![true],
            added: FxHashSet::default(),
            unregistered: VecDeque::new(),
            lemmas: VecDeque::new(),

            wants_restart: false,
            has_news: false,
        }
    }

    #[inline]
    pub fn is_wanted(&self, term: Term) -> bool {
        self.wanted.get(term.index()).is_some_and(|&wanted| wanted)
    }

    /// Has the term registered with every theory. A formula becomes an atom of the search.
    #[inline]
    pub fn want(&mut self, term: Term) {
        if self.is_wanted(term) {
            return;
        }
        if term.index() >= self.wanted.len() {
            self.wanted.resize(self.terms.count(), false);
            self.sat.grow(self.terms.count());
        }
        self.wanted[term.index()] = true;
        if self.terms.sort(term) == BOOL {
            self.sat.activate(term);
        }
        self.unregistered.push_back(term.atom());
        self.has_news = true;
    }

    /// Gives the fact's clause to the SAT core for good, as soon as the caller returns. A clause of
    /// one literal sends the search back to level 0.
    pub fn add(&mut self, fact: Fact) {
        if self.proof.clause(fact).contains(&TRUE) {
            return;
        }
        for at in 0..self.proof.clause(fact).len() {
            self.want(self.proof.clause(fact)[at]);
        }
        self.lemmas.push_back(fact);
        self.has_news = true;
    }

    /// Logs a rule with the clause that the checker will compute for it, and adds that clause.
    pub fn lemma(&mut self, rule: Rule, clause: &[Term]) -> Fact {
        let fact = self.proof.record(rule, clause);
        self.add(fact);
        fact
    }

    /// Whether this is the first call for the lemma.
    pub fn is_first(&mut self, lemma: Once) -> bool {
        self.added.insert(lemma)
    }

    /// Makes an unassigned, wanted literal true. The caller is asked to explain it if need be.
    #[inline]
    pub fn imply(&mut self, literal: Term, tag: u32) {
        self.sat.assign(literal, Reason::Theory(self.caller, tag));
    }

    /// All the work so far, in units that are the same on every run.
    #[inline]
    pub fn spent(&self) -> u64 {
        self.sat.propagations + self.egraph.visits / VISITS_PER_EFFORT + self.effort
    }

    #[inline]
    pub fn is_over_budget(&self) -> bool {
        self.spent() >= self.budget_end
    }

    /// Whether there is room below the ceiling for work that has to come before any search. If so,
    /// the budget grows by that much, and if not, the search pauses.
    pub fn afford(&mut self, effort: u64) -> bool {
        let has_room = self.spent().saturating_add(effort) < self.ceiling;
        self.budget_end = if has_room { self.budget_end.saturating_add(effort) } else { 0 };
        has_room
    }

    /// The effort until the search pauses.
    pub fn budget_left(&self) -> u64 {
        self.budget_end.saturating_sub(self.spent())
    }

    /// Ends this search without an answer, because it takes a larger budget to go on.
    pub fn pause(&mut self) {
        self.budget_end = 0;
        self.restart();
    }

    /// Sends the search back to its assumptions, so that new phases and activities take effect.
    pub fn restart(&mut self) {
        self.wants_restart = true;
        self.has_news = true;
    }

    /// Whether the search has something new to work on since the final check began.
    pub fn has_news(&self) -> bool {
        self.has_news || !self.sat.is_propagated()
    }

    /// Whether the values of the sort come from [`crate::theory::Theory::value`].
    #[inline]
    pub fn is_interpreted(&self, sort: Sort) -> bool {
        sort == INT || sort == REAL || self.terms.sorts.width(sort).is_some()
    }

    /// Puts the term into the congruence closure, with the arguments that congruence looks at.
    pub fn share(&mut self, term: Term) {
        if self.egraph.node(term).is_none() {
            let first = self.egraph.count();
            self.egraph.add(&self.terms, term);
            self.want_nodes_from(first);
        }
    }

    pub(super) fn want_nodes_from(&mut self, first: usize) {
        let terms = self.egraph.nodes_from(first).map(|node| self.egraph.term(node));
        let terms: smallvec::SmallVec<[Term; 8]> = terms.collect();
        terms.into_iter().for_each(|term| self.want(term));
        self.has_news = true;
    }

    /// The literal `a = b`, known both to the congruence closure and to the theory of its sort.
    pub fn shared_equality(&mut self, a: Term, b: Term) -> Term {
        let equality = self.terms.equal(a, b);
        if self.terms.sort(a) == BOOL {
            self.want(equality)
        } else {
            self.share(equality.atom())
        }
        equality
    }
}
