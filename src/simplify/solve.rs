//! The premises that can be [solved](crate::solve) for declared constants.

use nocert_certs::Term;
use nocert_checker::terms::Terms;
use rustc_hash::FxHashMap;

use super::Premise;
use crate::certify::{Equation, Fact, Steps};
use crate::formulas::is_constant;
use crate::solve::{for_flag, for_number, for_side};

/// A premise that says `constant = value`.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub value: Term,
    pub fact: Fact,
    pub position: usize,
}

/// The first equation for each constant that `is_free`. They may go in circles.
pub(super) fn candidates(
    steps: &mut Steps,
    premises: &[Premise],
    is_free: impl Fn(Term) -> bool,
) -> FxHashMap<Term, Candidate> {
    let mut found = FxHashMap::default();
    for (position, &premise) in premises.iter().enumerate() {
        let is_open = |terms: &Terms, term: Term| {
            is_constant(terms, term) && is_free(term) && !found.contains_key(&term)
        };
        // A model could not give a value to a constant that is solved for a quantifier.
        if !steps.terms.contents(premise.0).quantifier
            && let Some(Equation { left, right, fact: Some(fact) }) =
                for_side(steps.terms, premise, is_open)
                    .or_else(|| for_flag(steps, premise, is_open))
                    .or_else(|| for_number(steps, premise, is_open))
        {
            found.insert(left, Candidate { value: right, fact, position });
        }
    }
    found
}
