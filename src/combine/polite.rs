//! The polite method (Ranise, Ringeissen and Zarba): name every element that is needed.
//!
//! A theory's strong witness adds terms for the elements that make its containers differ and that
//! its constructors hold. Those terms are then arranged like any others, so the sort's owner counts
//! them. Every disequality gets its witness before anything is counted, and in no other way.

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::Terms;

use crate::certify::Fact;
use crate::engine::{Context, Separation, Statistics, Theory};
use crate::scoped::{ScopedSet, ScopedVec};

#[derive(Default)]
pub(super) struct Polite {
    /// The sorts that are combined by this method.
    sorts: Vec<Sort>,
    /// The equations between values that hold elements of those.
    equations: ScopedVec<Term>,
    witnessed: ScopedSet<Term>,
}

crate::scoped::by_fields!(Polite: equations, witnessed);

impl Polite {
    pub fn new(sorts: Vec<Sort>) -> Polite {
        Polite { sorts, ..Polite::default() }
    }

    fn holds_elements(&self, terms: &Terms, term: Term) -> bool {
        terms.sorts.components(terms.sort(term)).iter().any(|part| self.sorts.contains(part))
    }
}

impl Theory for Polite {
    fn register(&mut self, context: &mut Context, term: Term) {
        if context
            .terms
            .args_of(Op::Equal, term)
            .is_some_and(|sides| self.holds_elements(context.terms, sides[0]))
        {
            self.equations.push(term);
        }
    }

    fn final_check(&mut self, context: &mut Context) -> Result<(), Fact> {
        for &equation in self.equations.iter() {
            if let (&[a, b], true) = (
                context.terms.args(equation),
                context.sat.is_true(!equation) && self.witnessed.insert(equation),
            ) {
                context.lemmas().witness(a, b);
            }
        }
        Ok(())
    }

    /// Containers that a function tells apart get an equation, and so in time a witness.
    fn separate(&mut self, context: &mut Context, a: Term, b: Term) -> Separation {
        if !self.holds_elements(context.terms, a)
            || context.terms.sorts.container(context.terms.sort(a)).is_none()
        {
            return Separation::Split;
        }
        context.lemmas().split_on_equality(a, b);
        Separation::Done
    }

    fn report(&self, statistics: &mut Statistics) {
        statistics.add("witnesses", self.witnessed.len() as u64);
    }
}
