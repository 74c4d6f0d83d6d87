//! Solves equations for declared constants: `x = t`, a Boolean `x` alone, or a linear equation.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, INT, REAL, TRUE, Terms};
use rustc_hash::FxHashMap;

use super::{Premise, provers, sums};
use crate::certify::{Fact, Steps};
use crate::formulas::is_constant;
use crate::numbers::{Polynomial, Rational};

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
    for (position, &(literal, fact)) in premises.iter().enumerate() {
        let is_open = |terms: &Terms, term: Term| {
            is_constant(terms, term) && is_free(term) && !found.contains_key(&term)
        };
        // A model could not give a value to a constant that is solved for a quantifier.
        if !steps.terms.contents(literal).quantifier
            && let Some((constant, value, fact)) = solve(steps, (literal, fact), is_open)
        {
            found.insert(constant, Candidate { value, fact, position });
        }
    }
    found
}

fn solve(
    steps: &mut Steps,
    (literal, fact): Premise,
    is_open: impl Fn(&Terms, Term) -> bool,
) -> Option<(Term, Term, Fact)> {
    let (terms, atom, is_negated) = (&*steps.terms, literal.atom(), literal.is_negated());
    if is_open(terms, atom) {
        return Some((atom, TRUE.negated_if(is_negated), fact));
    }
    let &[a, b] = terms.args_of(Op::Equal, atom)? else { return None };
    if is_negated && terms.sort(a) != BOOL {
        return None;
    } else if let Some((constant, value)) =
        [(b, a), (a, b)].into_iter().find(|sides| is_open(terms, sides.0))
    {
        return Some((constant, value.negated_if(is_negated), fact));
    }
    let sort = Some(terms.sort(a)).filter(|&sort| {
        matches!(sort, INT | REAL) && sums::is_short(terms, a) && sums::is_short(terms, b)
    })?;
    let difference = Polynomial::difference(terms, a, b);
    let is_solvable = |(leaf, factor): &&(Term, Rational)| {
        is_open(terms, *leaf)
            && terms.sort(*leaf) == sort
            && (sort == REAL || factor.abs() == Rational::ONE)
    };
    let (constant, factor) = difference
        .leaves
        .iter()
        .rfind(is_solvable)
        .map(|(leaf, factor)| (*leaf, &Rational::ONE / factor))?;
    let mut value = Polynomial::of(terms, constant);
    value.add_multiple(&-&factor, &difference);
    let (value, factor) =
        (value.term(steps.terms, sort), steps.terms.number(factor.to_big(), sort));
    Some((
        constant,
        value,
        steps.proof.defer(provers::by_identity, &[constant, value, a, b, factor], &[fact]),
    ))
}
