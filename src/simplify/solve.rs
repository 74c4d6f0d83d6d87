//! Solves equations for declared constants: `x = t`, a Boolean `x` alone, a linear equation, or an
//! equivalence that gives a word of one bit.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, INT, REAL, TRUE, Terms};
use rustc_hash::FxHashMap;

use super::{Premise, provers, sums};
use crate::certify::{Fact, Steps};
use crate::formulas::is_constant;
use crate::numbers::{Polynomial, Rational, words};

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
    } else if terms.sort(a) == BOOL {
        let mut sides = [(b, a), (a, b)].into_iter();
        return sides.find_map(|(test, other)| {
            solve_bit(
                steps,
                (test.atom(), other.negated_if(is_negated != test.is_negated())),
                fact,
                &is_open,
            )
        });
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

/// `(x = 1) ⇔ φ` becomes `x = ite(φ, 1, 0)`. That is how tools name a formula by a word of one bit.
fn solve_bit(
    steps: &mut Steps,
    (test, formula): (Term, Term),
    fact: Fact,
    is_open: impl Fn(&Terms, Term) -> bool,
) -> Option<(Term, Term, Fact)> {
    let terms = &mut *steps.terms;
    let &[a, b] = terms.args_of(Op::Equal, test)? else { return None };
    let sort = Some(terms.sort(a)).filter(|&sort| terms.sorts.width(sort) == Some(1))?;
    let (word, bit) = [(a, b), (b, a)].into_iter().find(|sides| is_open(terms, sides.0))?;
    let other = terms.number(u8::from(words::constant(terms, bit)?.is_zero()), sort);
    let value = terms.ite(formula, bit, other);
    Some((
        word,
        value,
        steps.proof.defer(provers::by_one_bit, &[word, value, test, formula], &[fact]),
    ))
}
