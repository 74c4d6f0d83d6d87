//! All of an engine that lies below its theories.

use std::sync::Arc;

use nocert_certs::Term;
use nocert_checker::terms::Terms;

use super::{Agenda, Budget, Context, Egraph, Premises, Relevancy, Sizes, View};
use crate::certify::{Fact, Proof};
use crate::input::Hints;
use crate::model::Model;
use crate::sat::Sat;
use crate::scoped::Scoped;
use crate::tuning::Tuning;

/// The search owns these. A theory sees them only through a [`Context`].
pub(crate) struct Services {
    pub tuning: Arc<Tuning>,
    pub sat: Sat,
    pub egraph: Egraph,
    pub sizes: Sizes,
    pub relevancy: Relevancy,
    pub agenda: Agenda,
    pub budget: Budget,
    pub premises: Premises,
    pub candidate: Option<Model>,
    /// The clause that refuted the last assumptions.
    pub blamed: Option<Fact>,
    /// Whether it leaves the proof log to another engine, and so never has it collected.
    pub is_guest: bool,
    pub scopes: usize,
    /// The effort of the SAT core and the congruence closure that the budget knows of.
    pub charged: u64,
    /// Room for a clause.
    pub clause: Vec<Term>,
}

impl Services {
    pub fn new(tuning: Arc<Tuning>, budget: Budget, is_partial: bool) -> Services {
        let (sizes, agenda, premises, clause) = Default::default();
        let (sat, egraph, relevancy) =
            (Sat::new(tuning.clone()), Egraph::new(is_partial), Relevancy::new(is_partial));
        Services {
            tuning,
            sat,
            egraph,
            sizes,
            relevancy,
            agenda,
            budget,
            premises,
            candidate: None,
            blamed: None,
            is_guest: false,
            scopes: 0,
            charged: 0,
            clause,
        }
    }

    fn scoped(&mut self) -> [&mut dyn Scoped; 5] {
        [
            &mut self.egraph,
            &mut self.sizes,
            &mut self.relevancy,
            &mut self.agenda,
            &mut self.premises.asserted,
        ]
    }

    pub fn open_scope(&mut self) {
        self.scopes += 1;
        self.sat.open_scope();
        self.egraph.push_level();
        self.relevancy.push_level();
        self.scoped().into_iter().for_each(|service| service.open_scope());
    }

    /// Returns the number of scopes that are left, and of observed literals.
    pub fn close_scope(&mut self) -> (usize, usize) {
        self.scopes -= 1;
        self.agenda.clear();
        self.premises.assumed.clear();
        self.candidate = None;
        self.relevancy.backtrack(&mut self.sat, self.scopes);
        self.sat.close_scope();
        self.egraph.backtrack(self.scopes, self.sat.observed().len());
        self.scoped().into_iter().for_each(|service| service.close_scope());
        (self.scopes, self.sat.observed().len())
    }

    #[inline]
    pub fn context<'a>(
        &'a mut self,
        terms: &'a mut Terms,
        hints: &'a Hints,
        proof: &'a mut Proof,
    ) -> Context<'a> {
        let Services { sat, egraph, sizes, relevancy, agenda, budget, premises, tuning, .. } = self;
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

    pub fn view<'a>(&'a self, terms: &'a Terms) -> View<'a> {
        let Services { sat, egraph, sizes, relevancy, tuning, budget, .. } = self;
        View { terms, sat, egraph, sizes, relevancy, tuning, monitor: &budget.monitor }
    }
}
