//! The polite method (Ranise, Ringeissen and Zarba): name every element that is needed.
//!
//! A theory's strong witness adds terms for the elements that make its containers differ and that
//! its constructors hold. Those terms are then arranged like any others, so the sort's owner counts
//! them. Every disequality gets its witness before a model is built, and no element gets a name in
//! any other way.
//!
//! A theory that has minmods and no such witness gets one from [the shiny method's engines](super::shiny).

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::Terms;
use rustc_hash::FxHashMap;

use crate::certify::Fact;
use crate::engine::{Context, Separation, Statistics, Theory};
use crate::scoped::{ScopedSet, ScopedVec};

#[derive(Default)]
pub(super) struct Polite {
    /// The shared sorts.
    sorts: Vec<Sort>,
    /// For each sort so far, whether its values hold elements of those.
    holders: FxHashMap<Sort, bool>,
    /// The equations between such values.
    equations: ScopedVec<Term>,
    witnessed: ScopedSet<Term>,
    /// A search that is partial has a witness only on the branch that asked for it. These are the
    /// equations that have one on this branch, each with the depth at which it got it.
    on_branch: FxHashMap<Term, usize>,
    depth: usize,
    witnesses: u64,
}

crate::scoped::by_fields!(Polite: equations, witnessed);

impl Polite {
    pub fn new(sorts: Vec<Sort>) -> Polite {
        Polite { sorts, ..Polite::default() }
    }

    fn holds_elements(&mut self, terms: &Terms, term: Term) -> bool {
        let (sort, shared) = (terms.sort(term), &self.sorts);
        *self.holders.entry(sort).or_insert_with(|| holds_elements(terms, sort, shared))
    }
}

/// Whether the values of the sort are made of elements of one of those.
pub(super) fn holds_elements(terms: &Terms, sort: Sort, of: &[Sort]) -> bool {
    terms.sorts.reachable(terms.sorts.components(sort)).iter().any(|part| of.contains(part))
}

impl Theory for Polite {
    fn register(&mut self, context: &mut Context, term: Term) {
        if let Some(&[side, _]) = context.terms().args_of(Op::Equal, term)
            && self.holds_elements(context.terms(), side)
        {
            self.equations.push(term);
        }
    }

    /// The assignment is the conjunction Γ of the paper, and this makes it witness(Γ).
    fn final_check(&mut self, context: &mut Context) -> Result<(), Fact> {
        for &equation in self.equations.iter() {
            let &[a, b] = context.terms().args(equation) else { continue };
            if !context.is_true(!equation) || !context.relevancy().counts(equation) {
                continue;
            }
            let is_new = self.witnessed.insert(equation);
            self.witnesses += u64::from(is_new);
            if is_new
                || (context.relevancy().is_partial() && !self.on_branch.contains_key(&equation))
            {
                context.lemmas().witness(a, b);
                self.on_branch
                    .extend(context.relevancy().is_partial().then_some((equation, self.depth)));
            }
        }
        Ok(())
    }

    /// Values that a function tells apart get an equation, and so in time a witness. Once two have
    /// their constructors, it is their fields that must differ.
    fn separate(&mut self, context: &mut Context, a: Term, b: Term) -> Separation {
        let is_built =
            |term: Term| context.egraph().value(context.egraph().class_of(term)).is_some();
        if !self.holds_elements(context.terms(), a) || (is_built(a) && is_built(b)) {
            return Separation::Split;
        }
        context.lemmas().split_on_equality(a, b);
        Separation::Done
    }

    fn push_level(&mut self) {
        self.depth += 1;
    }

    fn backtrack(&mut self, depth: usize, _: usize) {
        self.depth = depth;
        self.on_branch.retain(|_, since| *since <= depth);
    }

    fn report(&self, statistics: &mut Statistics) {
        statistics.add("witnesses", self.witnesses);
    }
}
